"""Problems on random graphs."""

from itertools import combinations
from random import Random

from ortools.sat.python.cp_model import CpModel

from .allocation import booleans


def edges(random: Random, nodes: int, density: float) -> list[tuple[int, int]]:
    return [pair for pair in combinations(range(nodes), 2) if random.random() < density]


def max_clique(model: CpModel, random: Random, nodes: int) -> None:
    chosen = booleans(model, nodes, "in_clique")
    for first, second in edges(random, nodes, 0.3):
        model.add(chosen[first] + chosen[second] <= 1)
    model.maximize(sum(chosen))


def max_cut(model: CpModel, random: Random, nodes: int) -> None:
    side, gains = booleans(model, nodes, "side"), []
    for first, second in edges(random, nodes, 8 / nodes):
        is_cut = model.new_bool_var(f"cut_{first}_{second}")
        model.add(side[first] != side[second]).only_enforce_if(is_cut)
        model.add(side[first] == side[second]).only_enforce_if(~is_cut)
        gains.append(random.randint(1, 9) * is_cut)
    model.maximize(sum(gains))


def dominating_set(model: CpModel, random: Random, nodes: int) -> None:
    chosen = booleans(model, nodes, "chosen")
    covers = [[itself] for itself in chosen]
    for first, second in edges(random, nodes, 7 / nodes):
        covers[first].append(chosen[second])
        covers[second].append(chosen[first])
    for cover in covers:
        model.add_bool_or(cover)
    model.minimize(sum(chosen))


def bandwidth(model: CpModel, random: Random, nodes: int) -> None:
    positions = [model.new_int_var(0, nodes - 1, f"position_{node}") for node in range(nodes)]
    model.add_all_different(positions)
    width = model.new_int_var(0, nodes, "width")
    for first, second in edges(random, nodes, 4 / nodes):
        stretch = model.new_int_var(0, nodes, f"stretch_{first}_{second}")
        model.add_abs_equality(stretch, positions[first] - positions[second])
        model.add(stretch <= width)
    model.minimize(width)
