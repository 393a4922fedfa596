"""Race Clausal against OR-Tools CP-SAT on a folder of models, one process at a time.

Each model is worth one point, split as in the MiniZinc Challenge: a proof beats none, then the better objective
wins, and two proofs share the point by speed. 50% is level with CP-SAT. Unknown flags go to `clausal solve`.
"""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

from ortools.sat.python import cp_model

import reference

# Added to both times, so that timer noise on trivial models decides nothing.
SHIFT_SECONDS = 0.1
# A process that runs this much past the time limit is killed.
GRACE_SECONDS = 10


@dataclass
class Run:
    status: str
    seconds: float
    objective: float = 0.0
    bound: float = 0.0
    solution: list[int] = field(default_factory=list)
    note: str = ""

    @property
    def is_proved(self) -> bool:
        return self.status in ("OPTIMAL", "INFEASIBLE")

    @property
    def has_solution(self) -> bool:
        return self.status in ("OPTIMAL", "FEASIBLE")

    def cell(self, direction: int) -> str:
        objective = f"{self.objective:.10g}" if direction and self.has_solution else "-"
        return f"{self.status:10} {objective:>10} {self.seconds:6.2f}s"


def run_clausal(command: list[str], time_limit: float) -> Run:
    """The time is that of the whole process, reading included."""
    began = time.monotonic()
    try:
        done = subprocess.run(command, capture_output=True, timeout=time_limit + GRACE_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return Run("NO_ANSWER", time.monotonic() - began, note="killed")
    seconds = time.monotonic() - began
    try:
        response = json.loads(done.stdout)
    except ValueError:
        return Run("NO_ANSWER", seconds, note=done.stderr.decode(errors="replace").strip())
    return Run(
        response.get("status", "UNKNOWN"),
        seconds,
        float(response.get("objectiveValue", 0)),
        float(response.get("bestObjectiveBound", 0)),
        [int(value) for value in response.get("solution", [])],
        response.get("solutionInfo", ""),
    )


def run_cp_sat(model: cp_model.CpModel, time_limit: float, workers: int) -> Run:
    """The time is that of the solve alone, which spares CP-SAT Python's start and the reading."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = workers
    solver.parameters.catch_sigint_signal = False
    status = solver.status_name(solver.solve(model))
    return Run(status, solver.wall_time, solver.objective_value, solver.best_objective_bound)


def is_close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-6)


def find_fault(model: cp_model.CpModel, ours: Run, theirs: Run, time_limit: float) -> str | None:
    if ours.status in ("NO_ANSWER", "MODEL_INVALID"):
        return f"no answer: {ours.note}"
    if ours.seconds > time_limit + 1:
        return "ran over the time limit"
    direction = reference.direction(model)
    if ours.has_solution:
        objective = reference.objective_of(model, ours.solution)
        if objective is None:
            return "CP-SAT rejects the solution"
        if direction and not is_close(objective, ours.objective):
            return f"the solution's objective is {objective}"
    for claim, other in ((ours, theirs), (theirs, ours)):
        if claim.status == "INFEASIBLE" and other.has_solution:
            return "one says infeasible, and the other has a solution"
        bound = claim.objective if claim.is_proved else claim.bound
        is_excluded = direction * (bound - other.objective) > 0 and not is_close(bound, other.objective)
        if claim.has_solution and other.has_solution and is_excluded:
            return f"the bound {bound} excludes a solution of {other.objective}"
    return None


def points(ours: Run, theirs: Run, direction: int) -> float:
    if ours.is_proved and theirs.is_proved:
        return (theirs.seconds + SHIFT_SECONDS) / (ours.seconds + theirs.seconds + 2 * SHIFT_SECONDS)
    our_rank, their_rank = ((run.is_proved, run.has_solution) for run in (ours, theirs))
    if our_rank != their_rank:
        return float(our_rank > their_rank)
    if not ours.has_solution or is_close(ours.objective, theirs.objective):
        return 0.5
    return float(direction * (ours.objective - theirs.objective) < 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("binary", help="the clausal command")
    parser.add_argument("folder", type=Path, help="holds .pb and .txtpb files, gzipped or not")
    parser.add_argument("--only", default="", metavar="REGEX", help="models to run (default: all)")
    parser.add_argument("--time-limit", type=float, default=20, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=1)
    arguments, flags = parser.parse_known_args()
    paths = [path for path in sorted(arguments.folder.glob("*pb*")) if re.search(arguments.only, path.name)]
    if not paths:
        parser.error(f"there is no such model in {arguments.folder}")
    flags += ["--format", "json", "--time-limit", str(arguments.time_limit), "--workers", str(arguments.workers)]

    pairs, scores, faults = [], [], 0
    print(f"{'model':28} {'Clausal':29} {'CP-SAT':29} point")
    for path in paths:
        name = path.name.split(".")[0]
        try:
            model = reference.load(path)
        except ValueError as error:
            print(f"{name:28} skipped, as CP-SAT refuses it: {error}")
            continue
        direction = reference.direction(model)
        theirs = run_cp_sat(model, arguments.time_limit, arguments.workers)
        ours = run_clausal([arguments.binary, "solve", str(path), *flags], arguments.time_limit)
        fault = find_fault(model, ours, theirs, arguments.time_limit)
        faults += fault is not None
        pairs.append((ours, theirs))
        scores.append(0.0 if fault else points(ours, theirs, direction))
        verdict = f"{scores[-1]:.2f}" + (f" FAULT: {fault}" if fault else "")
        print(f"{name:28} {ours.cell(direction)} {theirs.cell(direction)} {verdict}", flush=True)
    if not pairs:
        return 1

    proved = " v ".join(str(sum(run.is_proved for run in side)) for side in zip(*pairs, strict=True))
    print(f"score {statistics.mean(scores):.0%} on {len(scores)} models; proved {proved}; {faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
