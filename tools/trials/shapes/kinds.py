"""Small constraints of every kind, enforced or not, over expressions that share variables."""

import math
from collections.abc import Callable
from functools import partial

from ..draft import Draft, Expression, total
from ..semantics import quotient
from . import schedules, tours

REACH = 6
ENFORCEMENT_RATE = 0.4


def operand(draft: Draft, reach: int = REACH) -> Expression:
    return draft.expression(draft.random.randint(-reach, reach), reach)


def logic(draft: Draft) -> None:
    model, count = draft.model, draft.random.randint(2, 5)
    add, true_counts = draft.one_of(
        (model.add_bool_or, range(1, count + 1)),
        (model.add_bool_and, range(count, count + 1)),
        (model.add_at_most_one, range(2)),
        (model.add_exactly_one, range(1, 2)),
        (model.add_bool_xor, range(1, count + 1, 2)),
    )
    trues = draft.random.choice(true_counts) + draft.misses() * draft.weight(1)
    add([draft.literal(index < trues) for index in range(count)])


def linear(draft: Draft) -> None:
    terms = [operand(draft, REACH * draft.unit) for _ in range(2)]
    draft.row(total([*terms, draft.between(0, REACH)], [draft.weight() for _ in range(3)]))


def all_different(draft: Draft) -> None:
    values = draft.some(range(-1, REACH), 2, REACH)
    draft.model.add_all_different([draft.result(value, REACH) for value in values])


def maximum(draft: Draft) -> None:
    arguments = [operand(draft, REACH * draft.unit) for _ in range(draft.random.randint(1, 4))]
    draft.model.add_max_equality(draft.result(max(map(draft.value, arguments)), REACH * draft.unit), arguments)


def product(draft: Draft) -> None:
    factors = [operand(draft, draft.one_of(1, REACH, 50, REACH * draft.unit)), operand(draft)]
    factors = draft.one_of(factors, factors, [factors[1]] * 2, [*factors, draft.literal(draft.chance(0.7))])
    value = math.prod(map(draft.value, factors))
    draft.model.add_multiplication_equality(draft.result(value, abs(value) + REACH), factors)


def division(draft: Draft) -> None:
    numerator = operand(draft, 5 * REACH * draft.unit)
    divisor = draft.between(1, REACH) if draft.chance(0.5) else draft.amount(1, REACH)
    if draft.chance(0.5):
        divisor *= draft.weight(1)
        value = quotient(draft.value(numerator), draft.value(divisor))
        draft.model.add_division_equality(draft.result(value, abs(value) + REACH), numerator, divisor)
    else:
        value = draft.value(numerator) - draft.value(divisor) * quotient(draft.value(numerator), draft.value(divisor))
        draft.model.add_modulo_equality(draft.result(value, abs(value) + REACH), numerator, divisor)


def element(draft: Draft) -> None:
    reach, are_constant = REACH * draft.unit, draft.chance(0.5)
    entries = [
        draft.amount(-REACH, REACH) if are_constant else operand(draft, reach) for _ in range(draft.one_of(2, 5))
    ]
    index = draft.random.randrange(len(entries))
    draft.model.add_element(draft.around(index, REACH), entries, draft.result(draft.value(entries[index]), reach))


def table(draft: Draft) -> None:
    columns = [draft.view(draft.random.randint(0, 3), 3) for _ in range(draft.random.randint(1, 4))]
    planted = [draft.value(column) for column in columns]
    rows = [[draft.random.randint(-1, 4) for _ in columns] for _ in range(draft.random.randint(1, 20))]
    if draft.chance(0.6):
        draft.model.add_allowed_assignments(columns, rows if draft.misses() else draft.shuffled([*rows, planted]))
    else:
        draft.model.add_forbidden_assignments(columns, [row for row in rows if row != planted or draft.misses()])


def inverse(draft: Draft) -> None:
    images = draft.shuffled(range(draft.random.randint(2, 5)))
    sources = [images.index(image) for image in range(len(images))]
    draft.model.add_inverse(*([draft.around(value, REACH) for value in side] for side in (images, sources)))


def automaton(draft: Draft) -> None:
    states, labels = range(draft.random.randint(2, 5)), range(-1, 3)
    moves = {(state, label): draft.random.choice(states) for state in states for label in labels if draft.chance(0.6)}
    word, state = [draft.random.choice(labels) for _ in range(draft.random.randint(1, 6))], 0
    for label in word:
        state = moves.setdefault((state, label), draft.random.choice(states))
    finals = sorted({(state + draft.misses()) % len(states), *draft.some(states, 0, 1)})
    transitions = [(tail, label, head) for (tail, label), head in moves.items()]
    draft.model.add_automaton([draft.view(label, 3) for label in word], 0, finals, transitions)


KINDS: tuple[Callable[[Draft], None], ...] = (
    *(logic, logic, linear, all_different, maximum, product, division, division, element, table, inverse, automaton),
    *(partial(shape, size=3) for shape in (*schedules.SHAPES, *tours.SHAPES)),
)


def mixture(draft: Draft, size: int) -> None:
    """Constraints of one kind, of a few, or of any."""
    kinds = draft.some(KINDS, 1, draft.one_of(1, 3, len(KINDS)))
    for _ in range(size // 2 + 1):
        with draft.enforced(ENFORCEMENT_RATE):
            draft.random.choice(kinds)(draft)
    draft.pay(draft.some(draft.integers, 1, size), -5, 5)
    draft.pay(draft.some(draft.booleans, 1, size), -20, 5)


SHAPES = (mixture,)
