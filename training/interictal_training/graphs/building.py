"""The operator set, and turning spox variables into a file."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar

import numpy as np
import onnx
import spox
import spox.opset.ai.onnx.v17 as opset
from numpy.typing import ArrayLike
from onnx.utils import Extractor
from spox import Var

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.settings import SignalSettings
from interictal_training.graphs.compacting import compact

T = TypeVar("T")

op = opset

IR_VERSION = 8  # with opset 17, readable since onnxruntime 1.12


def argument(dtype: Any, *shape: int | str) -> Var:
    return spox.argument(spox.Tensor(dtype, shape))


def floats(values: ArrayLike) -> Var:
    return op.constant(value=np.asarray(values, dtype=np.float32))


def doubles(values: ArrayLike) -> Var:
    return op.constant(value=np.asarray(values, dtype=np.float64))


def integers(values: ArrayLike) -> Var:
    return op.constant(value=np.asarray(values, dtype=np.int64))


def reshape(x: Var, *shape: int) -> Var:
    return op.reshape(x, integers(shape))


def stack(parts: Sequence[Var], axis: int) -> Var:
    return op.concat([op.unsqueeze(part, integers([axis])) for part in parts], axis=axis)


def sum_over(x: Var, *axes: int) -> Var:
    return op.reduce_sum(x, integers(axes), keepdims=0)


def serialise(
    inputs: dict[str, Var], outputs: dict[str, Var], defaults: Arrays | None = None
) -> bytes:
    """A checked model with standard operators only. The same graph gives the same bytes.

    An input that has one of the `defaults` may be left out.
    """
    model = spox.build(inputs, outputs)
    compact(model.graph)
    for name, value in (defaults or {}).items():
        model.graph.initializer.append(onnx.numpy_helper.from_array(value, name))
    model.ir_version = IR_VERSION
    model.producer_name = "interictal"
    onnx.checker.check_model(model, full_check=True)
    return model.SerializeToString(deterministic=True)


def inlined(graph: bytes, outputs: Sequence[str], inputs: Mapping[str, Var]) -> list[Var]:
    """Some outputs of another graph, as a part of this one. Other inputs keep their defaults."""
    whole = onnx.shape_inference.infer_shapes(onnx.load_from_string(graph))
    for default in list(whole.graph.initializer):
        if default.name in inputs:
            whole.graph.initializer.remove(default)
    by_name = spox.inline(Extractor(whole).extract_model(list(inputs), list(outputs)))(**inputs)
    return [by_name[name] for name in outputs]


def microvolts(signal: SignalSettings) -> tuple[Var, Var]:
    """A feature graph's `windows` input, and its ``(windows, channels, samples)`` microvolts."""
    windows = argument(np.int32, "windows", len(signal.channels), signal.window)
    return windows, op.div(op.cast(windows, to=np.float32), floats(COUNTS_PER_UV))


def once_for_settings(build: Callable[[Settings], T]) -> Callable[[Settings], T]:
    """Keep the latest graph, since cross-validation asks for the same one in every fold."""
    latest: list[tuple[Settings, T]] = []

    @wraps(build)
    def cached(settings: Settings) -> T:
        if not latest or latest[0][0] is not settings:
            latest[:] = [(settings, build(settings))]
        return latest[0][1]

    return cached
