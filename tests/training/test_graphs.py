import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import gmean, norm

from interictal.graph import Graph
from interictal.measurement import Measurement
from interictal.methods import METHODS
from interictal.scoring import run_head
from interictal_training.graphs import cdf
from interictal_training.graphs.building import argument, serialise
from interictal_training.graphs.spectra import tapered_power
from interictal_training.methods.alpha_normality import trainer

SETTINGS = METHODS["alpha-normality"].defaults
LIVE = np.ones(8, dtype=bool)


@settings(max_examples=15)
@given(st.integers(16, 700), st.integers(0, 400), st.integers(1, 4), st.integers(0, 999))
def test_the_split_transform_equals_the_fft(samples, padding, count, seed):
    rng, nfft = np.random.default_rng(seed), samples + padding
    tapers, x = rng.normal(size=(count, samples)), rng.normal(size=(3, samples)).astype("f4")
    bins = np.unique(rng.integers(0, nfft // 2 + 1, 30))
    signals = argument(np.float32, "signals", samples)
    graph = Graph(serialise({"x": signals}, {"p": tapered_power(signals, tapers, nfft, bins)}), "")
    expected = (np.abs(np.fft.rfft(x[:, None] * tapers, nfft)) ** 2).sum(axis=1)[:, bins]
    np.testing.assert_allclose(graph.run({"x": x})["p"], expected, rtol=1e-4, atol=1e-6 * samples)


def test_a_sine_wave_has_all_its_power_in_its_band():
    hz = np.repeat([9.0, 12.0, 20.0, 0.0], 2)[:, None]
    windows = (9000 * np.sin(2 * np.pi * hz * np.arange(1280) / 128)).astype("i4")[None]
    features = Graph(trainer.feature_graph(SETTINGS), "").run({"windows": windows})["features"]
    assert np.isfinite(features).all()
    np.testing.assert_allclose(
        np.exp(features[0, ::2]), [[1, 0], [0, 1], [0, 0], [0, 0]], atol=3e-3
    )


def person(features):
    return [Measurement(features.astype("f4"), np.empty(0), LIVE, "all", np.empty((0, 8), "u1"))]


@pytest.fixture(scope="module")
def head():
    return trainer.head_graph(SETTINGS)


@pytest.fixture(scope="module")
def tables():
    """Fitted on exactly normal features."""
    values = norm.ppf((np.arange(4000) + 0.5) / 4000)
    return trainer.fit_distributions(
        SETTINGS, [person(np.broadcast_to(values[:, None, None], (4000, 8, 2)))]
    )


def test_the_head_is_equations_1_and_2(head, tables):
    features = np.random.default_rng(0).uniform(-2, 2, (7, 8, 2)).astype("f4")
    outputs, chances = run_head(head, tables, features, LIVE), norm.cdf(features)
    chosen = (chances, chances[:, :4], chances[:, :4, 1:])
    expected = [gmean(some.reshape(7, -1), axis=1).mean() for some in chosen]
    np.testing.assert_allclose(outputs["scores"], expected, atol=2e-4)
    np.testing.assert_allclose(outputs["channel_scores"], gmean(chances, axis=2).mean(0), atol=2e-4)


@pytest.mark.parametrize(("value", "expected"), [(-99, 1 / 512), (99, 511 / 512), (0, 0.5)])
def test_values_beyond_the_reference_give_neither_0_nor_1(head, tables, value, expected):
    scores = run_head(head, tables, np.full((3, 8, 2), value, "f4"), LIVE)["scores"]
    np.testing.assert_allclose(scores, expected, rtol=1e-4)


def test_a_long_recording_weighs_no_more_than_a_short_one(head):
    rng = np.random.default_rng(0)
    people = [person(rng.normal(-5, 0.1, (500, 8, 2))), person(rng.normal(5, 0.1, (50, 8, 2)))]
    scores = run_head(
        head, trainer.fit_distributions(SETTINGS, people), np.zeros((1, 8, 2), "f4"), LIVE
    )["scores"]
    np.testing.assert_allclose(scores, 0.5, atol=0.01)


@pytest.mark.parametrize("value", [0.0, -27.6])
def test_knots_rise_even_when_all_values_are_equal(value):
    assert (np.diff(cdf.fit_knots(np.full(9, value, "f4"), np.ones(9))) > 0).all()
