import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from interictal.usable.quality.faults import Fault
from interictal.usable.quality.outliers import Outliers


def joint_probability(epochs):
    """Minus the log-likelihood of each row, under the histogram of all rows."""
    bins = np.floor(999 * (epochs - epochs.min()) / np.ptp(epochs)).astype(int)
    share = {b: np.mean(bins == b) for b in np.unique(bins)}
    return [-sum(np.log(share[b]) for b in row) for row in bins]


def rejected_by_eeglab(x):
    """``(2, epochs, channels)``, by the two tests as their descriptions give them."""
    joined = x.reshape(len(x), -1)
    local = [[joint_probability(c) for c in x.swapaxes(0, 1)], stats.kurtosis(x, axis=2).T]
    overall = [[joint_probability(row[None])[0] for row in joined], stats.kurtosis(joined, axis=1)]
    far = [np.abs(stats.zscore(scores, axis=-1, ddof=1)) > 3 for scores in (local, overall)]
    return far[0].swapaxes(1, 2) | far[1][..., None]


@settings(max_examples=15)
@given(st.integers(0, 9999))
def test_both_tests_equal_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(0, 3000, (30, 3, 200)).astype(np.int32)
    x[4, 1] *= 3
    x[9, 2, 50] = 25_000
    outliers = Outliers(list(x), 3)
    found = np.array(outliers.faults)
    np.testing.assert_array_equal(
        [found & Fault.improbable > 0, found & Fault.kurtosis > 0], rejected_by_eeglab(x)
    )
    assert found[4, 1] & Fault.improbable
    assert found[9, 2] & Fault.kurtosis
    np.testing.assert_array_equal([outliers.judge(window) for window in x], found)


def test_ten_windows_or_equal_ones_have_no_outlier():
    x = np.random.default_rng(0).normal(0, 3000, (10, 2, 200)).astype(np.int32)
    x[0] *= 50
    assert not np.any(Outliers(list(x), 3).faults)
    assert not np.any(Outliers([x[1]] * 30, 3).faults)
