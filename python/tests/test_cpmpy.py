"""A real client: CPMpy's OR-Tools interface, which is imported before the switch."""

import pytest
from ortools.sat.python import cp_model

import clausal

cpmpy = pytest.importorskip("cpmpy")


@pytest.fixture(autouse=True)
def installed():
    with clausal.install():
        yield


def on_clausal(model):
    solver = cpmpy.SolverLookup.get("ortools", model)
    assert isinstance(solver.ort_solver, clausal.CpSolver)
    return solver


def test_a_solver_put_in_by_hand():
    clausal.uninstall()
    digits = cpmpy.intvar(1, 9, shape=3)
    solver = cpmpy.SolverLookup.get("ortools", cpmpy.Model(cpmpy.AllDifferent(digits), maximize=cpmpy.sum(digits)))
    solver.ort_solver = clausal.CpSolver()
    assert solver.solve()
    assert solver.ort_status == cp_model.OPTIMAL
    assert solver.objective_value() == sum(digits.value()) == 24


def test_enumeration_through_its_callback():
    queens, seen = cpmpy.intvar(0, 5, shape=6), set()
    diagonals = ([queen + slope * row for row, queen in enumerate(queens)] for slope in (-1, 0, 1))
    solver = on_clausal(cpmpy.Model([cpmpy.AllDifferent(line) for line in diagonals]))
    assert solver.solveAll(display=lambda: seen.add(tuple(queens.value()))) == len(seen) == 4
    assert solver.solveAll(solution_limit=2) == 2


def test_cores():
    x, switches = cpmpy.intvar(0, 9), cpmpy.boolvar(shape=3)
    solver = on_clausal(cpmpy.Model(switches.implies([x > 5, x != 7, x < 3])))
    assert not solver.solve(assumptions=list(switches))
    assert {switch.name for switch in solver.get_core()} == {switches[0].name, switches[2].name}
