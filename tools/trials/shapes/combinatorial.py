"""Symmetries, and global constraints that are spelled out in pairs."""

from itertools import combinations, pairwise

from ..draft import Draft, total


def colouring(draft: Draft, size: int) -> None:
    """Cliques of disequalities over values that are interchangeable, or nearly."""
    count, density = draft.random.randint(2, 6), draft.one_of(0.3, 0.6, 0.9)
    highest = count - 1 + draft.one_of(0, 2)
    colours = [draft.integer(draft.random.randrange(count), 0, highest + draft.is_odd()) for _ in range(size + 4)]
    for first, second in combinations(colours, 2):
        offset = int(draft.is_odd() and draft.is_odd())
        if draft.chance(density) and (draft.value(first - second) != offset or draft.misses()):
            if draft.chance(0.9):
                draft.model.add(first - second != offset)
            else:
                draft.model.add_all_different([first, second + offset])
    ceiling = draft.integer(count - 1, 0, highest + 1)
    if draft.chance(0.5):
        draft.model.add_max_equality(ceiling, colours[draft.is_odd() :])
    else:
        for colour in colours:
            draft.model.add(colour <= ceiling + draft.is_odd())
    draft.costs.append(ceiling - draft.is_odd() * colours[0])


def bins(draft: Draft, size: int) -> None:
    """Columns that are interchangeable, or nearly, and a declared symmetry that may be false."""
    count = draft.random.randint(2, 5)
    weights = [draft.amount(1, 9) for _ in range(size)]
    items = [draft.choice(count, draft.random.randrange(count)) for _ in weights]
    columns = list(zip(*items, strict=True))
    loads = [total(column, weights) for column in columns]
    capacity = max(map(draft.value, loads)) + draft.slack()
    used = [draft.boolean(True) for _ in loads]
    for load, is_used in zip(loads, used, strict=True):
        draft.model.add(load <= (capacity + draft.is_odd() * draft.amount(1, 5)) * is_used)
    draft.costs.append(total(used, [3 + draft.is_odd() for _ in used]))
    if draft.chance(0.3):
        swap = draft.model.proto.symmetry.permutations.add()
        pairs = [*zip(columns[0], columns[1], strict=True), (used[0], used[1])][draft.is_odd() :]
        support = [literal.index for pair in pairs for literal in pair]
        if min(support) >= 0 and len(set(support)) == len(support):
            swap.support.extend(support)
            swap.cycle_sizes.extend([2] * len(pairs))


def ruler(draft: Draft, size: int) -> None:
    """Chains of differences that must all differ."""
    places = [0]
    while len(places) < min(size, 6):
        gaps = {high - low for low, high in combinations(places, 2)}
        candidates = range(places[-1] + draft.random.randint(1, 2), 3 * places[-1] + 4)
        places.append(next(place for place in candidates if gaps.isdisjoint(place - low for low in places)))
    length = places[-1] + draft.random.randint(0, 5)
    marks = [draft.integer(place, 0, length) for place in places]
    for low, high in pairwise(marks):
        draft.model.add(high >= low + 1 - draft.is_odd())
    differences = []
    is_named = draft.chance(0.5)
    for low, high in combinations(marks, 2):
        difference = high - low
        if is_named:
            difference = draft.integer(draft.value(difference), -length if draft.is_odd() else 1, length)
            draft.model.add(difference == high - low)
        if not draft.is_odd():
            differences.append(difference)
    draft.model.add_all_different(differences)
    draft.costs.append(marks[-1])


def permutation(draft: Draft, size: int) -> None:
    """An all-different with few values to spare, whose costs are looked up."""
    count = min(size, 12)
    places = [draft.integer(place, 0, count - 1 + draft.is_odd()) for place in draft.shuffled(range(count))]
    draft.model.add_all_different(places)
    for place in places:
        prices = [draft.amount(0, 20) for _ in range(count)]
        price = draft.integer(prices[draft.value(place)], 0, 20 * draft.unit)
        draft.model.add_element(place, prices, price)
        draft.costs.append(price)
    for _ in range(count // 2):
        draft.row(total(draft.some(places, 2, 3)))


SHAPES = (colouring, bins, ruler, permutation)
