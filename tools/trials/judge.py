"""Runs Clausal on a case, and looks for what is wrong with its answer.

A claim is held against it only with a checked solution in hand, never on CP-SAT's word.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from runs import Run, run_clausal

from .cases import ENUMERATE, Case
from .semantics import Assignment, has_objective

# Only a hang takes this long past the limit, however busy the machine.
HANG_SECONDS = 30
# A solve that gives up within this share of its time was not stopped by the clock.
EARLY_SHARE = 0.5
# Reported objectives are doubles.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Fault:
    # Shrinking keeps the kind, while the detail may change.
    kind: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}" if self.detail else self.kind


def command_line(flags: Sequence[str], time_limit: float) -> list[str]:
    parameters = ",".join(flag for flag in flags if not flag.startswith("--"))
    words = [flag for flag in flags if flag.startswith("--")]
    return [*words, *[f"--params={parameters}"] * bool(parameters), f"--time-limit={time_limit:g}"]


def core_of(run: Run) -> list[int]:
    return list(run.response.get("sufficientAssumptionsForInfeasibility", []))


def pool_of(run: Run) -> list[list[int]]:
    return [list(map(int, solution.get("values", []))) for solution in run.response.get("additionalSolutions", [])]


def solutions_among(case: Case, candidates: Sequence[Sequence[int]], assumed: Sequence[int]) -> list[Assignment]:
    assignments = (Assignment(case.model, values) for values in candidates)
    return [it for it in assignments if it.violation() is None and all(it.truths(assumed))]


def find_bad_solution(case: Case, run: Run) -> Fault | None:
    for values in [*[run.solution] * run.has_solution, *pool_of(run)]:
        solution = Assignment(case.model, values)
        if violation := solution.violation():
            return Fault("false solution", f"it breaks {violation}")
        if not all(solution.truths(case.model.assumptions)):
            return Fault("false solution", "it breaks an assumption")
    if run.has_solution and has_objective(case.model):
        value = Assignment(case.model, run.solution).objective_value()
        if not math.isclose(value, run.objective, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            return Fault("false objective value", f"{run.objective} for a solution of {value}")
    return None


def find_false_claim(case: Case, run: Run) -> Fault | None:
    model = case.model
    if run.status == "INFEASIBLE":
        if not set(core_of(run)) <= set(model.assumptions):
            return Fault("false core", "it holds a literal that was not assumed")
        if solutions_among(case, case.witnesses, model.assumptions):
            return Fault("false infeasibility")
        return Fault("false core") if solutions_among(case, case.witnesses, core_of(run)) else None
    solutions = solutions_among(case, [*case.witnesses, run.solution], model.assumptions)
    if ENUMERATE in case.flags:
        listed = set(map(tuple, pool_of(run)))
        if len(listed) < len(pool_of(run)):
            return Fault("repeated solution")
        if run.is_proved and any(tuple(solution.values) not in listed for solution in solutions):
            return Fault("missed solution")
    if not solutions or not has_objective(model):
        return None
    best = min(solutions, key=Assignment.cost)
    if run.is_proved and best.cost() < (claimed := Assignment(model, run.solution).cost()):
        return Fault("false optimum", f"a cost of {claimed}, though a solution costs {best.cost()}")
    if model.HasField("objective") and best.cost() < (bound := int(run.response.get("innerObjectiveLowerBound", 0))):
        return Fault("false bound", f"{bound}, though a solution costs {best.cost()}")
    return None


@dataclass
class Judge:
    binary: str
    time_limit: float
    folder: Path

    def solve(self, case: Case) -> Run:
        path = self.folder / "model.pb"
        path.write_bytes(case.model.SerializeToString())
        command = [self.binary, "solve", str(path), "--format=json", *command_line(case.flags, self.time_limit)]
        return run_clausal(command, self.time_limit + HANG_SECONDS)

    def find_fault(self, case: Case, run: Run) -> Fault | None:
        if run.status in ("NO_ANSWER", "MODEL_INVALID"):
            return Fault("no answer", run.note)
        if fault := find_bad_solution(case, run) or find_false_claim(case, run):
            return fault
        # A parameter that has no effect is the user's business. Any other warning tells of lost work.
        if warnings := [line for line in run.errors.splitlines() if not re.search("parameter .* no effect", line)]:
            return Fault("warning", warnings[0].removeprefix("warning: "))
        if not run.is_proved and run.seconds < EARLY_SHARE * self.time_limit:
            return Fault("early stop", f"{run.status} after {run.seconds:.3f} s")
        return None
