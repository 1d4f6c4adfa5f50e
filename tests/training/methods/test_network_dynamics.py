from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

import interictal
import network_oracle
from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.graphs import Graph
from interictal.recording.spans import ALL_TIME
from interictal_training.graphs import algebra
from interictal_training.graphs.building import argument, floats, serialise, stack
from interictal_training.methods.network_dynamics import graphs, selection

pytestmark = pytest.mark.quick

METHOD = BACKGROUND_METHODS["network-dynamics"]
SETTINGS = METHOD.defaults
NAMES = METHOD.feature_names(SETTINGS)
A = np.array([[0.5, 0.2, 0], [0.1, 0.4, 0.3], [0.4, 0.15, 0.6]])


def through(build, x):
    """Run a piece of graph on float64 matrices."""
    given = argument(np.float64, "batch", *x.shape[1:])
    return Graph(serialise({"x": given}, {"y": build(given)}), "").run({"x": x})["y"]


@pytest.fixture(scope="module")
def bundle():
    return interictal.load_model("network-dynamics-1020")._bundle


def outputs(bundle, counts, working=None):
    working = np.ones(14, bool) if working is None else working
    return bundle.outputs(bundle.feature_graph.features(counts, working), working)


def values(bundle, counts, working=None):
    return outputs(bundle, counts, working)["values"]


def windows_of(bundle, recording):
    cutter = bundle.preprocessing.cutter(
        bundle.preprocessing.montage(recording.wiring, recording.channels), recording.channels
    )
    batches = cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME))
    return np.concatenate([windows.counts for windows in batches])


def test_the_three_by_three_vectors():
    def build(a):
        norms, working = graphs.perturbation_norms(a, 3, 1.25), floats(np.ones(3))
        return stack(
            [norms, graphs.fragility(norms, working), *graphs.source_sink(a, 3, working)], 1
        )

    expected = [
        (0.651656, 0.605084, 0.465726),
        (0, 0.071467, 0.285319),
        (1 / 3, 2 / 3, 1),
        (0.904762, 0.666667, 1),
        (0.36, 0.72, 1),
        (0.108571, 0.32, 1),
    ]
    np.testing.assert_allclose(through(build, A[None])[0], expected, atol=2e-6)


def test_a_perturbation_of_that_size_puts_an_eigenvalue_at_the_target_and_a_smaller_one_does_not():
    a = np.random.default_rng(0).normal(0, 0.2, (8, 8))
    norms = through(lambda m: graphs.perturbation_norms(m, 8, 1.25), a[None])[0]
    for column, row in enumerate(np.linalg.inv(a - 1.25 * np.eye(8))):
        change = np.outer(-row / np.linalg.norm(row) * norms[column], np.eye(8)[column])
        assert np.abs(np.linalg.eigvals(a + change) - 1.25).min() < 1e-5
        assert np.abs(np.linalg.eigvals(a + 0.9 * change) - 1.25).min() > 1e-3


@settings(max_examples=10)
@given(st.integers(0, 9999), st.integers(2, 19))
def test_the_inverse_and_the_leading_component_equal_numpys(seed, size):
    x = np.random.default_rng(seed).normal(size=(4, size, 40))
    covariances = x @ x.swapaxes(1, 2) / 40
    np.testing.assert_allclose(
        through(lambda m: algebra.inverse(m, size), covariances),
        np.linalg.inv(covariances),
        atol=1e-9,
    )
    found = through(lambda m: algebra.leading_component(m, size), covariances)[..., 0]
    eigenvalues, vectors = np.linalg.eigh(covariances)
    np.testing.assert_allclose(
        np.abs(found), np.abs(vectors[..., -1]) * eigenvalues[:, -1:] ** 0.5, atol=1e-8
    )
    assert (found.max(axis=1) >= -found.min(axis=1)).all()


@pytest.mark.parametrize("dead", [[], [3, 12]])
def test_real_windows_equal_a_plain_loop(bundle, data, dead):
    counts = windows_of(bundle, interictal.read(data / "healthy-1020" / "mum01-closed.edf"))[:6]
    working = ~np.isin(np.arange(14), dead)
    channels = [name for name, ok in zip(SETTINGS.signal.channels, working, strict=True) if ok]
    lobes = [
        [channels.index(n) for n in own if n in channels] for own in SETTINGS.method.lobes.values()
    ]
    # The ridge follows the mean power of all channels, in which a dead one counts as zero.
    ridge = bundle.settings.method.ridge * working.mean()
    matrices = network_oracle.metric_matrices(np.hstack(counts[:, working]) / 256, ridge)
    expected = np.concatenate([network_oracle.features(matrix, lobes) for matrix in matrices])
    found = values(bundle, counts, working)
    assert len(found) == len(set(NAMES)) == 9 * 39
    np.testing.assert_allclose(found[: 5 * 39], expected[: 5 * 39], atol=2e-4)
    # MNE weighs its tapers by their eigenvalues, and Chronux and we do not.
    np.testing.assert_allclose(found[5 * 39 :], expected[5 * 39 :], atol=0.1)


@pytest.mark.parametrize("rank", [0, 1, 5])
def test_rank_deficient_data_give_finite_features(bundle, rank):
    rng = np.random.default_rng(0)
    counts = rng.normal(size=(14, rank)) @ rng.normal(0, 3000, (3, rank, 2000))
    assert np.isfinite(values(bundle, counts.astype(np.int32))).all()


def test_a_planted_sink_is_found(bundle):
    a = 0.4 * np.eye(14)
    a[5, np.arange(14) != 5] = 0.35
    x = np.random.default_rng(0).normal(0, 2000, (6000, 14))
    for t in range(1, len(x)):
        x[t] += a @ x[t - 1]
    counts, working = x.reshape(3, 2000, 14).swapaxes(1, 2).astype(np.int32), np.ones(14, bool)
    maps = outputs(bundle, counts, working)["maps"]
    assert maps[1].argmax() == 5
    assert maps[1, 5] > 0.9


def test_the_length_of_a_recording_does_not_show(bundle, eeg):
    counts = windows_of(bundle, eeg.recording())
    np.testing.assert_allclose(
        values(bundle, np.tile(counts, (8, 1, 1))), values(bundle, counts), atol=1e-5
    )


def test_without_patients_there_are_maps_and_percentiles_but_no_probability(eeg):
    result = interictal.load_model("network-dynamics-1020").score(eeg.recording())
    assert (result.category, result.score_name) == (None, "spread of fragility")
    fragility = result.details["maps"]["fragility"]
    assert result.score == pytest.approx(
        np.std([place["value"] for place in fragility.values()]), abs=1e-5
    )
    assert all(0 <= place["percentile"] <= 100 for place in (*fragility.values(), vars(result)))


def test_the_batched_fits_are_ridge_logistic_regressions():
    rng, positive = np.random.default_rng(0), np.arange(60) < 30
    x = (rng.normal(size=(60, 6)) + np.outer(positive, [1, 0, -1, 0, 0.5, 0])).astype("f4")
    x -= x.mean(axis=0)
    masks = np.array([[1, 1, 1, 1, 1, 1], [1, 1, 0, 0, 1, 0]], "f4").T
    for found, mask in zip(selection.logistic_weights(x, positive, masks).T, masks.T, strict=True):
        expected = LogisticRegression(C=1 / 6, fit_intercept=False).fit(x * mask, positive).coef_[0]
        np.testing.assert_allclose(found, expected, atol=2e-3)


def test_the_search_finds_planted_features_and_keeps_to_the_allowed_metrics():
    z, positive = np.random.default_rng(0).normal(size=(80, 351)), np.arange(80) < 40
    planted = [
        NAMES.index("fragility, PC1, SD of frontal"),
        NAMES.index("beta power, PC1, mean of temporal"),
    ]
    z[np.ix_(positive, planted)] += 1.5
    assert {*planted} <= {*selection.grouped_search(SETTINGS, z, positive)}
    network = replace(SETTINGS, method=replace(SETTINGS.method, metrics="network"))
    assert not any(
        "power" in NAMES[index] for index in selection.grouped_search(network, z, positive)
    )


def test_the_papers_preset_is_twenty_features_of_which_ten_are_spectral():
    chosen = {NAMES[index] for index in selection.paper_features(SETTINGS)}
    assert (len(chosen), sum("power" in name for name in chosen)) == (20, 10)
