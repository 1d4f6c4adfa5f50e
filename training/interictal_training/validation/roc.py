"""ROC statistics. A higher value always speaks for the positive class."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from sklearn.metrics import roc_curve

from interictal.recording.arrays import Floats

_DRAWS = 2000
# In cross-validation, A's label helps to score B, and B's helps to score A. Where the labels carry
# no information, each pair thus counts twice, and a statistic has twice its usual variance.
SHARED_TRAINING = math.sqrt(2)


@dataclass(frozen=True)
class FoldScores:
    """The test part of one split: each value's subject number and true class."""

    subjects: NDArray[np.intp]
    positive: NDArray[np.bool_]
    values: Floats


def hull_threshold(values: Floats, positive: NDArray[np.bool_]) -> float:
    """The corner of the ROC's convex hull that a line of slope 1 touches (Youden's index).

    The threshold lies midway between the values on either side of that corner.
    """
    false_rate, true_rate, cuts = roc_curve(positive, values, drop_intermediate=False)
    best = 1 + int(np.argmax((true_rate - false_rate)[1:]))
    return float(cuts[best : best + 2].mean())


def auc_with_interval(
    folds: Sequence[FoldScores], strata: NDArray[np.intp], seed: int, learned: bool = False
) -> tuple[float, tuple[float, float]]:
    """The AUC over pairs that shared a test fold, and its 95% bootstrap interval.

    Values from different folds come from different fits, so they are never compared. Subjects
    are resampled within their stratum, and a draw weighs a subject the same in every fold. The
    interval is widened for a small sample, and for values that were `learned` from the labels.
    """
    rng = np.random.default_rng(seed)
    weights = np.ones((1 + _DRAWS, len(strata)), dtype=np.float32)
    for stratum in np.unique(strata):
        members = np.flatnonzero(strata == stratum)
        chances = np.full(len(members), 1 / len(members))
        weights[1:, members] = rng.multinomial(len(members), chances, _DRAWS)
    wins, pairs = np.zeros((2, len(weights)))
    for fold in folds:
        ups, downs = (weights[:, fold.subjects[side]] for side in (fold.positive, ~fold.positive))
        order = np.sign(fold.values[fold.positive, None] - fold.values[~fold.positive])
        wins += ((ups @ ((order + 1) / 2)) * downs).sum(axis=1)
        pairs += ups.sum(axis=1) * downs.sum(axis=1)
    aucs = wins[pairs > 0] / pairs[pairs > 0]
    freedom = max(len(strata) - 2, 1)
    widening = (
        stats.t.ppf(0.975, freedom) / stats.norm.ppf(0.975) * math.sqrt(len(strata) / freedom)
    )
    if learned:
        widening *= SHARED_TRAINING
    ends = np.percentile(aucs[1:], [2.5, 97.5])
    low, high = np.clip(aucs[0] + widening * (ends - aucs[0]), 0, 1)
    return float(aucs[0]), (float(low), float(high))


def mean_curve(folds: Sequence[FoldScores]) -> Floats:
    """``(3, 101)``: false positive rates, and the folds' mean true positive rate and its SD."""
    grid, curves = np.linspace(0, 1, 101), []
    for fold in folds:
        if 0 < fold.positive.sum() < len(fold.positive):
            false_rate, true_rate, _ = roc_curve(fold.positive, fold.values)
            curves.append(np.interp(grid, false_rate, true_rate))
    return np.array([grid, np.mean(curves, axis=0), np.std(curves, axis=0)])
