"""Everything that differs between releases of OR-Tools.

Messages were plain protobuf objects before 9.15, and expressions were Python objects before 9.12.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, cast

from ortools.sat.python import cp_model, cp_model_helper

from ._native import Response

_helper: Any = cp_model_helper

# Taken now, since a program may assign Clausal's class to this name.
CpSatSolver = cp_model.CpSolver


def serialize(model: cp_model.CpModel) -> bytes:
    if not isinstance(model, cp_model.CpModel):
        raise TypeError(f"expected a CpModel, not {type(model).__name__}")
    proto: Any = model.proto
    if hasattr(proto, "SerializeToString"):
        return bytes(proto.SerializeToString())
    # A file is the only way to the binary form, and the text form is several times slower.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.pb")
        if not model.export_to_file(str(path)):
            raise OSError(f"OR-Tools could not write the model to {path}")
        return path.read_bytes()


def response_message(response: Response) -> cp_model_helper.CpSolverResponse:
    if not hasattr(_helper, "CpSolverResponse"):
        from ortools.sat import cp_model_pb2

        return cast("cp_model_helper.CpSolverResponse", cp_model_pb2.CpSolverResponse.FromString(response.to_bytes()))
    message = cp_model_helper.CpSolverResponse()
    if not message.parse_text_format(response.to_text()):
        raise ValueError("OR-Tools could not read the response")
    return message


def flatten(expression: Any) -> tuple[Iterable[tuple[cp_model.IntVar, float]], float]:
    """The terms and the constant of a linear expression. They stay exact integers where they can."""
    if not hasattr(_helper, "FlatIntExpr"):
        coefficients, constant, _ = expression.get_float_var_value_map()
        return coefficients.items(), constant
    flat = (_helper.FlatIntExpr if expression.is_integer() else _helper.FlatFloatExpr)(expression)
    return zip(flat.vars, flat.coeffs, strict=True), flat.offset


def either(**spellings: object) -> Any:
    """The argument of a parameter that releases name differently."""
    given = [argument for argument in spellings.values() if argument is not None]
    if len(given) != 1:
        raise TypeError(f"expected exactly one of the arguments {' and '.join(spellings)}")
    return given[0]
