"""Makes a failing case smaller while it fails in the same way, by delta debugging (Zeller and Hildebrandt, 2002)."""

import time
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from ortools.sat.cp_model_pb2 import CpModelProto

from .cases import Case

VARIABLE_FIELDS = {
    *("vars", "literals", "enforcement_literal", "active_literals"),
    *("f_direct", "f_inverse", "assumptions", "support"),
}
INTERVAL_FIELDS = {"intervals", "x_intervals", "y_intervals"}
# Lists whose items can go, if those of one group go together.
PARALLEL_LISTS = (
    ("vars", "coeffs"),
    ("vars", "values"),
    ("tails", "heads", "literals"),
    ("intervals", "demands"),
    ("x_intervals", "y_intervals"),
    ("time_exprs", "level_changes", "active_literals"),
    *((name,) for name in ("enforcement_literal", "assumptions", "literals", "intervals", "exprs")),
)
OPTIONAL_PARTS = ("symmetry", "solution_hint", "search_strategy", "objective", "floating_point_objective")


def messages(message: Any) -> Iterator[Any]:
    yield message
    for field, value in message.ListFields():
        if field.message_type:
            for inner in value if field.is_repeated else [value]:
                yield from messages(inner)


def lists(model: CpModelProto, names: set[str]) -> list[Any]:
    return [value for message in messages(model) for field, value in message.ListFields() if field.name in names]


def renumber(references: list[Any], kept: Sequence[int]) -> None:
    numbers = {old: new for new, old in enumerate(kept)}
    for items in references:
        items[:] = [numbers[item] if item >= 0 else ~numbers[~item] for item in items]


def keep_only(items: Any, kept: Sequence[int]) -> None:
    for index in sorted(set(range(len(items))).difference(kept), reverse=True):
        del items[index]


def without_flags(case: Case, gone: range) -> Case:
    # With no number of workers, the failure would depend on the machine.
    flags = ["--workers=1" if flag.startswith("--workers") else None for flag in case.flags[gone.start : gone.stop]]
    return replace(case, flags=[*case.flags[: gone.start], *filter(None, flags), *case.flags[gone.stop :]])


def without_parts(case: Case, gone: range) -> Case:
    model: Any = deepcopy(case.model)
    for index in gone:
        model.ClearField(OPTIONAL_PARTS[index])
    return replace(case, model=model)


def without_constraints(case: Case, gone: range) -> Case:
    model = deepcopy(case.model)
    for index in gone:
        if not model.constraints[index].HasField("interval"):
            model.constraints[index].Clear()
    used = {index for items in lists(model, INTERVAL_FIELDS) for index in items}
    kept = [index for index in range(len(model.constraints)) if index in used or index not in gone]
    keep_only(model.constraints, kept)
    renumber(lists(model, INTERVAL_FIELDS), kept)
    return replace(case, model=model)


def list_items(model: CpModelProto) -> list[tuple[list[Any], int]]:
    """Each position in each group of parallel lists."""
    items = []
    for message in messages(model):
        filled = {field.name: value for field, value in message.ListFields()}
        for names in PARALLEL_LISTS:
            if names[0] in filled and (len(names) == 1 or names[1] in filled):
                group = [filled.pop(name) for name in names if name in filled]
                items += [(group, position) for position in range(len(group[0]))]
    return items


def without_items(case: Case, gone: range) -> Case:
    model = deepcopy(case.model)
    for group, position in reversed(list_items(model)[gone.start : gone.stop]):
        for items in group:
            del items[position]
    return replace(case, model=model)


def without_variables(case: Case, gone: range) -> Case:
    """Drops those that nothing uses, and fixes the others to their values in the last witness."""
    model = deepcopy(case.model)
    used = {max(item, ~item) for items in lists(model, VARIABLE_FIELDS) for item in items}
    for index in gone:
        model.variables[index].domain[:] = [case.witnesses[-1][index]] * 2
    kept = [index for index in range(len(model.variables)) if index in used or index not in gone]
    keep_only(model.variables, kept)
    renumber(lists(model, VARIABLE_FIELDS), kept)
    return Case(model, case.flags, [[values[index] for index in kept] for values in case.witnesses])


# How many things a case has, and the case without a run of them.
REDUCTIONS: tuple[tuple[Callable[[Case], int], Callable[[Case, range], Case]], ...] = (
    (lambda case: len(case.flags), without_flags),
    (lambda _: len(OPTIONAL_PARTS), without_parts),
    (lambda case: len(case.model.constraints), without_constraints),
    (lambda case: len(case.model.variables), without_variables),
    (lambda case: len(list_items(case.model)), without_items),
)


def shrink(case: Case, still_fails: Callable[[Case], bool], seconds: float) -> Case:
    deadline, before = time.monotonic() + seconds, None
    while case != before:
        before = case
        for count, without in REDUCTIONS:
            length = count(case)
            while length > 0:
                # From the end, so that a success leaves the runs that are still to try where they were.
                for stop in range(count(case), 0, -length):
                    if time.monotonic() > deadline:
                        return case
                    smaller = without(case, range(max(stop - length, 0), min(stop, count(case))))
                    if smaller != case and still_fails(smaller):
                        case = smaller
                length //= 2
    return case
