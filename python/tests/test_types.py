import subprocess
import sys

import pytest

pytest.importorskip("mypy")

PROGRAM = """
from ortools.sat.python import cp_model, cp_model_helper
from typing_extensions import assert_type

import clausal

solver = clausal.CpSolver()
theirs: cp_model.CpSolver = solver
assert_type(solver.solve(cp_model.CpModel()), cp_model.CpSolverStatus)
assert_type(solver.Solve(cp_model.CpModel(), callback=None), cp_model.CpSolverStatus)
assert_type(solver.response_proto, cp_model_helper.CpSolverResponse)
assert_type(solver.parameters, cp_model_helper.SatParameters)
assert_type(solver.Value(1), int)
"""


def test_a_type_checker_takes_it_for_a_cp_solver(tmp_path):
    command = [sys.executable, "-m", "mypy", "--command", PROGRAM]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
