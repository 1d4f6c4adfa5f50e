"""`export-onnx` against the runtime, and without this package."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
import whole_graph as benchmark

import interictal
import quality_vectors
from firmware import run
from interictal import InterictalError, Recording
from interictal.bundle.graphs import Graph
from interictal.recording.electrodes import EPOC, TEN_TWENTY
from interictal_training.export.whole import arithmetic, file, product, vectors
from interictal_training.export.whole.front_end import FrontEndGraph
from interictal_training.graphs.building import argument, serialise
from interictal_training.simulation.eeg import Person, simulate
from needs import missing, program

EXAMPLES = Path(__file__).parents[3] / "examples/onnx"


@pytest.mark.parametrize("sfreq", [100, 128, 199.75, 1000])
def test_the_front_end_gives_the_runtimes_bits(model, sfreq):
    uv = np.random.default_rng(0).normal(2e4, 50, (14, round(21 * sfreq))).astype(np.float32)
    uv[0, 5:30], uv[1, ::7] = np.nan, 1e9
    recording, steps = (
        Recording.from_array(uv, sfreq, model.electrodes),
        model._bundle.preprocessing,
    )
    montage = steps.montage(recording.wiring, recording.channels)
    inputs = {"uv": argument(np.float32, 14, "samples"), "first": argument(np.int64)}
    with arithmetic.with_operators():
        window = FrontEndGraph(steps.coefficients, steps.signal, montage, sfreq).window(
            *inputs.values()
        )
    graph = Graph(serialise(inputs, {"signals": window.signals}), "the front end")
    ours = steps.cutter(montage, recording.channels).front_end
    for first in (0, 333, 1400):
        expected = ours.read(recording.read_uv, recording.runs[0], first, 1280)
        np.testing.assert_array_equal(
            graph.run({"uv": uv, "first": np.array(first)})["signals"], expected
        )


@pytest.mark.parametrize(("name", "count"), [("alpha-normality-1020", 40), ("combined-1020", 12)])
def test_the_reference_vectors_cost_the_same_windows(model, name, count):
    tested, seen = interictal.load_model(name), set()
    for uv in quality_vectors.vectors(model.electrodes, 250, count):
        result, wrong = benchmark.compare(tested, Recording.from_array(uv, 250, model.electrodes))
        assert wrong == []
        seen |= {result.status, *result.details.get("rejected_for", ())}
    faults = {"flat", "clipped", "huge", "pop", "muscle", "missing", "calibration", "noise"}
    assert seen >= ({"ok", "refused"} | faults if count == 40 else {"ok"})


@pytest.mark.parametrize(
    "name",
    ["combined-core", "network-dynamics-epoc", "spectral-entropy-epoc", "tensor-factors-epoc"],
)
def test_real_recordings_get_the_runtimes_answer(data, name):
    model, paths = interictal.load_model(name), sorted((data / "guinea-bissau").glob("*.edf"))
    assert [benchmark.compare(model, interictal.read(path))[1] for path in paths[::19]] == [[]] * 4


def test_the_optional_input_marks_the_time_to_use(model):
    eeg = simulate(0, 90, 250, person=Person(alpha_uv=8, eyes_open_s=((30.5, 52.3),)))
    graph = file.build(model._bundle, 250, TEN_TWENTY).SerializeToString()
    session, times_s = onnxruntime.InferenceSession(graph), np.arange(90 * 250) / 250

    def outputs(**more):
        values = session.run(None, {"eeg_uv": eeg.uv.astype(np.float32), **more})
        return dict(zip([node.name for node in session.get_outputs()], values, strict=True))

    expected = product.as_outputs(model.score(eeg.recording()))
    assert vectors.disagreements(expected, outputs(use=(times_s < 30.5) | (times_s >= 52.3))) == []
    assert vectors.disagreements(expected, outputs()) != []
    assert np.isnan([outputs(use=use)["score"] for use in (times_s < 0, times_s[:9000] >= 0)]).all()


def test_a_bundle_that_needs_ica_and_a_detector_are_refused_by_name(cli, model, tmp_path):
    settings = model._bundle.settings.changed({"cleaning": {"ica": "non-brain"}})
    bundle = replace(model._bundle, manifest=replace(model._bundle.manifest, settings=settings))
    with pytest.raises(InterictalError, match="needs ICA"):
        file.build(bundle, 250, TEN_TWENTY)
    done = cli(
        "export-onnx", "coherence-seizure-1020", "--sfreq", 250, "--out", tmp_path / "a.onnx"
    )
    assert (done.code, "detects seizures" in done.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("name", ["combined-core", "spectral-entropy-epoc", "tensor-factors-epoc"])
def test_plain_python_and_javascript_reproduce_the_vectors(tmp_path, name):
    if not (EXAMPLES / "node_modules").is_dir():
        missing("onnxruntime-web is not installed; .ci/run installs it")
    exported = file.export(name, tmp_path / "a.onnx", 250, EPOC)
    graph = onnx.load(tmp_path / "a.onnx")
    metadata = {entry.key: entry.value for entry in graph.metadata_props}
    assert (json.loads(metadata["channels"]), name in metadata["model_card"]) == (list(EPOC), True)
    assert [(entry.domain, entry.version <= 17) for entry in graph.opset_import] == [("", True)]
    alone = shutil.copy(EXAMPLES / "check.py", tmp_path)
    assert "Trained on" in run(sys.executable, alone, tmp_path / "a.onnx")
    assert "too-short: score NaN" in run(
        program("node"), EXAMPLES / "check.mjs", tmp_path / "a.onnx"
    )
    exported.vectors.write_text(
        exported.vectors.read_text().replace('"category": -1', '"category": 2')
    )
    run(sys.executable, alone, tmp_path / "a.onnx", codes=[1])
