"""Race Clausal against OR-Tools CP-SAT on a folder of models, one process at a time.

Each model is worth one point, split as in the MiniZinc Challenge: a proof beats none, then the better objective
wins, and two proofs share the point by speed. 50% is level with CP-SAT. Unknown flags go to `clausal solve`.
"""

import argparse
import math
import re
import shutil
import statistics
import sys
from pathlib import Path

from ortools.sat.python import cp_model

import reference
from results import Result, proof_times, write_csv, write_plot
from runs import Run, run_clausal, run_cp_sat

# Added to both times, so that timer noise on trivial models decides nothing.
SHIFT_SECONDS = 0.1
# A race faults a process that runs this much past the time limit.
OVERRUN_SECONDS = 1
# And it kills one that runs this much past.
GRACE_SECONDS = 10


def is_close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-6)


def find_fault(model: cp_model.CpModel, ours: Run, theirs: Run, time_limit: float) -> str | None:
    if ours.status in ("NO_ANSWER", "MODEL_INVALID"):
        return f"no answer: {ours.note}"
    if ours.seconds > time_limit + OVERRUN_SECONDS:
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
    parser.add_argument("--peer-workers", type=int, metavar="WORKERS", help="for CP-SAT (default: as --workers)")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="save each run here, as the race goes")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw models proved against time here, as SVG")
    arguments, flags = parser.parse_known_args()
    paths = [path for path in sorted(arguments.folder.glob("*pb*")) if re.search(arguments.only, path.name)]
    if not paths:
        parser.error(f"there is no such model in {arguments.folder}")
    outputs = [path.resolve() for path in (arguments.csv, arguments.plot) if path]
    if len(set(outputs)) < len(outputs):
        parser.error("--csv and --plot name the same file")
    for path in outputs:
        if path.is_dir() or not path.parent.is_dir():
            parser.error(f"cannot write a file at {path}")
    if not shutil.which(arguments.binary):
        parser.error(f"cannot run {arguments.binary}")
    peer_workers = arguments.workers if arguments.peer_workers is None else arguments.peer_workers
    flags += ["--format", "json", "--time-limit", str(arguments.time_limit), "--workers", str(arguments.workers)]

    results: list[Result] = []
    print(f"{'model':28} {'Clausal':29} {'CP-SAT':29} point")
    for path in paths:
        name = path.name.split(".")[0]
        try:
            model = reference.load(path)
        except ValueError as error:
            print(f"{name:28} skipped, as CP-SAT refuses it: {error}")
            continue
        direction = reference.direction(model)
        theirs = run_cp_sat(model, arguments.time_limit, peer_workers)
        ours = run_clausal([arguments.binary, "solve", str(path), *flags], arguments.time_limit + GRACE_SECONDS)
        fault = find_fault(model, ours, theirs, arguments.time_limit)
        point = 0.0 if fault else points(ours, theirs, direction)
        results.append(Result(name, direction, ours, theirs, point, fault))
        verdict = f"{point:.2f}" + (f" FAULT: {fault}" if fault else "")
        print(f"{name:28} {ours.cell(direction)} {theirs.cell(direction)} {verdict}", flush=True)
        if arguments.csv:
            write_csv(results, arguments.csv)
        if arguments.plot:
            write_plot(results, arguments.plot, arguments.time_limit, (arguments.workers, peer_workers))
    if not results:
        return 1

    score = statistics.mean(result.point for result in results)
    proved = " v ".join(str(len(times)) for times in proof_times(results))
    faults = sum(result.fault is not None for result in results)
    print(f"score {score:.0%} on {len(results)} models; proved {proved}; {faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
