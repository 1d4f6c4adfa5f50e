"""Build the graph, prove it against the runtime, and write it with its vectors."""

import base64
import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import spox

from interictal import __version__, atomic
from interictal.background.result import Result
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Graph
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, RefusalError, UsageError
from interictal.methods import ALL_METHODS
from interictal.model import check_command, load_model
from interictal.output import wording
from interictal.recording.recording import check_sfreq
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole import vectors
from interictal_training.export.whole.answer import CATEGORIES, STATUSES, answer
from interictal_training.export.whole.windows import Amplifier
from interictal_training.graphs.building import IR_VERSION, argument

# The inputs that may be left out, and what they then are.
_DEFAULTS: dict[str, Any] = {"use": np.array([True]), "age_years": np.array(np.nan, np.float32)}
_LIMITS = (
    "A research measurement, not a diagnosis. This graph does not screen for what a reader would "
    "see, and cannot tell whether the eyes are closed. Its models assume both a normal-looking EEG "
    "and closed eyes."
)


@dataclass(frozen=True)
class ExportedGraph:
    model: str
    trained_on: str
    labels: tuple[str, ...]
    vectors: Path
    limits: str = _LIMITS


def export(model: str, out: Path, sfreq: float, labels: Sequence[str] | None) -> ExportedGraph:
    """`labels` are the amplifier's channels in order; by default, the model's electrodes."""
    if out.suffix.lower() != ".onnx" or out.is_dir() or not out.absolute().parent.is_dir():
        raise UsageError(f"--out must name an .onnx file in a folder that exists, not {out}")
    if (out.absolute().parent / "manifest.json").exists() and out.stem in ("features", "head"):
        raise UsageError(f"that would overwrite {out}, which is part of a bundle")
    check_command(load_model(model), "score")
    bundle, sfreq = load_bundle(locate(model), ALL_METHODS), check_sfreq(sfreq)
    labels = tuple(labels or bundle.settings.signal.electrodes)
    with bundle.naming_refusals():
        graph = build(bundle, sfreq, labels)

    session, cases, results = Graph(graph.SerializeToString(), "the graph"), [], []
    for name, uv in vectors.simulated_inputs(bundle, sfreq, labels).items():
        results.append(vectors.runtime_answer(bundle, uv, sfreq, labels))
        expected = vectors.as_outputs(results[-1])
        if wrong := vectors.disagreements(expected, session.run({"eeg_uv": uv})):
            raise InterictalError(
                f"the graph disagrees with the runtime on {name} input: {wrong[0]}"
            )
        samples = base64.b64encode(uv.astype("<f4").tobytes()).decode()
        cases.append({"name": name, "shape": uv.shape, "expected": expected, "eeg_uv": samples})

    card = (locate(model) / CARD).read_text("utf-8")
    onnx.helper.set_model_props(graph, _metadata(bundle, sfreq, labels, card, results[0]))
    vectors_path = out.with_suffix(".vectors.json")
    about = {"version": 1, "data": "simulated", "tolerance": vectors.TOLERANCE, "cases": cases}
    atomic.write_file(vectors_path, json.dumps(about, indent=1).encode())
    atomic.write_file(out, graph.SerializeToString(deterministic=True))
    return ExportedGraph(bundle.name, bundle.trained_on, labels, vectors_path)


def build(bundle: Bundle, sfreq: float, labels: tuple[str, ...]) -> onnx.ModelProto:
    """A refusal continues a sentence about the model."""
    cleaning = bundle.settings.cleaning
    if cleaning.needs_whole_file:
        step = "ICA" if cleaning.ica != "off" else "sleep staging"
        raise RefusalError(f"needs {step}, which a standard ONNX graph cannot do")
    inputs = {
        "eeg_uv": argument(np.float32, len(labels), "samples"),
        "use": argument(np.bool_, "flags"),
        "age_years": argument(np.float32),
    }
    # The builder warns of each shape that it cannot work out. The vectors check the graph instead.
    with warnings.catch_warnings(action="ignore"), ar.with_operators():
        amplifier = Amplifier(inputs["eeg_uv"], sfreq, labels)
        graph = spox.build(inputs, answer(bundle, amplifier, inputs["use"], inputs["age_years"]))
    for name, value in _DEFAULTS.items():
        graph.graph.initializer.append(onnx.numpy_helper.from_array(value, name))
    graph.ir_version = IR_VERSION
    graph.producer_name, graph.producer_version = "interictal", __version__
    onnx.checker.check_model(graph)
    return graph


def _metadata(
    bundle: Bundle, sfreq: float, labels: tuple[str, ...], card: str, example: Result
) -> dict[str, str]:
    def codes(names: Sequence[str]) -> str:
        return "; ".join(f"{number}: {name}" for number, name in enumerate(names))

    meaning = wording.meaning(example) if example.status == "ok" else ""
    not_ranked = example.details.get("not_ranked")
    return {
        "model": bundle.name,
        "manifest_sha256": bundle.manifest.sha256,
        "sfreq_hz": repr(sfreq),
        "channels": json.dumps(labels),
        "unit": "microvolts",
        "input.eeg_uv": "float32 (channels, samples), without a gap. NaN is a missing sample.",
        "input.use": "Optional. bool (samples): true where the time may be used.",
        "input.age_years": "Optional. float32 scalar, for a model whose reference follows age.",
        "output.score": f"The {example.score_name}, or NaN if refused or withheld. {meaning}",
        "output.percentile": f"Always NaN, since {not_ranked}."
        if not_ranked
        else "The share of the healthy reference people who score lower, 0 to 100; or NaN.",
        "output.seconds_used": "The clean EEG that the score rests on; 0 if refused.",
        "output.category": f"-1: none; {codes(CATEGORIES)}",
        "output.status": codes(STATUSES),
        "trained_on": bundle.trained_on,
        "limits": _LIMITS,
        "model_card": card,
    }
