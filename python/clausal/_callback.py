"""Runs subclasses of `CpSolverSolutionCallback`, whose native methods only know OR-Tools' own solver."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ortools.sat.python.cp_model import CpSolverSolutionCallback

from ._native import Response
from ._reader import Reader


class NativeMethods(Reader):
    """Stands in for the native methods, which every other method of a callback ends up calling."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self.StopSearch = stop
        self.latest: Response | None = None

    @property
    def _response(self) -> Response:
        if self.latest is None:
            raise RuntimeError("there is no solution yet")
        return self.latest

    def HasResponse(self) -> bool:
        return self.latest is not None

    def SolutionIntegerValue(self, index: int) -> int:
        return self._response.value(index)

    def SolutionBooleanValue(self, index: int) -> bool:
        return (self._response.value(max(index, ~index)) != 0) == (index >= 0)

    Response = Reader.ResponseProto


@contextmanager
def attached(callback: Any, stop: Callable[[], None]) -> Iterator[Callable[[Response], None]]:
    """Gives a function that shows a solution to `callback`.

    Meanwhile a class with the stand-ins sits between the user's class and OR-Tools', so that the user's own
    overrides, and their calls to `super()`, work as they do with CP-SAT.
    """
    if not isinstance(callback, CpSolverSolutionCallback):
        raise TypeError(f"expected a CpSolverSolutionCallback, not {type(callback).__name__}")
    native, original = NativeMethods(stop), type(callback)
    methods = {name: staticmethod(getattr(native, name)) for name in dir(native) if name[0].isupper()}
    bridge = type("Bridge", (CpSolverSolutionCallback,), methods)
    bases = (bridge,) if original is CpSolverSolutionCallback else (original, bridge)

    def show(response: Response) -> None:
        native.latest = response
        callback.OnSolutionCallback()

    callback.__class__ = type(original.__name__, bases, {"__module__": original.__module__})
    try:
        yield show
    finally:
        callback.__class__ = original
