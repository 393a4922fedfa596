"""`python -m clausal`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).with_name("programs")


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )


def output(*arguments, **options):
    done = python(*arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("program", "library", "answer"),
    [
        ("plain.py", "ortools", "OPTIMAL 90.0"),
        ("with_cpmpy.py", "cpmpy", "OPTIMAL 7"),
        ("with_pyjobshop.py", "pyjobshop", "Optimal 12.0"),
    ],
)
def test_an_unchanged_program_gets_cp_sats_answer_from_clausal(program, library, answer):
    pytest.importorskip(library)
    theirs, ours = output(PROGRAMS / program), output("-m", "clausal", PROGRAMS / program)
    assert f"answer: {answer}\n" in theirs
    assert f"answer: {answer}\n" in ours
    assert "Starting CP-SAT" in theirs
    assert "Starting CP-SAT" not in ours
    assert any(line.startswith("Clausal ") for line in ours.splitlines())


@pytest.mark.parametrize("program", [["folder/show.py"], ["-m", "folder.show"]])
def test_the_program_starts_as_it_would_under_python(tmp_path, program):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "show.py").write_text(
        "import sys\nprint(__name__, __file__, sys.argv[1:], sys.path[0], input())\nsys.exit(3)"
    )
    command = [*program, "--backend", "x", "-m", "--", "--help"]
    theirs, ours = (python(*start, *command, cwd=tmp_path, input="typed") for start in ([], ["-m", "clausal"]))
    assert (ours.returncode, ours.stdout) == (3, theirs.stdout)


def test_pytest_runs_on_clausal(tmp_path):
    (tmp_path / "test_solver_class.py").write_text(
        "from ortools.sat.python.cp_model import CpSolver\n"
        "def test_it():\n    assert type(CpSolver()).__module__.startswith('clausal')"
    )
    assert "1 passed" in output("-m", "clausal", "-m", "pytest", cwd=tmp_path)


def test_child_processes_run_on_the_same_backend_and_keep_their_own_customisation(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("print('customised')")
    (tmp_path / "parent.py").write_text("import subprocess, sys\nsubprocess.run([sys.executable, sys.argv[1]])")
    folders = filter(None, [str(tmp_path / "site"), os.environ.get("PYTHONPATH")])
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
    command = ["-m", "clausal", "--backend", "splr", tmp_path / "parent.py", PROGRAMS / "plain.py"]
    printed = output(*command, env=environment)
    assert "splr" in printed
    assert "answer: OPTIMAL 90.0" in printed
    assert printed.count("customised") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "name a file"), (["absent.py"], "no file 'absent.py'"), (["-m", "absent.part"], "no module 'absent.part'")],
)
def test_a_missing_program_is_named(arguments, message):
    done = python("-m", "clausal", *arguments)
    assert done.returncode == 2
    assert message in done.stderr
