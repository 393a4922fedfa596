"""A model under construction, around a planted assignment.

Constraints are fitted to the planted values, so a model is tight and yet usually feasible. A few miss them by a
little, which gives models that are barely infeasible.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random
from typing import Any, TypeVar

from ortools.sat.python import cp_model_helper
from ortools.sat.python.cp_model import Constraint, CpModel, Domain, IntVar, LinearExpr

Item = TypeVar("Item")
# OR-Tools' types for constants, literals, expressions and the ends of intervals do not mix.
Expression = Any
Interval = Any

# Units of size and cost. Presolve changes its ways at 2^31, and relaxations at 2^40.
UNITS = (1, 1, 1, 1, 1, 1, 7, 1000, 10**6 + 3, 2**28, 2**31, 2**38)
# How often a model departs from the pure form of its patterns, and how often it misses the planted values.
ODDITY_RATES = (0, 0.02, 0.1, 0.3)
MISS_RATES = (0, 0, 0, 0.01, 0.05)
MISS_RATE_WHEN_UNENFORCED = 0.4
REUSE_RATE = 0.3


def total(terms: Sequence[Expression], weights: Sequence[int] | None = None) -> Expression:
    return LinearExpr.weighted_sum(list(terms), [1] * len(terms) if weights is None else list(weights))


class Draft:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.model = CpModel()
        self.planted: dict[int, int] = {}
        self.integers: list[IntVar] = []
        self.booleans: list[IntVar] = []
        self.costs: list[Expression] = []
        self.unit = random.choice(UNITS)
        self.oddity_rate = random.choice(ODDITY_RATES)
        self.miss_rate = random.choice(MISS_RATES)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def is_odd(self) -> bool:
        """Whether to just miss a pattern here."""
        return self.chance(self.oddity_rate)

    def misses(self) -> bool:
        """Whether to just miss the planted values here."""
        return self.chance(self.miss_rate)

    def one_of(self, *choices: Item) -> Item:
        return self.random.choice(choices)

    def some(self, items: Sequence[Item], least: int, most: int) -> list[Item]:
        return self.random.sample(items, min(len(items), self.random.randint(least, most)))

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return self.random.sample(items, len(items))

    def amount(self, low: int, high: int) -> int:
        """A number between these multiples of the unit."""
        return self.random.randint(low * self.unit, high * self.unit)

    def weight(self, largest: int = 5) -> int:
        return self.one_of(1, -1) * self.random.randint(1, largest)

    def value(self, expression: Expression) -> int:
        if isinstance(expression, int):
            return expression
        flat = cp_model_helper.FlatIntExpr(expression)
        terms = zip(flat.vars, flat.coeffs, strict=True)
        return sum((weight * self.planted[variable.index] for variable, weight in terms), flat.offset)

    def domain(self, value: int, low: int, high: int, holes: int) -> Domain:
        """The range, less some holes that spare the value."""
        domain = Domain(low, high)
        for _ in range(holes):
            start = self.random.randint(low, high)
            hole = Domain(start, start + self.one_of(0, (high - low) // 4))
            domain = domain.intersection_with(hole.complement())
        return domain.union_with(Domain(value, value))

    def integer(self, value: int, low: int, high: int) -> Expression:
        variable = self.model.new_int_var_from_domain(self.domain(value, low, high, 2 * self.is_odd()), "")
        self.planted[variable.index] = value
        self.integers.append(variable)
        return variable

    def between(self, low: int, high: int) -> Expression:
        return self.integer(self.one_of(low, high, *[self.random.randint(low, high)] * 4), low, high)

    def around(self, value: int, reach: int) -> Expression:
        return self.integer(value, value - self.random.randint(0, reach), value + self.random.randint(0, reach))

    def boolean(self, truth: bool | None = None) -> Expression:
        variable = self.model.new_bool_var("")
        self.planted[variable.index] = int(self.chance(0.5) if truth is None else truth)
        self.booleans.append(variable)
        return variable

    def literal(self, truth: bool) -> Expression:
        """A literal with this planted truth, which may be in use elsewhere."""
        variable = self.random.choice(self.booleans) if self.booleans and self.chance(REUSE_RATE) else self.boolean()
        return variable if self.value(variable) == truth else ~variable

    def switch(self, truth: bool) -> Expression:
        """Like `literal`, but nearly always one of its own."""
        return self.literal(truth) if self.is_odd() else self.boolean(truth)

    def choice(self, count: int, chosen: int) -> list[Expression]:
        options = [self.switch(index == chosen) for index in range(count)]
        if self.is_odd():
            self.one_of(self.model.add_at_most_one, self.model.add_bool_or)(options)
        elif self.chance(0.5):
            self.model.add_exactly_one(options)
        else:
            self.model.add(total(options) == 1)
        return options

    def view(self, value: int, reach: int) -> Expression:
        """A constant, a variable or an affine view with this planted value."""
        if self.chance(0.1):
            return value
        if self.chance(0.6):
            return self.around(value, reach)
        reuses = self.integers and self.chance(0.5)
        variable = self.random.choice(self.integers) if reuses else self.between(-reach, reach)
        scaled = self.weight(3) * variable
        return scaled + value - self.value(scaled)

    def expression(self, value: int, reach: int) -> Expression:
        """Like `view`, or else the sum of two."""
        if self.chance(0.8):
            return self.view(value, reach)
        part = self.random.randint(-reach, reach)
        return self.view(value - part, reach) + self.view(part, reach)

    def result(self, value: int, reach: int) -> Expression:
        """The target of a function with this planted value."""
        return self.expression(value + self.misses(), reach)

    def slack(self) -> int:
        return -1 if self.misses() else self.one_of(0, 0, 0, 1, self.amount(0, 4))

    def at_most(self, expression: Expression) -> Constraint:
        return self.model.add(expression <= self.value(expression) + self.slack())

    def at_least(self, expression: Expression) -> Constraint:
        return self.model.add(expression >= self.value(expression) - self.slack())

    def equal(self, expression: Expression) -> Constraint:
        return self.model.add(expression == self.value(expression) + self.misses())

    def within(self, expression: Expression) -> Constraint:
        """A range, which may have holes."""
        value, reach = self.value(expression) + self.misses(), self.amount(1, 12)
        domain = self.domain(value, value - self.random.randint(0, reach), value + reach, self.random.randint(0, 3))
        return self.model.add_linear_expression_in_domain(expression, domain)

    def row(self, expression: Expression) -> Constraint:
        return self.one_of(self.at_most, self.at_most, self.at_least, self.at_least, self.equal, self.within)(
            expression
        )

    def interval(self, start: int, size: int, horizon: int, presence: Expression = True) -> Interval:
        begins = self.integer(start, self.random.randint(0, start) if self.chance(0.3) else 0, max(start, horizon))
        if not self.is_odd():
            if presence is True:
                return self.model.new_fixed_size_interval_var(begins, size, "")
            return self.model.new_optional_fixed_size_interval_var(begins, size, presence, "")
        lasts = self.integer(size, self.random.randint(0, size), size + self.amount(0, 2))
        ends = self.integer(start + size, 0, max(start, horizon) + size)
        return self.model.new_optional_interval_var(begins, lasts, ends, presence, "")

    def pay(self, terms: Sequence[Expression], low: int = 1, high: int = 20) -> None:
        """Offers the objective a weighted sum."""
        self.costs.append(total(terms, [self.random.randint(low, high) for _ in terms]))

    @contextmanager
    def enforced(self, probability: float) -> Iterator[None]:
        """With this probability, puts the constraints of the block under one or two literals."""
        literals = [self.literal(self.chance(0.7)) for _ in range(self.one_of(1, 1, 2) * self.chance(probability))]
        constraints, miss_rate = self.model.proto.constraints, self.miss_rate
        first = len(constraints)
        if not all(map(self.value, literals)):
            self.miss_rate = MISS_RATE_WHEN_UNENFORCED
        yield
        self.miss_rate = miss_rate
        for index in range(first, len(constraints)):
            if not constraints[index].has_interval():
                constraints[index].enforcement_literal.extend([literal.index for literal in literals])
