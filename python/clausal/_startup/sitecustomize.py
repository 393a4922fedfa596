"""Installs Clausal in each Python process that a program under `python -m clausal` starts."""

import importlib.util
import os
import sys
from importlib.machinery import PathFinder
from typing import cast


def run_hidden_namesake() -> None:
    """The environment may have a `sitecustomize` of its own, which this one has hidden."""
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    specification = PathFinder.find_spec("sitecustomize")
    if specification is not None and specification.loader is not None:
        specification.loader.exec_module(importlib.util.module_from_spec(specification))


run_hidden_namesake()
# The process may belong to another environment.
if importlib.util.find_spec("clausal") is not None:
    import clausal

    clausal.install(backend=cast(clausal.Backend, os.environ.get("CLAUSAL_BACKEND", "auto")))
