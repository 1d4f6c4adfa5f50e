"""Let a healthy reference follow age, where that predicts people who were left out."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from interictal.recording.arrays import Floats, Indices

_FEWEST_AGED = 20
_LEAST_GAIN = 0.05  # of the squared error
_MOST_P = 0.01
_FOLDS = 5


def age_slopes(scores: Floats, ages: Floats, sites: Sequence[str]) -> Floats:
    """Each variant's change in a year, or 0, from ``(people, variants)``. An age may be NaN.

    With several sites a whole site is left out, so that a site's effect cannot pass for age's.
    """
    slopes = np.zeros(scores.shape[1])
    for variant, values in enumerate(scores.T):
        known = np.isfinite(values + ages)
        if known.sum() < _FEWEST_AGED or np.ptp(ages[known]) == 0 or np.ptp(values[known]) == 0:
            continue
        folds = np.unique(np.array(sites)[known], return_inverse=True)[1]
        if folds.max() == 0:
            folds = np.arange(known.sum()) % _FOLDS
        line = stats.linregress(ages[known], values[known])
        if line.pvalue < _MOST_P and _gain(ages[known], values[known], folds) >= _LEAST_GAIN:
            slopes[variant] = line.slope
    return slopes


def at_age_zero(scores: Floats, ages: Floats, slopes: Floats) -> Floats:
    """Someone of unknown age is taken to be of the mean age."""
    return scores - np.outer(np.nan_to_num(ages, nan=float(np.nanmean(ages))), slopes)


def _gain(ages: Floats, values: Floats, folds: Indices) -> float:
    """The share of the squared error that the line saves, when it is used as the runtime does."""
    with_line = without_line = 0.0
    for fold in np.unique(folds):
        train, test = folds != fold, folds == fold
        predicted = np.full(test.sum(), values[train].mean())
        without_line += np.square(values[test] - predicted).sum()
        if np.ptp(ages[train]) > 0:
            within = np.clip(ages[test], ages[train].min(), ages[train].max())
            predicted = np.polyval(np.polyfit(ages[train], values[train], 1), within)
        with_line += np.square(values[test] - predicted).sum()
    return 1 - with_line / without_line
