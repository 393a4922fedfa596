"""Runs a Python program with Clausal in CP-SAT's place."""

import argparse
import importlib.util
import os
import runpy
import sys
from pathlib import Path
from typing import get_args

from . import Backend, install


def install_in_children(backend: Backend) -> None:
    """A Python process that the program starts finds `sitecustomize` in this folder, which installs Clausal there."""
    folders = [str(Path(__file__).with_name("_startup")), os.environ.get("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, folders)), CLAUSAL_BACKEND=backend)


def is_module(name: str) -> bool:
    try:
        return importlib.util.find_spec(name) is not None
    except ModuleNotFoundError:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m clausal",
        usage="%(prog)s [--backend BACKEND] (FILE | -m MODULE) [ARGUMENT ...]",
        description=__doc__,
        allow_abbrev=False,
    )
    parser.add_argument("--backend", choices=get_args(Backend), default="auto", help="the SAT solver")
    parser.add_argument("-m", dest="is_module", action="store_true", help="run a module, as python -m does")
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="FILE", help="the program, and its arguments")
    arguments = parser.parse_args()
    if not arguments.command:
        parser.error("name a file or a module to run")
    try:
        install(backend=arguments.backend)
    except ValueError as error:
        parser.error(str(error))
    install_in_children(arguments.backend)

    program = arguments.command[0]
    sys.argv[:] = arguments.command
    if arguments.is_module:
        if not is_module(program):
            parser.error(f"there is no module {program!r}")
        runpy.run_module(program, run_name="__main__", alter_sys=True)
        return
    if not os.path.exists(program):
        parser.error(f"there is no file {program!r}")
    # Python puts a script's folder where `-m` has put the current one, unless it was told to put neither.
    if not sys.flags.isolated and not getattr(sys.flags, "safe_path", False):
        sys.path[0] = str(Path(program).resolve().parent)
    # As under Python, `__file__` must survive a change of folder.
    runpy.run_path(os.path.abspath(program), run_name="__main__")


if __name__ == "__main__":
    main()
