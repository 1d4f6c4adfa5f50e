"""The operator set, and turning spox variables into a file."""

from typing import Any

import numpy as np
import onnx
import spox
import spox.opset.ai.onnx.v17 as op
from numpy.typing import ArrayLike
from spox import Var

__all__ = ["argument", "floats", "integers", "op", "reshape", "serialise", "sum_over"]

_IR_VERSION = 8  # with opset 17, readable since onnxruntime 1.12


def argument(dtype: Any, *shape: int | str) -> Var:
    return spox.argument(spox.Tensor(dtype, shape))


def floats(values: ArrayLike) -> Var:
    return op.constant(value=np.asarray(values, dtype=np.float32))


def integers(values: ArrayLike) -> Var:
    return op.constant(value=np.asarray(values, dtype=np.int64))


def reshape(x: Var, *shape: int) -> Var:
    return op.reshape(x, integers(shape))


def sum_over(x: Var, *axes: int) -> Var:
    return op.reduce_sum(x, integers(axes), keepdims=0)


def serialise(inputs: dict[str, Var], outputs: dict[str, Var]) -> bytes:
    """A checked model with standard operators only. The same graph gives the same bytes."""
    model = spox.build(inputs, outputs)
    model.ir_version = _IR_VERSION
    model.producer_name = "interictal"
    onnx.checker.check_model(model, full_check=True)
    return model.SerializeToString(deterministic=True)
