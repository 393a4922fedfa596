"""What modelling languages make of matrices, successors, conditions and shared sums."""

from itertools import combinations, pairwise

from ortools.sat.python.cp_model import Domain

from ..draft import Draft, Expression, total


def select(draft: Draft, index: Expression, entries: list[Expression]) -> Expression:
    """A new variable for the entry at the index."""
    target = draft.around(draft.value(entries[draft.value(index)]), draft.one_of(3, 40, 200))
    draft.model.add_element(index, entries, target)
    return target


def reify(draft: Draft, expression: Expression, low: int, high: int) -> Expression:
    """A literal that implies that the expression is in the range, and often the converse."""
    literal = draft.switch(low <= draft.value(expression) <= high)
    inside = Domain(low, high)
    draft.model.add_linear_expression_in_domain(expression, inside).only_enforce_if(literal)
    if draft.chance(0.6):
        draft.model.add_linear_expression_in_domain(expression, inside.complement()).only_enforce_if(~literal)
    return literal


def matrix(draft: Draft, size: int) -> None:
    """Lookups by two coordinates, whose rows may overlap or leave gaps."""
    width = draft.random.randint(2, 6)
    places = [draft.between(0, width - 1) for _ in range(min(size, 7) + 1)]
    stride = width + draft.is_odd() * draft.one_of(-1, 1)
    costs: list[Expression] = [draft.random.randint(0, 30) for _ in range((width + 1) ** 2)]
    for row, column in combinations(places, 2):
        if draft.chance(0.5):
            position = stride * row + (width - 1 - column if draft.is_odd() else column)
            index = draft.integer(draft.value(position), 0, len(costs) - 1)
            with draft.enforced(0.1):
                draft.equal(position - index)
            draft.pay([select(draft, index, costs)])
    draft.row(total(places))


def successors(draft: Draft, size: int) -> None:
    """Short rows on what an index selects from variables and from constants."""
    count = min(size, 8) + 2
    times = [draft.between(0, 60) for _ in range(count)]
    for time in times:
        index = draft.between(0, count - 1)
        later = select(draft, index, [draft.one_of(own, own, own + 1, 7) for own in times])
        other = draft.between(0, count - 1) if draft.is_odd() else index
        travel = select(draft, other, [draft.random.randint(0, 9) for _ in times])
        for _ in range(draft.one_of(0, 1, 1, 1, 2)):
            with draft.enforced(0.2):
                draft.row(later - draft.one_of(time + travel, time + travel, time, travel, 0, index))
        draft.pay([travel, index, *[later] * draft.is_odd()], -5, 9)
    draft.pay(times, -2, 5)


def areas(draft: Draft, size: int) -> None:
    """Products that are only bounded, and quotients by constants."""
    widths = [draft.between(-9 * draft.is_odd(), 90) for _ in range(3)]
    for _ in range(min(size, 12)):
        width, height = draft.random.choice(widths), draft.between(1 - draft.is_odd(), 25)
        area = draft.around(draft.value(width) * draft.value(height), draft.one_of(10, 300, 3000))
        draft.model.add_multiplication_equality(area, [width, height])
        divisor = draft.random.randint(1, 12)
        quotient = draft.around(int(draft.value(width) / divisor), 9)
        draft.model.add_division_equality(quotient, width, divisor)
        draft.pay([height, quotient, *[area] * draft.is_odd()], -9, 9)


def shared_sums(draft: Draft, size: int) -> None:
    """Sums that are inlined in several rows, and sums that are bounded several times."""
    groups = [[draft.between(0, draft.one_of(1, 1, 4)) for _ in range(draft.random.randint(3, 7))] for _ in range(4)]
    sums = [total(group, [draft.weight(draft.one_of(1, 9)) for _ in group]) for group in groups]
    for first, second in combinations(sums, 2):
        with draft.enforced(0.2):
            draft.row(first - draft.one_of(1, 1, 2) * second + draft.is_odd() * groups[0][0])
    for _ in range(min(size, 10)):
        counted = draft.random.choice(sums)
        low = draft.value(counted) + draft.random.randint(-3, 2)
        draft.pay([reify(draft, counted, low, low + draft.one_of(0, 0, 2, 1000))], -9, 3)
    for group in groups:
        draft.pay(group, -3, 9)


def conditions(draft: Draft, size: int) -> None:
    """Variables of two values, distances, and variables that matter only under a literal."""
    anchors = [draft.between(0, 30) for _ in range(3)]
    wanted = []
    for _ in range(min(size, 12)):
        anchor, low = draft.random.choice(anchors), draft.random.randint(-5, 5)
        level = draft.model.new_int_var_from_domain(Domain.from_values([low, low + draft.amount(1, 9)]), "")
        draft.planted[level.index] = low
        distance = draft.integer(abs(draft.value(anchor - level)), 0, 40 + 9 * draft.unit)
        draft.model.add_abs_equality(distance, anchor - level)
        optional = draft.between(0, draft.one_of(50, 2**42))
        for _ in range(draft.random.randint(1, 3)):
            with draft.enforced(1 - draft.oddity_rate):
                draft.row(optional - draft.one_of(anchor, anchor + level, 0))
        if draft.chance(0.3):
            later = draft.between(0, 40)
            for mode in draft.choice(3, 0):
                gap = draft.value(later - anchor) + (0 if draft.value(mode) else draft.random.randint(-4, 4))
                draft.model.add(later - anchor == gap).only_enforce_if(mode)
            draft.pay([later], -3, 3)
        wanted.append(reify(draft, anchor, *sorted(draft.random.sample(range(31), 2))))
        draft.pay([distance], 1 - 3 * draft.is_odd(), 5)
    draft.at_least(total(wanted))
    draft.pay(draft.some(draft.booleans, 2, 8), -9, 9)


def charged_bins(draft: Draft, size: int) -> None:
    """Bins that cost once they hold anything, which only the literals of their items say."""
    everything = []
    for _ in range(size // 4 + 2):
        is_open = draft.boolean()
        items = [
            draft.integer(draft.value(is_open) * draft.random.randint(0, most), 0, most) for most in (1, 1, 1, 3, 5)
        ]
        for item in items:
            if not draft.is_odd():
                draft.model.add(item == 0).only_enforce_if(~is_open)
        load = total(items, [draft.amount(1 - 3 * draft.is_odd(), 9) for _ in items])
        draft.model.add(load <= max(draft.value(load), draft.amount(5, 30)))
        draft.pay([is_open], 20, 90)
        everything += items
    for _ in range(draft.random.randint(1, 4)):
        draft.at_least(total(everything, [draft.random.randint(0, 4) for _ in everything]))


def branches(draft: Draft, size: int) -> None:
    """Chains of if and else as clauses, whose results are ordered, and tasks that a literal gives a demand."""
    results, tasks, demands = [], [], []
    for index in range(size // 3 + 2):
        tests = [draft.literal(draft.chance(0.4)) for _ in range(draft.random.randint(1, 3))]
        outcomes = [draft.view(draft.amount(0, 30), 2) for _ in range(len(tests) + 1)]
        taken = [*map(draft.value, tests), 1].index(1)
        results.append(draft.around(draft.value(outcomes[taken]), draft.amount(10, 40)))
        for position, outcome in enumerate(outcomes):
            holds = draft.boolean(position == taken)
            draft.model.add(results[-1] == outcome).only_enforce_if(holds)
            if not draft.is_odd():
                draft.model.add_bool_or([*tests[:position], *[~test for test in tests[position:][:1]], holds])
        tasks.append(draft.interval(3 * index, draft.random.randint(1, 3), size))
        demands.append(draft.one_of(1, 1, 2) * tests[0] + draft.is_odd())
    for first, second in pairwise(draft.shuffled(results)):
        draft.at_most(first - second)
    draft.model.add_cumulative(tasks, demands, max(map(draft.value, demands)))
    draft.pay([*results, *demands, *(task.start_expr() for task in tasks)], -5, 9)


def tallies(draft: Draft, size: int) -> None:
    """Rows that weigh, value by value, what the same variables choose. A tally may be one of those variables."""
    values = range(first := draft.one_of(0, 0, 1, -2), first + draft.random.randint(3, 6))
    items = [draft.between(values[0], values[-1]) for _ in range(min(size // 2 + 3, 12))]
    weights, sign = [draft.one_of(1, draft.random.randint(1, 9)) for _ in items], draft.one_of(1, -1)
    relation = draft.one_of(draft.equal, draft.equal, draft.at_most, draft.row)
    for value, item in zip(values, items * 2, strict=False):
        literals = [draft.boolean(draft.value(own) == value) for own in items]
        for own, literal in zip(items, literals, strict=True):
            draft.model.add(own == value).only_enforce_if(literal)
            draft.model.add(own != value).only_enforce_if(~literal)
        load = total(literals, [weight + draft.is_odd() * draft.is_odd() for weight in weights])
        tally = item if first == 0 else draft.around(draft.value(load), 12)
        relation(sign * (load - tally))
        draft.pay([tally, *literals], -9, 9)


def catalogue(draft: Draft, size: int) -> None:
    """Like machines that each take an offer, which has a capacity and a price that is paid only if they are used."""
    count = draft.random.randint(3, 12)
    capacities, prices = ([draft.amount(1, 9) for _ in range(count)] for _ in range(2))
    top, loads = 9 * draft.unit, []
    for _ in range(2 + size // 5):
        offer, is_used = draft.between(0, count - 1), draft.switch(draft.chance(0.7))
        capacity, price = (draft.integer(column[draft.value(offer)], 0, top) for column in (capacities, prices))
        draft.model.add_element(offer, capacities, capacity)
        draft.model.add_element(offer, prices, price)
        room, cost = (draft.integer(draft.value(is_used) * draft.value(own), 0, top) for own in (capacity, price))
        draft.model.add_multiplication_equality(room, [is_used, capacity])
        draft.model.add_multiplication_equality(cost, [price, is_used])
        draft.costs.append(cost + draft.is_odd() * draft.one_of(offer, room, -price))
        loads.append(room)
    draft.one_of(draft.at_least, draft.at_least, draft.row)(total(loads))


def products(draft: Draft, size: int) -> None:
    """Products of factors that are too wide to tabulate, in rows and in the objective."""
    widest = draft.one_of(100, 100, 1000, 70_000)
    least = draft.one_of(0, 0, 1, widest // 3, -widest)
    factors = [draft.between(least, widest) for _ in range(2 + size // 8)]
    results = []
    for _ in range(1 + size // 8):
        pair = [draft.random.choice(factors) * draft.one_of(1, 1, 1, -1, 2) + draft.is_odd() for _ in range(2)]
        results.append(draft.result(draft.value(pair[0]) * draft.value(pair[1]), draft.one_of(widest, widest**2)))
        with draft.enforced(0.1):
            draft.model.add_multiplication_equality(results[-1], pair)
    draft.row(total(draft.some(results + factors, 1, 3)))
    draft.pay(draft.some(results + factors, 1, 3), -3, 3)


SHAPES = (matrix, successors, areas, shared_sums, conditions, charged_bins, branches, tallies, catalogue, products)
