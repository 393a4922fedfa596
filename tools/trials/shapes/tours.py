"""Circuits and routes, with the variables that grow along their arcs."""

from collections.abc import Sequence
from itertools import pairwise, permutations

from ..draft import Draft, Expression, total

Arcs = dict[tuple[int, int], Expression]

MOST_NODES = 13


def network(draft: Draft, count: int, trips: Sequence[Sequence[int]]) -> Arcs:
    """Arcs with costs, of which the planted ones make these trips from node 0. A node on no trip may be skipped."""
    driven = {arc for trip in trips for arc in pairwise([0, *trip, 0])}
    visited = {head for _, head in driven}
    density, is_symmetric = draft.one_of(0.3, 0.7, 1), draft.chance(0.6)
    pairs = [pair for pair in permutations(range(count), 2) if pair in driven or draft.chance(density)]
    pairs += [(node, node) for node in range(1, count) if node not in visited or draft.is_odd()]
    arcs = {pair: draft.switch(pair in driven or (pair[0] == pair[1] and pair[0] not in visited)) for pair in pairs}
    points = [complex(draft.amount(0, 30), draft.amount(0, 30)) for _ in range(count)]
    lengths = [
        round(abs(points[tail] - points[head])) if is_symmetric and tail != head else draft.amount(-draft.is_odd(), 30)
        for tail, head in arcs
    ]
    draft.costs.append(total(list(arcs.values()), lengths))
    return arcs


def accumulate(draft: Draft, count: int, trips: Sequence[Sequence[int]], arcs: Arcs) -> None:
    """A load or a time at each customer, which grows by its demand along a chosen arc."""
    demands = [draft.amount(1 - 2 * draft.is_odd(), 9) for _ in range(count)]
    levels = list(demands)
    for trip in trips:
        for tail, head in pairwise(trip):
            levels[head] += levels[tail]
    capacity, has_windows = max(levels) + max(draft.slack(), 0), draft.chance(0.25)
    loads = [
        draft.around(level, draft.amount(2, 20))
        if has_windows
        else draft.integer(level, min(level, 0 if draft.is_odd() else demand), capacity + draft.is_odd())
        for level, demand in zip(levels, demands, strict=True)
    ]
    form = draft.one_of("at least", "at least", "equal", "big M")
    for (tail, head), literal in arcs.items():
        if tail == head or 0 in (tail, head) or (draft.is_odd() and draft.is_odd()):
            continue
        growth = loads[head] - loads[tail] - demands[head]
        if form == "big M":
            draft.model.add(growth >= (abs(capacity) + 60 * draft.unit) * (literal - 1))
        else:
            draft.model.add(growth == 0 if form == "equal" else growth >= 0).only_enforce_if(literal)


def customers(draft: Draft, count: int) -> list[int]:
    return draft.shuffled(range(1, count))[draft.chance(0.25) :]


def with_parallel_arcs(draft: Draft, arcs: Arcs) -> list[tuple[int, int, Expression]]:
    extra = [(*pair, draft.switch(False)) for pair in arcs if pair[0] != pair[1] and draft.is_odd() and draft.is_odd()]
    return [*((*pair, literal) for pair, literal in arcs.items()), *extra]


def circuit(draft: Draft, size: int) -> None:
    count = min(size, MOST_NODES)
    trips = [customers(draft, count)]
    arcs = network(draft, count, trips)
    draft.model.add_circuit(with_parallel_arcs(draft, arcs))
    if draft.chance(0.3):
        accumulate(draft, count, trips, arcs)
    if draft.chance(0.3):
        draft.at_most(total(list(arcs.values()), [draft.amount(0, 9) for _ in arcs]))


def routes(draft: Draft, size: int) -> None:
    count = min(size + 1, MOST_NODES)
    order, fleet = customers(draft, count), draft.random.randint(1, 4)
    trips = [order[vehicle::fleet] for vehicle in range(min(fleet, len(order)))]
    arcs = network(draft, count, trips)
    draft.model.add_multiple_circuit(with_parallel_arcs(draft, arcs))
    for _ in range(draft.one_of(0, 1, 1, 1, 2)):
        accumulate(draft, count, trips, arcs)
    if draft.chance(0.3):
        draft.row(total([literal for (tail, _), literal in arcs.items() if tail == 0]))


SHAPES = (circuit, routes)
