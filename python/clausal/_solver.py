"""The solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Literal, SupportsInt

import pandas
from ortools.sat.python import cp_model

from ._callback import attached
from ._listener import Listener
from ._native import Search
from ._ortools import CpSatSolver, either, serialize
from ._reader import Reader

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolverSolutionCallback, CpSolverStatus, LinearExprT, LiteralT

Backend = Literal["auto", "cadical", "splr", "varisat"]

STATUS_NAMES = ("UNKNOWN", "MODEL_INVALID", "FEASIBLE", "INFEASIBLE", "OPTIMAL")


def series(read: Callable[[Any], object], items: Iterable[Any]) -> pandas.Series:
    index = items.index if isinstance(items, pandas.Series) else items if isinstance(items, pandas.Index) else None
    return pandas.Series([read(item) for item in items], index=index)


class CpSolver(Reader, CpSatSolver):
    """A `cp_model.CpSolver` that compiles the model to SAT.

    Attributes:
        parameters: OR-Tools' own `SatParameters`. One that means nothing here gives a warning.
        log_callback: Gets each line of the log when `parameters.log_search_progress` is set.
        best_bound_callback: Gets each better bound on the objective.
    """

    _backend: Backend = "auto"

    def __init__(self, *, backend: Backend | None = None) -> None:
        super().__init__()
        if backend is not None:
            self._backend = backend
        self._search = Search(self._backend)

    def solve(self, model: CpModel, solution_callback: CpSolverSolutionCallback | None = None) -> CpSolverStatus:
        """Returns a status that compares equal to `cp_model.OPTIMAL` and the rest.

        Callbacks run on the calling thread, and an exception in one stops the search and is raised here.
        Ctrl-C ends the search with the best solution so far, or raises `KeyboardInterrupt` if
        `parameters.catch_sigint_signal` is false.
        """
        search = self._search = Search(self._backend)
        self._answer = None
        with nullcontext() if solution_callback is None else attached(solution_callback, search.stop) as show:
            listener = Listener(
                solution=show,
                log_callbacks=self._log_callbacks(),
                bound_callback=self.best_bound_callback,
                catches_interrupt=self.parameters.catch_sigint_signal,
            )
            self._answer = search.run(serialize(model), str(self.parameters), listener)
        status: CpSolverStatus = getattr(cp_model, self._answer.status_name)
        return status

    def stop_search(self) -> None:
        """Ends the running solve, if there is one. Any thread may call it."""
        self._search.stop()

    def values(self, variables: Iterable[LinearExprT]) -> pandas.Series:
        """The `value` of each item, under the index of a pandas input."""
        return series(self.value, variables)

    def float_values(self, expressions: Iterable[LinearExprT]) -> pandas.Series:
        return series(self.float_value, expressions)

    def boolean_values(self, variables: Iterable[LiteralT]) -> pandas.Series:
        return series(self.boolean_value, variables)

    def status_name(self, status: SupportsInt | None = None) -> str:
        """The name of `status`, or of the last solve's."""
        return self._response.status_name if status is None else STATUS_NAMES[int(status)]

    def sufficient_assumptions_for_infeasibility(self) -> list[int]:
        """The indices of assumptions that cannot hold together."""
        return self._response.sufficient_assumptions_for_infeasibility

    def solution_info(self) -> str:
        """What found the solution, or why the model is invalid."""
        return self._response.solution_info

    @property
    def solve_info(self) -> str:
        return self.solution_info()

    @property
    def solve_log(self) -> str:
        """The log, when `parameters.log_to_response` is set."""
        return self._response.solve_log

    def response_stats(self) -> str:
        """The status and the statistics, one a line."""
        response = self._response
        has_solution = response.status_name in ("OPTIMAL", "FEASIBLE")
        rows = {
            "status": response.status_name,
            "objective": f"{response.objective_value:.16g}" if has_solution else "NA",
            "best_bound": f"{response.best_objective_bound:.16g}",
            "booleans": response.num_booleans,
            "conflicts": response.num_conflicts,
            "branches": response.num_branches,
            "propagations": response.num_binary_propagations,
            "restarts": response.num_restarts,
            "walltime": f"{response.wall_time:g}",
            "usertime": f"{response.user_time:g}",
            "deterministic_time": f"{response.deterministic_time:g}",
        }
        return "CpSolverResponse summary:\n" + "".join(f"{name}: {value}\n" for name, value in rows.items())

    def _log_callbacks(self) -> list[Callable[[str], None]]:
        if not self.parameters.log_search_progress:
            return []
        callbacks = [] if self.log_callback is None else [self.log_callback]
        # Notebook users set log_callback to print, to see a log that CP-SAT writes past sys.stdout.
        if self.parameters.log_to_stdout and self.log_callback is not print:
            callbacks.append(print)
        return callbacks

    def Solve(
        self,
        model: CpModel,
        callback: CpSolverSolutionCallback | None = None,
        *,
        solution_callback: CpSolverSolutionCallback | None = None,
    ) -> CpSolverStatus:
        if solution_callback is not None:
            callback = either(callback=callback, solution_callback=solution_callback)
        return self.solve(model, callback)

    def SolveWithSolutionCallback(self, model: CpModel, callback: CpSolverSolutionCallback) -> CpSolverStatus:
        return self.solve(model, callback)

    def SearchForAllSolutions(self, model: CpModel, callback: CpSolverSolutionCallback) -> CpSolverStatus:
        if model.has_objective():
            raise TypeError("only a model with no objective can be enumerated")
        before, self.parameters.enumerate_all_solutions = self.parameters.enumerate_all_solutions, True
        try:
            return self.solve(model, callback)
        finally:
            self.parameters.enumerate_all_solutions = before

    def StopSearch(self) -> None:
        self.stop_search()

    def Values(
        self, expressions: Iterable[LinearExprT] | None = None, *, variables: Iterable[LinearExprT] | None = None
    ) -> pandas.Series:
        return self.values(either(expressions=expressions, variables=variables))

    def BooleanValues(self, variables: Iterable[LiteralT]) -> pandas.Series:
        return self.boolean_values(variables)

    def StatusName(self, status: SupportsInt | None = None) -> str:
        return self.status_name(status)

    def SufficientAssumptionsForInfeasibility(self) -> list[int]:
        return self.sufficient_assumptions_for_infeasibility()

    def SolutionInfo(self) -> str:
        return self.solution_info()

    def ResponseStats(self) -> str:
        return self.response_stats()
