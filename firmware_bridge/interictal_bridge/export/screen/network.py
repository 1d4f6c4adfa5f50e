"""The network of a screen's feature graph, in integers.

Activations and weights have 16 bits, and sums 32. Each activation has as many fraction bits as
leave room for four times the most that harsh simulated input makes of it; beyond that it
saturates. Each output's weights are as fine as they can be while no input can overflow its sum.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.errors import RefusalError
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Floats
from interictal.screen.layout import PLACES, RING
from interictal.screen.method import PAGE_S, SFREQ
from interictal_bridge.export.c_text import Table
from interictal_bridge.export.screen.graph_file import GraphFile, Node

EIGHTHS = 8  # of a microvolt, in which the C library keeps a page
LOGIT_BITS = 8
_INPUT_BITS, _VIEW_BITS = 13, 14
_LARGEST, _HEADROOM = 32767, 4
_MOST_SUM = 2**31 - 1


@dataclass(frozen=True)
class _Slot:
    """A layer that the C library has room for, and the activations that it `takes` and `gives`."""

    shape: tuple[int, int, int, int]  # outputs, inputs, pairs and taps
    takes: str
    gives: str
    stride: int = 1
    dilation: int = 1


# In the order of the graph's weights.
_SLOTS = {
    "waves": _Slot((16, 2, 1, 16), "input", "waves", stride=4),
    "electrodes": _Slot((16, 16, 2, 4), "waves", "electrodes", stride=2),
    "fields": _Slot((32, 16, 2, 4), "electrodes", "fields", stride=2),
    "complexes": _Slot((32, 32, 1, 3), "fields", "fields", dilation=2),
    "one_side": _Slot((56, 32, 5, 1), "fields", "side"),
    "both_sides": _Slot((56, 112, 1, 3), "side", "time"),
    "usual": _Slot((56, 56, 1, 1), "side", "time"),
    **{f"time_{n}": _Slot((56, 56, 1, 3), "time", "time", dilation=n) for n in (2, 4, 8, 16)},
    "whole_page": _Slot((48, 112, 1, 1), "time", "hidden"),
    "hidden": _Slot((48, 112, 1, 1), "time", "hidden"),
    "output": _Slot((6, 48, 1, 1), "hidden", "logits"),
}


def network_tables(feature_graph: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields of ``ii_network_tables``, and those of ``ii_page_tables`` that scale a page."""
    graph = GraphFile(feature_graph)
    try:
        layers = _convolutions(graph)
        return _layer_tables(graph, layers), _scaling_tables(graph, layers["waves"])
    except (LookupError, ValueError) as error:
        raise RefusalError(
            f"has a network that the C library cannot run ({error}); export-onnx takes any"
        ) from error


def _convolutions(graph: GraphFile) -> dict[str, Node]:
    """All their weights are slices of one constant, and the slices' starts put them in order."""
    nodes = [node for node in graph.nodes if node.operator == "Conv"]
    slices = [graph.source(graph.maker(node.inputs[1], "Reshape"), "Slice") for node in nodes]
    starts = graph.compute([part.inputs[1] for part in slices], {"windows": _harsh_pages()[:1]})
    order = np.argsort([starts[part.inputs[1]].item() for part in slices])
    if len(nodes) != len(_SLOTS):
        raise ValueError(f"it has {len(nodes)} layers")
    return {name: nodes[index] for name, index in zip(_SLOTS, order, strict=True)}


def _layer_tables(graph: GraphFile, nodes: dict[str, Node]) -> dict[str, Any]:
    place = graph.user(nodes["electrodes"]).inputs[1]
    names = [place, *(name for node in nodes.values() for name in node.inputs)]
    values = graph.compute(names, {"windows": _harsh_pages()})
    highest: dict[str, float] = {}
    for name, slot in _SLOTS.items():
        seen = float(np.abs(values[nodes[name].inputs[0]]).max())
        highest[slot.takes] = max(highest.get(slot.takes, 1.0), seen)
    bits = {name: math.floor(math.log2(_LARGEST / _HEADROOM / x)) for name, x in highest.items()}
    bits |= {"input": _INPUT_BITS, "logits": LOGIT_BITS}

    layers = {}
    for name, slot in _SLOTS.items():
        weights, biases = (values[given].astype(float) for given in nodes[name].inputs[1:])
        if name == "output":  # the C library's exponential is to the base 2
            weights, biases = weights / math.log(2), biases / math.log(2)
        layers[f"II_{name.upper()}"] = _geometry(name, nodes[name], weights.shape) | _in_integers(
            weights, biases, bits[slot.takes], bits[slot.gives]
        )
    layers["II_BOTH_SIDES"] |= {"inputs": layers["II_ONE_SIDE"]["outputs"], "pairs": 2}
    places = np.rint(values[place].reshape(-1, RING + 1).T * 2.0 ** bits["electrodes"])
    return {
        "layers": {f"[{name}]": layer for name, layer in layers.items()},
        "places": Table("int32", np.clip(places, -(2**29), 2**29)),
    }


def _geometry(name: str, node: Node, shape: tuple[int, ...]) -> dict[str, Any]:
    slot = _SLOTS[name]
    stride, dilation, padding = (node.integers[key][1] for key in ("strides", "dilations", "pads"))
    if (shape, stride, dilation) != (slot.shape, slot.stride, slot.dilation):
        raise ValueError(f"its layer {name} has another shape")
    sizes = dict(zip(("outputs", "inputs", "pairs", "taps"), shape, strict=True))
    return sizes | {"stride": stride, "dilation": dilation, "padding": padding}


def _in_integers(weights: Floats, biases: Floats, takes: int, gives: int) -> dict[str, Table]:
    """`takes` and `gives` are the fraction bits of its input and its output."""
    rows = weights.transpose(0, 3, 2, 1).reshape(len(weights), -1)
    outputs = [_one_output(row, bias, takes, gives) for row, bias in zip(rows, biases, strict=True)]
    whole_weights, whole_biases, shifts = zip(*outputs, strict=True)
    return {
        "weights": Table("int16", np.array(whole_weights)),
        "biases": Table("int32", whole_biases),
        "shifts": Table("uint8", shifts),
    }


def _one_output(row: Floats, bias: float, takes: int, gives: int) -> tuple[Floats, int, int]:
    """Its weights, bias and shift. A shift of at least 1 leaves room to add another such sum."""
    for shift in range(30, 0, -1):
        weights = np.rint(row * 2.0 ** (shift + gives - takes))
        whole_bias = round(bias * 2.0 ** (shift + gives)) + 2 ** (shift - 1)
        largest_sum = np.abs(weights).sum() * _LARGEST + abs(whole_bias)
        if largest_sum <= _MOST_SUM and np.abs(weights).max() <= _LARGEST:
            return weights, whole_bias, shift
    raise ValueError("a layer's sums would not fit 32 bits")


def _scaling_tables(graph: GraphFile, first_layer: Node) -> dict[str, Any]:
    """Walk back from the first layer: the compression, the views, and the division by the size."""
    slopes = [
        graph.maker(name, "Mul") for name in graph.source(first_layer, "Reshape", "Sum").inputs
    ]
    bends = [(graph.source(slope, "Clip").inputs[2], slope.inputs[1]) for slope in slopes]
    to_views = graph.source(slopes[0], "Clip", "MatMul")
    division = graph.source(graph.maker(to_views.inputs[1], "Reshape"), "Div")
    quiet = graph.maker(division.inputs[1], "Add").inputs[1]
    names = [to_views.inputs[0], quiet, *(name for bend in bends for name in bend)]
    values = graph.compute(names, {"windows": _harsh_pages()[:1]})

    compression = np.array([[values[name].item() for name in bend] for bend in bends])
    # The graph repeats two pairs of each view at its end. The C library wraps around.
    around = np.rint(values[to_views.inputs[0]].reshape(2, RING + 2, RING) * 2.0**_VIEW_BITS)
    quiet_eighths = round(values[quiet].item() * EIGHTHS)
    if not (
        np.array_equal(around[:, :2], around[:, RING:])
        and np.abs(around).sum(axis=2).max() * _LARGEST <= _MOST_SUM
        and np.abs(compression.prod(axis=1)).sum() * 2**_INPUT_BITS < _LARGEST
        and quiet_eighths >= EIGHTHS
    ):
        raise ValueError("it scales a page in another way")
    return {
        "quiet": quiet_eighths,
        "views": Table("int16", around[:, :RING].swapaxes(0, 1)),
        "bends": len(bends),
        "compression": Table("int32", np.rint(compression * 2**16)),
    }


def _harsh_pages() -> NDArray[np.int32]:
    """Quiet noise, with huge sine waves, square waves and spikes in a few places or in all."""
    rng, time_s = np.random.default_rng(0), np.arange(PAGE_S * SFREQ) / SFREQ
    pages = []
    for hz in (0.5, 1, 2, 3, 5, 8, 12, 20, 30):
        sine = np.sin(2 * np.pi * hz * time_s)
        for wave in (sine, np.sign(sine), np.maximum(sine, 0) ** 30):
            for share in (0.2, 1.0):
                field = rng.normal(size=(len(PLACES), 1)) * (rng.random((len(PLACES), 1)) < share)
                lasts = time_s > rng.choice([0, 5, 9])
                noise = rng.normal(size=(len(PLACES), len(time_s)))
                pages.append(500 * field * wave * lasts + 2 * noise)
    return np.rint(np.array(pages) * COUNTS_PER_UV).astype(np.int32)
