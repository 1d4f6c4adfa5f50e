"""The screen's network as a graph: from a page's bipolar pairs to a row of probabilities.

Both sides go through the same weights, so a mirrored EEG gives the mirrored answer. It has only
convolutions, ReLU, pooling and simple scaling. ``learning/model.py`` is the same in PyTorch.
"""

import math
from dataclasses import dataclass

import numpy as np
import onnx
from onnx import numpy_helper
from spox import Var

from interictal.recording.arrays import Singles
from interictal.screen.layout import RING, pair_weights
from interictal.screen.method import CELLS_PER_S, PAGE_S, PATTERNS, SFREQ
from interictal_training.graphs.building import floats, integers, op, reshape

Weights = dict[str, Singles]

# A page is divided by the mean size of its median pair and this, so a low EEG stays low.
QUIET_UV = 4.0
# Then large values are compressed. Each of these is a limit, and the slope that it adds below it.
COMPRESSION = ((3.0, 0.17), (9.0, 0.11), (30.0, 0.05))
# From a side's pairs to the two views of them that the network gets: the pairs, and the first
# electrode of each against the side's mean, in which a wide field is larger. Each view has the
# ring's neighbour at both ends.
_AROUND = [RING - 1, *range(RING), 0]
_ELECTRODES = 0.8 * np.linalg.pinv(pair_weights()[:RING, :RING]).round(6)
VIEWS = np.vstack([np.eye(RING)[_AROUND], _ELECTRODES[_AROUND]])
_WIDTH = 56
_TO_THE_END = 1 << 30
_STEPS = 2 * CELLS_PER_S * PAGE_S  # of a page, from the third layer on


@dataclass(frozen=True)
class Layer:
    """A convolution over so many neighbouring `pairs` and `taps` in time."""

    inputs: int
    outputs: int
    pairs: int = 1
    taps: int = 1
    stride: int = 1
    dilation: int = 1

    @property
    def padding(self) -> int:
        return (self.dilation * (self.taps - 1) + 1 - self.stride) // 2


LAYERS = {
    # Each pair, then the two that meet at an electrode, then three.
    "waves": Layer(2, 16, taps=16, stride=4),
    "electrodes": Layer(16, 16, pairs=2, taps=4, stride=2),
    "fields": Layer(16, 32, pairs=2, taps=4, stride=2),
    "complexes": Layer(32, 32, taps=3, dilation=2),
    # A side's four quarters and its whole, then both sides, and what is usual in the page.
    "side": Layer(32, _WIDTH, pairs=5),
    "both sides": Layer(2 * _WIDTH, _WIDTH, taps=3),
    "usual": Layer(_WIDTH, _WIDTH),
    # Ever more of the time around, and at last the whole page.
    **{f"time {n}": Layer(_WIDTH, _WIDTH, taps=3, dilation=n) for n in (2, 4, 8, 16)},
    "page": Layer(2 * _WIDTH, 48),
    "hidden": Layer(2 * _WIDTH, 48),
    "output": Layer(48, len(PATTERNS) + 2),  # the patterns, their side, and a spike
}
PLACE_SHAPE = (LAYERS["electrodes"].outputs, RING + 1, 1)  # a bias that tells where on the head


def weight_shapes() -> dict[str, tuple[int, ...]]:
    shapes: dict[str, tuple[int, ...]] = {"place": PLACE_SHAPE}
    for name, layer in LAYERS.items():
        shapes[name] = (layer.outputs, layer.inputs, layer.pairs, layer.taps)
        shapes[f"{name} bias"] = (layer.outputs,)
    return shapes


WEIGHTS = sum(map(math.prod, weight_shapes().values()))


def weights_in(feature_graph: bytes) -> Weights | None:
    """What `rows` was given. None if the graph has no such network."""
    nodes = onnx.load_from_string(feature_graph).graph.node
    constants = (node.attribute[0].t for node in nodes if node.op_type == "Constant")
    stored = next((tensor for tensor in constants if list(tensor.dims) == [WEIGHTS]), None)
    if stored is None:
        return None
    shapes = weight_shapes()
    ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
    parts = np.split(numpy_helper.to_array(stored), ends[:-1])
    return {name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=True)}


def rows(pairs_uv: Var, weights: Weights) -> Var:
    """``(pages, cells, columns)`` from ``(pages, pairs, samples)``."""
    held = _as_one_constant(weights)

    def convolved(name: str, x: Var) -> Var:
        layer = LAYERS[name]
        return op.conv(
            x,
            held[name],
            held[f"{name} bias"],
            strides=[1, layer.stride],
            dilations=[1, layer.dilation],
            pads=[0, layer.padding, 0, layer.padding],
        )

    x = op.relu(convolved("waves", _scaled(pairs_uv)))
    x = op.relu(op.add(convolved("electrodes", x), held["place"]))
    x = op.relu(convolved("fields", x))
    x = op.add(x, op.relu(convolved("complexes", x)))

    quarters = _higher_of_two(x, axis=2)
    whole = _higher_of_two(_higher_of_two(quarters, axis=2), axis=2)
    x = op.relu(convolved("side", op.concat([quarters, whole], axis=2)))
    other_side = op.gather(reshape(x, -1, 2, _WIDTH * _STEPS), integers([1, 0]), axis=1)
    both = op.concat([x, reshape(other_side, -1, _WIDTH, 1, _STEPS)], axis=1)
    usual = convolved("usual", op.global_average_pool(x))
    x = nearby = op.relu(op.add(convolved("both sides", both), usual))

    for name in LAYERS:
        if name.startswith("time"):
            x = op.add(x, op.relu(convolved(name, x)))
    page = convolved("page", op.concat([op.global_average_pool(x), op.global_max_pool(x)], axis=1))
    x = op.relu(op.add(convolved("hidden", op.concat([nearby, x], axis=1)), page))
    by_side = _higher_of_two(convolved("output", x), axis=3)
    return _probabilities(reshape(by_side, -1, 2, LAYERS["output"].outputs, _STEPS // 2))


def _as_one_constant(weights: Weights) -> dict[str, Var]:
    """So that `weights_in` finds them again. onnxruntime takes them apart when it loads."""
    shapes = weight_shapes()
    stored = floats(np.concatenate([weights[name].ravel() for name in shapes]))
    held, first = {}, 0
    for name, shape in shapes.items():
        stop = first + math.prod(shape)
        held[name] = reshape(op.slice(stored, integers([first]), integers([stop])), *shape)
        first = stop
    return held


def _scaled(pairs_uv: Var) -> Var:
    """``(pages * sides, 2, pairs, samples)``."""
    sizes_uv = op.reduce_mean(op.abs(pairs_uv), axes=[2])
    larger_half, _ = op.top_k(sizes_uv, integers([RING]), axis=1)
    usual_uv = op.reduce_min(larger_half, axes=[1])
    x = reshape(op.div(pairs_uv, op.add(usual_uv, floats(QUIET_UV))), -1, RING, PAGE_S * SFREQ)
    x = op.matmul(floats(VIEWS), x)
    parts = [
        op.mul(op.clip(x, floats(-limit), floats(limit)), floats(slope))
        for limit, slope in COMPRESSION
    ]
    return reshape(op.sum(parts), -1, 2, RING + 2, PAGE_S * SFREQ)


def _higher_of_two(x: Var, axis: int) -> Var:
    """Pooling, in a fifth of the time that onnxruntime's MaxPool takes."""
    along = integers([_TO_THE_END]), integers([axis]), integers([2])
    return op.max([op.slice(x, integers([first]), *along) for first in (0, 1)])


def _probabilities(by_side: Var) -> Var:
    """From ``(pages, sides, outputs, cells)``. "No pattern" and "both sides" have a logit of 0."""

    def against_zero(logits: Var) -> Var:
        shares = op.softmax(op.pad(logits, integers([0, 1, 0, 0, 0, 0])), axis=1)
        return op.slice(shares, integers([1]), integers([_TO_THE_END]), integers([1]))

    count = len(PATTERNS)
    patterns = op.gather(by_side, integers(np.arange(count)), axis=2)
    columns = [
        against_zero(op.reduce_max(patterns, axes=[1], keepdims=0)),
        against_zero(op.gather(by_side, integers(count), axis=2)),
        op.sigmoid(op.gather(by_side, integers(count + 1), axis=2)),
    ]
    return op.transpose(op.concat(columns, axis=1), perm=[0, 2, 1])
