"""Designs and sequences from combinatorics, which have no random data."""

from itertools import combinations, pairwise
from random import Random

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from .allocation import booleans


def permutation(model: CpModel, size: int, name: str, first: int = 0) -> list[IntVar]:
    values = [model.new_int_var(first, first + size - 1, f"{name}_{index}") for index in range(size)]
    model.add_all_different(values)
    return values


def product(model: CpModel, first: IntVar, second: IntVar, values: list[int]) -> IntVar:
    result = model.new_int_var_from_domain(Domain.from_values(values), "")
    model.add_multiplication_equality(result, [first, second])
    return result


def steiner_triples(model: CpModel, _: Random, points: int) -> None:
    """A balanced incomplete block design in which every pair of points shares one block of three."""
    rows = [booleans(model, points * (points - 1) // 6, f"point_{point}_block") for point in range(points)]
    for row in rows:
        model.add(sum(row) == (points - 1) // 2)
    for block in zip(*rows, strict=True):
        model.add(sum(block) == 3)
    for first, second in combinations(rows, 2):
        model.add(sum(product(model, a, b, [0, 1]) for a, b in zip(first, second, strict=True)) == 1)


def costas_array(model: CpModel, _: Random, size: int) -> None:
    rows = permutation(model, size, "row")
    for gap in range(1, size - 1):
        model.add_all_different(rows[index + gap] - rows[index] for index in range(size - gap))


def langford(model: CpModel, _: Random, pairs: int) -> None:
    """Feasible exactly when the number of pairs is 0 or 3 modulo 4."""
    positions = permutation(model, 2 * pairs, "position")
    for index in range(pairs):
        model.add(positions[pairs + index] == positions[index] + index + 2)
    model.add(positions[0] < pairs - 1)


def queens(model: CpModel, _: Random, size: int) -> None:
    rows = permutation(model, size, "queen")
    model.add_all_different(row + column for column, row in enumerate(rows))
    model.add_all_different(row - column for column, row in enumerate(rows))


def all_interval(model: CpModel, _: Random, size: int) -> None:
    notes, intervals = permutation(model, size, "note"), permutation(model, size - 1, "interval", first=1)
    for interval, (note, following) in zip(intervals, pairwise(notes), strict=True):
        model.add_abs_equality(interval, following - note)
    # Rules out the zigzag, which is a solution for every size.
    model.add(intervals[size // 3] == size - 1)


def low_autocorrelation(model: CpModel, _: Random, size: int) -> None:
    signs = [model.new_int_var_from_domain(Domain.from_values([-1, 1]), f"sign_{index}") for index in range(size)]
    energies = []
    for shift in range(1, size):
        correlation = model.new_int_var(-size, size, f"correlation_{shift}")
        model.add(correlation == sum(product(model, a, b, [-1, 1]) for a, b in zip(signs, signs[shift:], strict=False)))
        energies.append(product(model, correlation, correlation, list(range(size * size + 1))))
    model.minimize(sum(energies))
