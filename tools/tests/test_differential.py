"""The tester must notice each kind of fault, or its silence means nothing."""

import json
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from google.protobuf import text_format
from ortools.sat.cp_model_pb2 import CpModelProto

import reference
from differential import reduce, save
from runs import Run
from trials.cases import ENUMERATE, Case, draw_case
from trials.draft import Draft
from trials.judge import Fault, Judge
from trials.peer import ask_cp_sat
from trials.semantics import Assignment
from trials.shapes import SHAPES, kinds

EITHER = "variables { domain: [0, 1] } variables { domain: [0, 1] } constraints { bool_or { literals: [0, 1] } }"
CHEAPER = EITHER + "objective { vars: [0, 1] coeffs: [2, 3] }"
ASSUMING = EITHER + "assumptions: [-1, -2]"


def pool(*solutions):
    return {"additionalSolutions": [{"values": values} for values in solutions]}


@pytest.mark.parametrize(
    ("model", "flags", "run", "kind"),
    [
        (CHEAPER, [], Run("OPTIMAL", 0, 2, 2, [1, 0]), None),
        (CHEAPER, [], Run("FEASIBLE", 1, 3, 0, [0, 1]), None),
        (CHEAPER, [], Run("FEASIBLE", 0, 3, 0, [0, 1]), "early stop"),
        (CHEAPER, [], Run("OPTIMAL", 0, 3, 3, [0, 1]), "false optimum"),
        (CHEAPER, [], Run("OPTIMAL", 0, 0, 0, [0, 0]), "false solution"),
        (CHEAPER, [], Run("OPTIMAL", 0, 1, 1, [1, 0]), "false objective value"),
        (CHEAPER, [], Run("UNKNOWN", 1, response={"innerObjectiveLowerBound": "3"}), "false bound"),
        (CHEAPER, [], Run("INFEASIBLE", 0), "false infeasibility"),
        (CHEAPER, [], Run("NO_ANSWER", 0), "no answer"),
        (CHEAPER, [], Run("OPTIMAL", 0, 2, 2, [1, 0], errors="warning: a solution was discarded"), "warning"),
        (ASSUMING, [], Run("INFEASIBLE", 0, response={"sufficientAssumptionsForInfeasibility": [-1, -2]}), None),
        (ASSUMING, [], Run("INFEASIBLE", 0, response={"sufficientAssumptionsForInfeasibility": [-2]}), "false core"),
        (EITHER, [ENUMERATE], Run("OPTIMAL", 0, solution=[1, 1], response=pool([1, 1], [0, 1])), "missed solution"),
        (EITHER, [ENUMERATE], Run("OPTIMAL", 0, solution=[1, 0], response=pool([1, 0], [1, 0])), "repeated solution"),
    ],
)
def test_the_judge_names_the_fault(model, flags, run, kind):
    # The first witness is no solution, and must count for nothing.
    case = Case(text_format.Parse(model, CpModelProto()), flags, [[0, 0], [1, 0]])
    fault = Judge("unused", 1, Path()).find_fault(case, run)
    assert (fault and fault.kind) == kind


@pytest.mark.parametrize("shape", SHAPES)
def test_a_seed_draws_one_case_of_the_promised_size(shape):
    (names, case), again = draw_case(1, [shape]), draw_case(1, [shape])
    assert (names, case) == again
    assert names[0] == shape
    assert 10 <= len(case.model.variables) <= 300


@pytest.mark.parametrize("kind", range(len(kinds.KINDS)))
def test_the_semantics_are_cp_sats(kind):
    verdicts = set()
    for seed in range(25):
        draft = Draft(random := Random(seed))
        draft.unit, draft.miss_rate = 1, 0
        kinds.KINDS[kind](draft)
        model = CpModelProto.FromString(reference.to_bytes(draft.model))
        values = [draft.planted.get(index, variable.domain[0]) for index, variable in enumerate(model.variables)]
        assert Assignment(model, values).violation() is None
        for index in draft.some(range(len(values)), 0, 2):
            values[index] = random.choice(model.variables[index].domain)
        is_solution = Assignment(model, values).violation() is None
        for index, value in enumerate(values):
            model.constraints.add(linear={"vars": [index], "coeffs": [1], "domain": [value, value]})
        if (status := ask_cp_sat(model, 600, enumerates=False).status) != "CRASHED":
            assert status == ("OPTIMAL" if is_solution else "INFEASIBLE")
            verdicts.add(is_solution)
    assert verdicts == {False, True}


def test_cp_sat_gives_its_solutions():
    opinion = ask_cp_sat(text_format.Parse(EITHER, CpModelProto()), 600, enumerates=True)
    assert (opinion.status, sorted(opinion.solutions)) == ("OPTIMAL", [[0, 1], [1, 0], [1, 1]])


def test_a_failure_shrinks_to_its_cause_and_is_saved(tmp_path):
    class RefutesMachines(Judge):
        def solve(self, case):
            is_refuted = any(len(constraint.no_overlap.intervals) > 1 for constraint in case.model.constraints)
            return Run("INFEASIBLE" if is_refuted else "UNKNOWN", self.time_limit)

    judge = RefutesMachines("unused", 1, tmp_path)
    cases = (replace(draw_case(seed, ["shop"])[1], flags=["--workers=4", "--search=core"]) for seed in range(100))
    fault = Fault("false infeasibility")
    case = next(case for case in cases if judge.find_fault(case, judge.solve(case)) == fault)
    case, fault = reduce(judge, case, fault, seconds=float("inf"))
    assert sorted(it.WhichOneof("constraint") for it in case.model.constraints) == [
        "interval",
        "interval",
        "no_overlap",
    ]

    save(case, fault, path := tmp_path / "failures" / "case.txtpb", 1)
    heading, command, solution, *_ = path.read_text().splitlines()
    assert (heading, command) == ("# false infeasibility", "# clausal solve case.txtpb --workers=1 --time-limit=1")
    assert reference.objective_of(reference.load(path), json.loads(solution.partition(":")[2])) == 0
