"""The screen's graphs against SciPy, and its limits."""

import numpy as np
import pytest
from scipy import signal

import interictal
from interictal.bundle.graphs import FeatureGraph, Graph, run_head
from interictal.bundle.shipped import FOLDER
from interictal.screen import method
from interictal.screen.layout import pair_weights
from interictal_training.commands import screen
from interictal_training.config import read_config
from interictal_training.methods.screen import graphs, network

ALL = np.ones(16, dtype=bool)


@pytest.fixture(scope="module")
def features():
    weights = {name: np.zeros(shape) for name, shape in network.weight_shapes().items()}
    graph = FeatureGraph(graphs.feature_graph(method.Screen.defaults, weights), "")
    return lambda uv: graph.features(np.rint(256 * uv).astype(np.int32), ALL)


@pytest.mark.quick
def test_spectra_and_swings_equal_scipys(features):
    uv = np.random.default_rng(0).normal(0, 20, (2, 16, 1280)).round()
    pairs = pair_weights() @ uv
    _, density = signal.periodogram(pairs, 128, "hann", detrend=False)
    computed = features(uv)
    np.testing.assert_allclose(
        computed[..., 1:300], 0.1 * density[..., 1:300], rtol=1e-2, atol=1e-4
    )
    swings = np.ptp(pairs.reshape(2, 16, 10, 128), axis=-1)
    np.testing.assert_allclose(computed[..., method.SWINGS], swings, rtol=1e-5)


def test_the_head_gives_the_ratios_of_a_known_spectrum_and_ignores_a_line():
    head = Graph(graphs.head_graph(), "")
    flat = np.ones((3, 16, method.COLUMNS), dtype=np.float32)
    flat[:, :8] *= 4
    flat[:, :, 51:54] = 1000
    outputs = run_head(head, interictal.load_model("screen-1020")._bundle.tables, flat, ALL)
    scores = dict(zip(method.BACKGROUND_MEASURES, outputs["scores"], strict=True))
    slowing = np.log10(35 / np.log(2) / (50 * np.exp(np.euler_gamma)))
    assert scores["slowing"] == pytest.approx(slowing, abs=1e-4)
    assert scores["voltage asymmetry"] == pytest.approx(np.log10(2), abs=1e-4)
    assert scores["focal slowing"] == pytest.approx(0.1, abs=1e-4)


def test_a_trained_screen_has_the_limits_of_its_healthy_people(cohort, eeg, tmp_path):
    (tmp_path / "c.toml").write_text(
        "[method]\nslowing_quantile = 1\nlowest_limits = {slowing = -9}\n"
    )
    config = read_config("screen", tmp_path / "c.toml")
    manifest, measured = screen.train(config, cohort / "cohort.tsv", tmp_path / "mine")
    healthy = [r.measurement.features[0, 0] for r in measured.recordings if r.entry.healthy]
    assert np.load(tmp_path / "mine/tables/limits.npy")[0] == pytest.approx(max(healthy), abs=1e-4)
    patients, controls = manifest.validation["groups"]
    assert (patients["slowing"] >= 10, controls["slowing"] <= 2) == (True, True)  # less alpha
    assert interictal.load_model(tmp_path / "mine").screen(eeg.recording()).seconds_judged == 60
    assert (tmp_path / "mine/features.onnx").read_bytes() == (
        FOLDER / "screen-1020/features.onnx"
    ).read_bytes()
    assert "network is that of screen-1020" in manifest.provenance.trained_on
