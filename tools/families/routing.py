"""Tours through random points of the plane. Node 0 is the depot."""

from itertools import pairwise, permutations
from random import Random

from ortools.sat.python.cp_model import CpModel, LinearExpr

from .allocation import booleans, dot, integers


class Network:
    def __init__(self, model: CpModel, random: Random, nodes: int) -> None:
        points = [complex(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(nodes)]
        self.distance = {(a, b): round(abs(points[a] - points[b])) for a, b in permutations(range(nodes), 2)}
        self.arcs = [(tail, head, model.new_bool_var(f"arc_{tail}_{head}")) for tail, head in self.distance]

    def length(self) -> LinearExpr:
        return dot([taken for _, _, taken in self.arcs], list(self.distance.values()))


def time_windows(model: CpModel, random: Random, nodes: int) -> None:
    network = Network(model, random, nodes)
    # Windows around the arrivals of a random tour keep the model feasible.
    arrival, times = 0, {0: model.new_constant(0)}
    for tail, head in pairwise([0, *random.sample(range(1, nodes), nodes - 1)]):
        arrival += network.distance[tail, head]
        opens, closes = max(0, arrival - random.randint(0, 300)), arrival + random.randint(0, 300)
        times[head] = model.new_int_var(opens, closes, f"time_{head}")
    for tail, head, taken in network.arcs:
        if head != 0:
            model.add(times[head] >= times[tail] + network.distance[tail, head]).only_enforce_if(taken)
    model.add_circuit(network.arcs)
    model.minimize(network.length())


def orienteering(model: CpModel, random: Random, nodes: int) -> None:
    network, visited = Network(model, random, nodes), booleans(model, nodes - 1, "visited")
    model.add_circuit([*network.arcs, *((node, node, ~seen) for node, seen in enumerate(visited, 1))])
    model.add(network.length() <= round(45 * nodes**0.5))
    model.maximize(dot(visited, integers(random, len(visited), 1, 50)))


def vehicles(model: CpModel, random: Random, nodes: int) -> None:
    network, demands = Network(model, random, nodes), integers(random, nodes, 5, 30)
    loads = [model.new_int_var(demand, 100, f"load_{node}") for node, demand in enumerate(demands)]
    for tail, head, taken in network.arcs:
        if 0 not in (tail, head):
            model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(taken)
    model.add_multiple_circuit(network.arcs)
    model.minimize(network.length())
