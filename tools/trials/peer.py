"""CP-SAT as a source of solutions. It runs in a child process, since some models make it abort or ignore its limit."""

import faulthandler
import multiprocessing
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from ortools.sat.cp_model_pb2 import CpModelProto
from ortools.sat.python import cp_model

import reference

GRACE_SECONDS = 1
MOST_SOLUTIONS = 200


@dataclass
class Opinion:
    status: str
    solutions: Sequence[Sequence[int]] = field(default_factory=list)


def answer(model: CpModelProto, time_limit: float, enumerates: bool, pipe: Connection) -> None:
    # A crash is counted, and its report would only bury the findings.
    faulthandler.disable()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.enumerate_all_solutions = enumerates
    solver.parameters.fill_additional_solutions_in_response = True
    solver.parameters.solution_pool_size = MOST_SOLUTIONS if enumerates else 1
    status = solver.status_name(solver.solve(reference.to_model(model)))
    pipe.send(Opinion(status, [list(solution.values) for solution in solver.response_proto.additional_solutions]))


def ask_cp_sat(model: CpModelProto, time_limit: float, enumerates: bool) -> Opinion:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=answer, args=(model, time_limit, enumerates, sender))
    child.start()
    sender.close()
    try:
        opinion: Opinion = receiver.recv() if receiver.poll(time_limit + GRACE_SECONDS) else Opinion("UNKNOWN")
    except EOFError:
        opinion = Opinion("CRASHED")
    finally:
        child.kill()
        child.join()
    return opinion
