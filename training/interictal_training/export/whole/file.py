"""Build the graph, prove it against the runtime, and write it with its vectors."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import spox

from interictal import __version__, atomic
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Graph
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, UsageError
from interictal.methods import ALL_METHODS
from interictal.recording.recording import check_sfreq
from interictal.screen import SCREENS
from interictal.screen.method import has_network
from interictal.seizures import DETECTORS
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole import vectors
from interictal_training.export.whole.product import ScoreProduct
from interictal_training.export.whole.screen.product import ScreenProduct
from interictal_training.graphs.building import IR_VERSION, argument

Product = ScoreProduct | ScreenProduct


@dataclass(frozen=True)
class ExportedGraph:
    model: str
    trained_on: str
    labels: tuple[str, ...]
    vectors: Path
    limits: str


def export(
    model: str, out: Path, sfreq: float, labels: Sequence[str] | None, all_inputs: bool = False
) -> ExportedGraph:
    """`labels` are the amplifier's channels in order; by default, the model's electrodes.

    With `all_inputs`, none has a default, so that every API can give them.
    """
    if out.suffix.lower() != ".onnx" or out.is_dir() or not out.absolute().parent.is_dir():
        raise UsageError(f"--out must name an .onnx file in a folder that exists, not {out}")
    if (out.absolute().parent / "manifest.json").exists() and out.stem in ("features", "head"):
        raise UsageError(f"that would overwrite {out}, which is part of a bundle")
    bundle, sfreq = load_bundle(locate(model), ALL_METHODS), check_sfreq(sfreq)
    labels = tuple(labels or bundle.settings.signal.electrodes)
    with bundle.naming_refusals():
        product = _product_of(bundle, sfreq, labels)
        graph = build(bundle, sfreq, labels, all_inputs)

    session, cases = Graph(graph.SerializeToString(), "the graph"), []
    for name, uv in product.simulated_inputs().items():
        expected, outputs = product.expected(uv), session.run({"eeg_uv": uv, **product.defaults})
        if wrong := vectors.disagreements(expected, outputs):
            raise InterictalError(
                f"the graph disagrees with the runtime on {name} input: {wrong[0]}"
            )
        cases.append(vectors.case(name, uv, expected))

    metadata = {
        "model": bundle.name,
        "manifest_sha256": bundle.manifest.sha256,
        "sfreq_hz": repr(sfreq),
        "channels": json.dumps(labels),
        "unit": "microvolts",
        "input.eeg_uv": "float32 (channels, samples), without a gap. NaN is a missing sample.",
        **product.metadata(),
        "trained_on": bundle.trained_on,
        "limits": product.limits,
    }
    about = {
        "version": 1,
        "data": "simulated",
        "tolerance": vectors.TOLERANCE,
        "metadata": metadata,  # JavaScript cannot read the graph's own
        "defaults": vectors.described(product.defaults),
        "cases": cases,
    }
    card = (locate(model) / CARD).read_text("utf-8")
    onnx.helper.set_model_props(graph, {**metadata, "model_card": card})
    vectors_path = out.with_suffix(".vectors.json")
    atomic.write_file(vectors_path, json.dumps(about, indent=1).encode())
    atomic.write_file(out, graph.SerializeToString(deterministic=True))
    return ExportedGraph(bundle.name, bundle.trained_on, labels, vectors_path, product.limits)


def build(
    bundle: Bundle, sfreq: float, labels: tuple[str, ...], all_inputs: bool = False
) -> onnx.ModelProto:
    """A refusal continues a sentence about the model."""
    product, eeg_uv = (
        _product_of(bundle, sfreq, labels),
        argument(np.float32, len(labels), "samples"),
    )
    # The builder warns of each shape that it cannot work out. The vectors check the graph instead.
    with warnings.catch_warnings(action="ignore"), ar.with_operators():
        others, outputs = product.graph(eeg_uv)
        graph = spox.build({"eeg_uv": eeg_uv, **others}, outputs)
    if not all_inputs:
        for name, value in product.defaults.items():
            graph.graph.initializer.append(onnx.numpy_helper.from_array(value, name))
    graph.ir_version = IR_VERSION
    graph.producer_name, graph.producer_version = "interictal", __version__
    onnx.checker.check_model(graph)
    return graph


def _product_of(bundle: Bundle, sfreq: float, labels: tuple[str, ...]) -> Product:
    if bundle.manifest.method in DETECTORS:
        raise UsageError(
            f"{bundle.name} detects seizures against a baseline that it follows over time, which "
            "is not in its graphs. Export screen-1020, which finds seizures without one, or use "
            "export-c"
        )
    if bundle.manifest.method not in SCREENS:
        return ScoreProduct(bundle, sfreq, labels)
    if not has_network(bundle.feature_graph):
        raise UsageError(
            f"{bundle.name} is a screen of release 0.2, whose rules exist only in Python. Export "
            "screen-1020, or train yours again with `interictal train screen`"
        )
    return ScreenProduct(bundle, sfreq, labels)
