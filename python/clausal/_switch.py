"""Puts Clausal in CP-SAT's place.

A library may hold OR-Tools' class under any name, so the class itself is taught to defer to Clausal while an
installation lasts. That needs no search for its users, and leaves none behind when it is undone.
"""

from __future__ import annotations

from functools import cache, wraps
from typing import TYPE_CHECKING, Any, final

from ._forward import forward
from ._native import Search
from ._ortools import CpSatSolver
from ._solver import Backend, CpSolver

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolverSolutionCallback, CpSolverStatus

# Where a solver of OR-Tools' keeps the `CpSolver` that did its last solve.
DELEGATE = "_clausal_delegate"


@final
class Installation:
    """One call of `install`. As a context manager, it is undone at the end of the block."""

    def __init__(self, backend: Backend) -> None:
        self.backend: Backend = backend

    def undo(self) -> None:
        """Returns to what was in force before: CP-SAT, or an earlier installation."""
        if self in _installations:
            _installations.remove(self)

    def __enter__(self) -> Installation:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.undo()


_installations: list[Installation] = []


def install(*, backend: Backend = "auto") -> Installation:
    """Makes every `cp_model.CpSolver` of this process solve on Clausal, whenever its user was imported."""
    # Refuses an unknown backend here, and not deep inside a library.
    Search(backend)
    teach_cp_sat()
    installation = Installation(backend)
    _installations.append(installation)
    return installation


def uninstall() -> None:
    """Undoes every `install`."""
    _installations.clear()


def installed_backend() -> Backend | None:
    return next((installation.backend for installation in _installations[-1:]), None)


@cache
def teach_cp_sat() -> None:
    own_solve = CpSatSolver.solve

    def create(cls: type[CpSatSolver], /, *_arguments: object, **_keywords: object) -> CpSatSolver:
        backend = installed_backend()
        if cls is not CpSatSolver or backend is None:
            return super(CpSatSolver, cls).__new__(cls)
        solver = object.__new__(CpSolver)
        solver._backend = backend
        return solver

    # For the solvers that cannot be a `CpSolver`: those of a subclass, and those that already exist.
    @wraps(own_solve)
    def solve(
        self: CpSatSolver, model: CpModel, solution_callback: CpSolverSolutionCallback | None = None
    ) -> CpSolverStatus:
        backend = installed_backend()
        if backend is None:
            vars(self).pop(DELEGATE, None)
            return own_solve(self, model, solution_callback)
        delegate = vars(self)[DELEGATE] = CpSolver(backend=backend)
        delegate.parameters = self.parameters
        delegate.log_callback, delegate.best_bound_callback = self.log_callback, self.best_bound_callback
        return delegate.solve(model, solution_callback)

    # The CamelCase names call these, and so go on through a subclass's overrides.
    for name in [name for name in vars(CpSatSolver) if name[0].islower() and name != "solve"]:
        forward(CpSatSolver, name, lambda solver: vars(solver).get(DELEGATE))
    taught: Any = CpSatSolver
    taught.__new__, taught.solve = staticmethod(create), solve
