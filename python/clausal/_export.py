"""DIMACS export."""

from os import PathLike

from ortools.sat.python.cp_model import CpModel

from ._native import export
from ._ortools import serialize


def to_dimacs(model: CpModel, path: str | PathLike[str], *, objective_bound: float | None = None) -> None:
    """Writes the model as CNF, or with its objective as WCNF if `path` ends in `.wcnf`. A further `.gz` compresses it.

    Args:
        model: The model. Its assumptions become unit clauses.
        path: The file, which is written whole or not at all.
        objective_bound: Asks for a solution at least this good.

    Raises:
        ValueError: The model is invalid, or too large to compile.
        OSError: The file could not be written.
    """
    export(serialize(model), path, objective_bound)
