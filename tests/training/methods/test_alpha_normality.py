import numpy as np
import pytest
from scipy.stats import gmean, norm

from interictal.background.measurement import Measurement
from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.graphs import Graph, run_head
from interictal_training.methods.alpha_normality import fit, graphs

pytestmark = pytest.mark.quick

SETTINGS = BACKGROUND_METHODS["alpha-normality"].defaults
WORKING = np.ones(8, dtype=bool)


def test_a_sine_wave_has_all_its_power_in_its_band():
    hz = np.repeat([9.0, 12.0, 20.0, 0.0], 2)[:, None]
    windows = (9000 * np.sin(2 * np.pi * hz * np.arange(1280) / 128)).astype("i4")[None]
    features = Graph(graphs.feature_graph(SETTINGS), "").run({"windows": windows})["features"]
    assert np.isfinite(features).all()
    np.testing.assert_allclose(
        np.exp(features[0, ::2]), [[1, 0], [0, 1], [0, 0], [0, 0]], atol=3e-3
    )


def person(features):
    return [Measurement(features.astype("f4"), np.empty(0), WORKING, "all", np.empty((0, 8), "u1"))]


@pytest.fixture(scope="module")
def head():
    return graphs.head_graph(SETTINGS)


@pytest.fixture(scope="module")
def tables():
    """Fitted on exactly normal features."""
    values = norm.ppf((np.arange(4000) + 0.5) / 4000)
    return fit.fit_distributions(
        SETTINGS, [person(np.broadcast_to(values[:, None, None], (4000, 8, 2)))]
    )


def test_the_head_is_equations_1_and_2(head, tables):
    features = np.random.default_rng(0).uniform(-2, 2, (7, 8, 2)).astype("f4")
    outputs, chances = run_head(head, tables, features, WORKING), norm.cdf(features)
    chosen = (chances, chances[:, :4], chances[:, :4, 1:])
    expected = [gmean(probabilities.reshape(7, -1), axis=1).mean() for probabilities in chosen]
    np.testing.assert_allclose(outputs["scores"], expected, atol=2e-4)
    np.testing.assert_allclose(outputs["channel_scores"], gmean(chances, axis=2).mean(0), atol=2e-4)


@pytest.mark.parametrize(("value", "expected"), [(-99, 1 / 512), (99, 511 / 512), (0, 0.5)])
def test_values_beyond_the_reference_give_neither_0_nor_1(head, tables, value, expected):
    scores = run_head(head, tables, np.full((3, 8, 2), value, "f4"), WORKING)["scores"]
    np.testing.assert_allclose(scores, expected, rtol=1e-4)


def test_a_long_recording_weighs_no_more_than_a_short_one(head):
    rng = np.random.default_rng(0)
    people = [person(rng.normal(-5, 0.1, (500, 8, 2))), person(rng.normal(5, 0.1, (50, 8, 2)))]
    scores = run_head(
        head, fit.fit_distributions(SETTINGS, people), np.zeros((1, 8, 2), "f4"), WORKING
    )["scores"]
    np.testing.assert_allclose(scores, 0.5, atol=0.01)
