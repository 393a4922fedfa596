"""A drop-in solver for OR-Tools CP-SAT models that compiles them to SAT.

Write `clausal.CpSolver()` where a program has `cp_model.CpSolver()`.
"""

from ._export import to_dimacs
from ._solver import CpSolver

__all__ = ["CpSolver", "to_dimacs"]
