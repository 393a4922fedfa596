"""Runs OR-Tools CP-SAT programs on Clausal, which compiles their models to SAT.

Run `python -m clausal program.py`, call `clausal.install()`, or write `clausal.CpSolver()` for `cp_model.CpSolver()`.
"""

from ._export import to_dimacs
from ._solver import Backend, CpSolver
from ._switch import Installation, install, uninstall

__all__ = ["Backend", "CpSolver", "Installation", "install", "to_dimacs", "uninstall"]
