"""Write sample models, as CP-SAT users write them, for racing and profiling."""

import argparse
import gzip
import random
import re
from pathlib import Path

from ortools.sat.python.cp_model import CpModel

import reference
from families import FAMILIES, SIZES


def write(model: CpModel, path: Path) -> None:
    if reason := model.validate():
        raise ValueError(f"{path.name} is invalid: {reason}")
    path.write_bytes(gzip.compress(reference.to_bytes(model), mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Families: {', '.join(FAMILIES)}.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", choices=SIZES, default="medium")
    parser.add_argument("--only", default="", metavar="REGEX", help="families to write (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    names = [name for name in FAMILIES if re.search(arguments.only, name)]
    if not names:
        parser.error(f"no family matches {arguments.only!r}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        build, sizes = FAMILIES[name]
        size, model = sizes[SIZES.index(arguments.size)], CpModel()
        build(model, random.Random(arguments.seed), size)
        path = arguments.folder / f"{name}-{size}-{arguments.seed}.pb.gz"
        write(model, path)
        print(f"{path}: {len(model.proto.variables)} variables, {len(model.proto.constraints)} constraints")


if __name__ == "__main__":
    main()
