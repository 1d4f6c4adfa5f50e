import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from interictal.screen.rules.fields import moving_mean


@pytest.mark.parametrize("samples", [1, 3, 5, 13, 25, 33, 101])
def test_the_moving_mean_is_that_of_scipy(samples):
    x = np.random.default_rng(samples).normal(0, 50, (2, 3, 70)).astype(np.float32)
    expected = uniform_filter1d(x.astype(float), samples, mode="nearest")
    means = moving_mean(x, samples)
    assert means.dtype == np.float32
    np.testing.assert_allclose(means, expected, atol=1e-4)


def test_a_huge_value_does_not_blur_the_small_ones_after_it():
    power = np.full(200, 1e-3, dtype=np.float32)
    power[0] = 1e9
    np.testing.assert_allclose(moving_mean(power, 25)[13:], 1e-3, rtol=1e-5)
