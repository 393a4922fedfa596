"""Linear rows: food for relaxations, cuts and the encoders of sums."""

from itertools import combinations

from ..draft import Draft, total

# Validation allows a sum to reach 2^62.
HUGE = 2**60


def knapsacks(draft: Draft, size: int) -> None:
    """Covers, cliques of heavy items, and diagrams whose weights repeat or nearly do."""
    items = [draft.boolean(draft.chance(0.4)) for _ in range(2 * size)]
    if draft.is_odd():
        items += [draft.between(0, 3) for _ in range(3)]
    common = [draft.amount(1, 30) for _ in range(draft.one_of(2, 3, 100))]
    weights = [draft.random.choice(common) + draft.is_odd() for _ in items]
    draft.one_of(draft.at_most, draft.at_most, draft.row)(total(items, weights))
    for _ in range(draft.random.randint(0, 4)):
        members = [~item if draft.is_odd() else item for item in draft.some(items[: 2 * size], 3, 2 * size)]
        with draft.enforced(draft.oddity_rate):
            draft.at_most(total(members, [draft.amount(1, 30) for _ in members]))
    for pair in combinations(draft.some(items[: 2 * size], 0, size), 2):
        if draft.value(total(pair)) < 2 and draft.chance(0.7):
            draft.model.add_bool_or([~item for item in pair])
    draft.costs.append(-total(items, [weight + draft.amount(0, 5) for weight in weights]))


def multiple_choice(draft: Draft, size: int) -> None:
    """An assignment with capacities, whose sums have groups that exclude each other."""
    width = draft.random.randint(2, 5)
    jobs = [draft.choice(width, draft.random.randrange(width)) for _ in range(size)]
    for column in zip(*jobs, strict=True):
        draft.at_most(total(column, [draft.amount(1, 20) for _ in column]))
    options = [option for job in jobs for option in job]
    draft.row(total(options, [draft.amount(0, 9) for _ in options]))
    draft.pay(options)


def small_sums(draft: Draft, size: int) -> None:
    """Clauses, at-most-one and exactly-one written as sums, with odd cycles among them."""
    items = [draft.boolean(draft.chance(0.35)) for _ in range(2 * size)]
    for _ in range(draft.random.randint(size, 4 * size)):
        members = [~item if draft.chance(0.15) else item for item in draft.some(items, 2, 5)]
        weight = draft.one_of(1, 1, 3)
        weighted = total(members, [weight + draft.is_odd() for _ in members])
        relations = [draft.at_most, draft.equal] if draft.value(total(members)) <= 1 else []
        draft.one_of(draft.at_least, *relations)(weighted)
    draft.pay(items, *draft.one_of((1, 1), (1, 20), (-20, -1), (-9, 9)))


def fixed_charges(draft: Draft, size: int) -> None:
    """Flows that need a switch: implied bounds, with an M that is ample, exact or a little short."""
    flows = []
    for _ in range(size):
        capacity, opened = draft.amount(2, 20), draft.boolean()
        flow = draft.integer(draft.random.randint(0, capacity - 1) * draft.value(opened), 0, capacity)
        if draft.chance(0.3):
            draft.model.add(flow == 0).only_enforce_if(~opened)
        else:
            draft.model.add(flow <= (capacity + draft.one_of(0, 0, -1, 1, 1000 * capacity)) * opened)
        draft.costs.append(draft.amount(1, 40) * opened + draft.random.randint(0, 4) * flow)
        flows.append(flow)
    for _ in range(size // 2 + 1):
        members = draft.some(flows, 2, 5)
        draft.one_of(draft.at_least, draft.equal)(total(members, [draft.one_of(1, 1, 1, -1) for _ in members]))


def integer_program(draft: Draft, size: int) -> None:
    """General integers with fractional vertices, as Gomory cuts need."""
    reach = draft.one_of(3, 10, 100, 10 * draft.unit)
    variables = [draft.between(draft.one_of(0, -reach), reach) for _ in range(size)]
    largest = draft.one_of(2, 9, 1000)
    for _ in range(draft.random.randint(2, size + 2)):
        members = draft.some(variables, 2, 5)
        with draft.enforced(draft.oddity_rate):
            draft.row(total(members, [draft.weight(largest) for _ in members]))
    draft.pay(variables, -9, 9)


def parallel_rows(draft: Draft, size: int) -> None:
    """Multiples of one row, some off by one in a large coefficient, which floating point takes for equal."""
    variables = [draft.between(0, draft.one_of(1, 20, 10**5)) for _ in range(size)]
    for _ in range(size // 3 + 1):
        members = draft.some(variables, 2, 4)
        weights = [draft.weight(draft.one_of(3, 1000)) for _ in members]
        for _ in range(draft.random.randint(2, 4)):
            factor = draft.one_of(1, -1) * draft.one_of(1, 2, 10**6, 2**31)
            with draft.enforced(draft.oddity_rate):
                draft.row(total(members, [factor * weight + draft.chance(0.2) for weight in weights]))
    draft.pay(variables, -9, 9)


def wide_equalities(draft: Draft, size: int) -> None:
    """A few equations over wide variables, whose solutions form a sparse lattice."""
    reach = draft.one_of(100, 10**4, 10**6, 10**9)
    variables = [draft.between(draft.one_of(0, -reach), reach) for _ in range(min(size, draft.one_of(3, 4, 8)))]
    factor, largest = draft.one_of(1, 1, 2, 6), draft.one_of(3, 100, 10**5)
    for _ in range(draft.random.randint(1, len(variables))):
        members = draft.some(variables, 2, 6)
        draft.equal(total(members, [draft.weight(largest) * (1 if draft.is_odd() else factor) for _ in members]))
    draft.pay(variables, -9, 9)


def huge_numbers(draft: Draft, size: int) -> None:
    """Domains and coefficients that only just pass validation."""
    reach = HUGE >> draft.one_of(0, 0, 1, 7, 20)
    wide = [draft.between(0, reach), draft.around(draft.weight(reach // 2), draft.one_of(9, reach // 2))]
    draft.row(wide[0] - wide[1])
    narrow = [draft.between(0, draft.one_of(1, 1, 3)) for _ in range(min(size, 8))]
    share = reach // (3 * len(narrow))
    for _ in range(draft.random.randint(1, 3)):
        weights = [draft.one_of(share - draft.random.randint(0, 3), draft.weight(share)) for _ in narrow]
        with draft.enforced(0.2):
            draft.row(total(narrow, weights) - draft.one_of(0, *wide))
    draft.costs.append(draft.weight(1) * draft.one_of(wide[0], total(narrow, [draft.weight(share) for _ in narrow])))


SHAPES = (
    *(knapsacks, multiple_choice, small_sums, fixed_charges),
    *(integer_program, parallel_rows, wide_equalities, huge_numbers),
)
