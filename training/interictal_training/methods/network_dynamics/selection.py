"""Choose candidate features: by the grouped search of Myers et al. 2023, or their final twenty."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.background.methods.network_dynamics import (
    NETWORK_METRICS,
    REDUCTIONS,
    NetworkDynamics,
    metric_names,
    statistic_names,
)
from interictal.bundle.settings import Settings
from interictal.errors import SettingsError
from interictal.recording.arrays import Floats

PAPER_FEATURES = (
    "fragility, time mean, SD of channels",
    "fragility, time mean, SD of temporal",
    "fragility, PC2, 0.9 quantile of channels",
    "sink connectivity, PC1, SD of channels",
    "sink index, PC1, mean of frontal",
    "sink index, PC1, SD of frontal",
    "sink index, PC1, mean of occipital",
    "source influence, time mean, SD of channels",
    "source influence, time mean, SD of frontal",
    "source influence, PC1, SD of occipital",
    "delta power, time mean, SD of temporal",
    "delta power, PC1, 0.1 quantile of channels",
    "delta power, PC1, mean of frontal",
    "delta power, PC1, SD of occipital",
    "alpha power, time mean, SD of frontal",
    "alpha power, PC1, 0.5 quantile of channels",
    "beta power, time mean, SD of temporal",
    "beta power, PC2, 0.1 quantile of channels",
    "beta power, PC2, 0.9 quantile of channels",
    "beta power, PC2, SD of frontal",
)
_SPLITS, _TRAINING_SHARE, _MOST_ROWS = 10, 0.7, 1000
_TOP_SHARE = 0.05
_PENALTY, _STEPS = 0.1, 25


def paper_features(settings: Settings) -> NDArray[np.intp]:
    names = NetworkDynamics().feature_names(settings)
    if absent := [name for name in PAPER_FEATURES if name not in names]:
        raise SettingsError(f"the paper's features need {absent[0]!r}, which these settings lack")
    return np.array(sorted(map(names.index, PAPER_FEATURES)))


def grouped_search(settings: Settings, z: Floats, positive: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The features with large and steady weights in the best models. `z` is standardised.

    A group is one reduction, by channel or by lobe. In each, every combination of metrics is
    fitted on ten balanced splits, and ranked by its mean AUC on the rest.
    """
    metrics, statistics = metric_names(settings), statistic_names(settings)
    is_network = np.isin(metrics, NETWORK_METRICS)
    numbers = np.arange(z.shape[1]).reshape(len(metrics), len(REDUCTIONS), len(statistics))
    if settings.method.metrics != "all":
        numbers = numbers[is_network == (settings.method.metrics == "network")]
    combinations = np.array(list(product((0, 1), repeat=len(numbers)))[1:], dtype=np.float32)
    across = np.char.endswith(statistics, "of channels")
    splits = _balanced_splits(positive, np.random.default_rng(settings.classifier.seed))

    aucs, evidence = [], []
    for reduction, category in product(range(len(REDUCTIONS)), (across, ~across)):
        if category.any():
            columns = numbers[:, reduction, category].ravel()
            masks = combinations.repeat(category.sum(), axis=1).T
            auc, weights = _fit_all(z[:, columns].astype(np.float32), positive, masks, splits)
            aucs.append(auc)
            evidence.append(np.zeros((len(auc), z.shape[1]), dtype=np.float32))
            steady = np.abs(weights.mean(axis=0)) - weights.std(axis=0)
            evidence[-1][:, columns] = np.maximum(steady, 0).T
    ranked = np.argsort(-np.concatenate(aucs), kind="stable")
    totals = np.concatenate(evidence)[ranked[: max(3, round(_TOP_SHARE * len(ranked)))]].sum(axis=0)
    best = np.argsort(-totals, kind="stable")[: settings.method.candidates]
    return np.sort(best[: max(1, np.count_nonzero(totals[best]))])


def _balanced_splits(
    positive: NDArray[np.bool_], rng: np.random.Generator
) -> list[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]]:
    """Training rows, half from each class; and the test rows of each class."""
    classes = np.flatnonzero(positive), np.flatnonzero(~positive)
    from_each_class = min(max(1, int(_TRAINING_SHARE * min(map(len, classes)))), _MOST_ROWS // 2)
    splits = []
    for _ in range(_SPLITS):
        positives, negatives = map(rng.permutation, classes)
        tested = slice(from_each_class, from_each_class + _MOST_ROWS // 10)
        splits.append(
            (
                np.concatenate([positives[:from_each_class], negatives[:from_each_class]]),
                positives[tested],
                negatives[tested],
            )
        )
    return splits


def _fit_all(
    z: NDArray[np.float32],
    positive: NDArray[np.bool_],
    masks: NDArray[np.float32],
    splits: list[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]],
) -> tuple[Floats, Floats]:
    """Each model's mean AUC, and its ``(splits, features, models)`` weights."""
    aucs, weights = [], []
    for train, positives, negatives in splits:
        weights.append(logistic_weights(z[train] - z[train].mean(axis=0), positive[train], masks))
        high, low = z[positives] @ weights[-1], z[negatives] @ weights[-1]
        aucs.append((high[:, None] > low).mean(axis=(0, 1)))
    return np.mean(aucs, axis=0), np.array(weights)


def logistic_weights(
    x: NDArray[np.float32], positive: NDArray[np.bool_], masks: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Ridge logistic regressions, one for each column of `masks`, all in the same products.

    The search needs 30,000 small fits, which would take minutes one at a time. These are
    Nesterov's steps on centred, balanced data, for which the intercept is near zero.
    """
    curvature = float(np.linalg.eigvalsh(x.T @ x)[-1]) / (4 * len(x)) + _PENALTY
    momentum = (curvature**0.5 - _PENALTY**0.5) / (curvature**0.5 + _PENALTY**0.5)
    signs, back = np.where(positive, 1, -1).astype(np.float32)[:, None], x.T / (2 * len(x))
    weights: Any = np.zeros_like(masks)
    ahead = weights
    for _ in range(_STEPS):
        slope = back @ (np.tanh(x @ ahead / 2) - signs) * masks + _PENALTY * ahead
        weights, earlier = ahead - slope / curvature, weights
        ahead = weights + momentum * (weights - earlier)
    return weights
