import gzip
from itertools import product

import pytest
from ortools.sat.python import cp_model

import clausal


def choose_two():
    model = cp_model.CpModel()
    a, b, c = (model.new_bool_var(name) for name in "abc")
    model.add(a + b + c >= 2)
    model.minimize(a + b + c)
    return model


def is_satisfiable(text):
    lines = [line.split() for line in text.splitlines() if not line.startswith("c")]
    (_, _, variables, count), *clauses = lines
    assert int(count) == len(clauses)
    return any(
        all(any(truths[abs(int(it)) - 1] == (int(it) > 0) for it in clause[:-1]) for clause in clauses)
        for truths in product([False, True], repeat=int(variables))
    )


def test_the_formula_is_satisfiable_down_to_the_optimum(tmp_path):
    for bound, expected in [(None, True), (2, True), (1, False)]:
        clausal.to_dimacs(choose_two(), tmp_path / "model.cnf", objective_bound=bound)
        assert is_satisfiable((tmp_path / "model.cnf").read_text()) == expected


def test_the_name_chooses_the_format(tmp_path):
    clausal.to_dimacs(choose_two(), str(tmp_path / "model.wcnf.gz"))
    assert b"\nh " in gzip.decompress((tmp_path / "model.wcnf.gz").read_bytes())


def test_failures_raise_and_leave_no_file(tmp_path):
    model = choose_two()
    with pytest.raises(FileNotFoundError, match="missing"):
        clausal.to_dimacs(model, tmp_path / "missing" / "model.cnf")
    model.add_modulo_equality(model.new_bool_var("d"), model.new_bool_var("e"), model.new_bool_var("f"))
    with pytest.raises(ValueError, match="modulus"):
        clausal.to_dimacs(model, tmp_path / "model.cnf")
    assert not list(tmp_path.iterdir())
