"""Test Clausal on random structured models, under random flags, against CP-SAT and a planted solution.

A failure is a wrong solution, bound, core or status, a crash, a hang, a warning, or a stop before the limit. It is
shrunk and saved as a text model whose first lines say how to run it. The file's name starts with the seed that
draws it again, given the same --only.
"""

import argparse
import itertools
import math
import re
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from google.protobuf import text_format

import reference
from runs import Run
from trials.cases import ENUMERATE, Case, draw_case, draw_sequel
from trials.judge import Fault, Judge, command_line, core_of, solutions_among
from trials.peer import Opinion, ask_cp_sat
from trials.semantics import Assignment
from trials.shapes import SHAPES
from trials.shrink import shrink


def consult(case: Case, run: Run, time_limit: float) -> Opinion:
    """Against a claim of infeasibility, CP-SAT looks for a solution under the claimed core alone."""
    model = deepcopy(case.model)
    # CP-SAT would trust a false declaration.
    model.ClearField("symmetry")
    if run.status == "INFEASIBLE":
        model.assumptions[:] = core_of(run)
    return ask_cp_sat(model, time_limit, ENUMERATE in case.flags)


def is_peer_wrong(case: Case, run: Run, opinion: Opinion) -> bool:
    theirs = [Assignment(case.model, values) for values in opinion.solutions]
    if opinion.status == "CRASHED" or any(solution.violation() for solution in theirs):
        return True
    known = solutions_among(case, [*case.witnesses, run.solution], case.model.assumptions)
    least = min((solution.cost() for solution in theirs), default=math.inf)
    return opinion.status in ("OPTIMAL", "INFEASIBLE") and any(solution.cost() < least for solution in known)


def reduce(judge: Judge, case: Case, fault: Fault, seconds: float) -> tuple[Case, Fault]:
    def still_fails(smaller: Case) -> bool:
        nonlocal fault
        if reference.to_model(smaller.model).validate():
            return False
        found = judge.find_fault(smaller, judge.solve(smaller))
        if found is None or found.kind != fault.kind:
            return False
        fault = found
        return True

    return shrink(case, still_fails, seconds), fault


def save(case: Case, fault: Fault, path: Path, time_limit: float) -> None:
    lines = [*str(fault).splitlines(), " ".join(["clausal solve", path.name, *command_line(case.flags, time_limit)])]
    if solutions := solutions_among(case, case.witnesses, []):
        lines.append(f"a solution: {list(min(solutions, key=Assignment.cost).values)}")
    text = text_format.MessageToString(case.model, use_short_repeated_primitives=True)
    one_field_a_line = re.sub(r"\n +|\n(?=})", " ", text)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"# {line}\n" for line in lines) + one_field_a_line)


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Shapes: {', '.join(SHAPES)}.")
    parser.add_argument("binary", help="the clausal command")
    parser.add_argument("--seed", type=int, default=1, help="of the first model; the next ones count up (default: 1)")
    parser.add_argument("--models", type=int, metavar="COUNT", help="stop after this many")
    parser.add_argument("--seconds", type=float, help="start no model after this long (default: 60, unless --models)")
    parser.add_argument("--only", default="", metavar="REGEX", help="shapes to draw (default: all)")
    parser.add_argument("--time-limit", type=float, default=0.5, metavar="SECONDS", help="for a solve (default: 0.5)")
    parser.add_argument("--shrink", type=float, default=20, metavar="SECONDS", help="for a failure (default: 20)")
    parser.add_argument("--failures", type=Path, default=Path("target/failures"), metavar="FOLDER")
    arguments = parser.parse_args()
    shapes = [name for name in SHAPES if re.search(arguments.only, name)]
    if not shapes:
        parser.error(f"no shape matches {arguments.only!r}")
    if not shutil.which(arguments.binary):
        parser.error(f"cannot run {arguments.binary}")
    if arguments.seconds is None:
        arguments.seconds = 60 if arguments.models is None else math.inf
    return arguments, shapes


def runs_of(judge: Judge, seed: int, shapes: list[str]) -> Iterator[tuple[list[str], Case, Run]]:
    names, case = draw_case(seed, shapes)
    yield names, case, (run := judge.solve(case))
    is_solved = run.status == "OPTIMAL" and solutions_among(case, [run.solution], [])
    if is_solved and (sequel := draw_sequel(seed, case, run.solution)):
        yield [*names, "sequel"], sequel, judge.solve(sequel)


def main() -> int:
    arguments, shapes = parse_arguments()
    deadline = time.monotonic() + arguments.seconds
    seeds = itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.count(arguments.seed))
    statuses: Counter[str] = Counter()
    failures = peer_errors = 0
    with tempfile.TemporaryDirectory() as folder, suppress(KeyboardInterrupt):
        judge = Judge(arguments.binary, arguments.time_limit, Path(folder))
        trials = ((seed, *trial) for seed in seeds for trial in runs_of(judge, seed, shapes))
        for seed, names, case, run in itertools.islice(trials, arguments.models):
            opinion = consult(case, run, arguments.time_limit)
            statuses[run.status] += 1
            peer_errors += is_peer_wrong(case, run, opinion)
            case = replace(case, witnesses=[*case.witnesses, *opinion.solutions])
            if fault := judge.find_fault(case, run):
                failures += 1
                case, fault = reduce(judge, case, fault, arguments.shrink)
                path = arguments.failures / f"{'-'.join([str(seed), *names, *fault.kind.split()])}.txtpb"
                save(case, fault, path, arguments.time_limit)
                size = f"{len(case.model.variables)} variables, {len(case.model.constraints)} constraints"
                print(f"{path} ({size}): {fault}", flush=True)
    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"{statuses.total()} models from seed {arguments.seed}: {counts}; CP-SAT crashed or erred on {peer_errors}")
    print(f"{statuses.total() - failures} passed, {failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
