"""The pieces that the methods' graphs share."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interictal.bundle.graphs import Graph
from interictal_training.graphs import cdf
from interictal_training.graphs.building import argument, serialise
from interictal_training.graphs.spectra import tapered_power

pytestmark = pytest.mark.quick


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


@pytest.mark.parametrize("value", [0.0, -27.6])
def test_knots_rise_even_when_all_values_are_equal(value):
    assert (np.diff(cdf.fit_knots(np.full(9, value, "f4"), np.ones(9))) > 0).all()
