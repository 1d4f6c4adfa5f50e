"""Fit the two detectors: one on the changes, and one on their principal components."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.stats import rankdata

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats, Singles
from interictal_training.methods.coherence_seizure.graphs import mirror_order
from interictal_training.methods.coherence_seizure.runs import DetectorRun
from interictal_training.methods.coherence_seizure.selection import Logistic, backward

FEWEST_PATIENTS = 3
_INNER_FOLDS = 3
_MOST_ROWS = 2500  # of each class; neighbouring windows say much the same


@dataclass(frozen=True)
class Detectors:
    """`weights` is ``(features, 2)``, for a left-sided seizure. `offsets` hold the thresholds."""

    weights: Floats
    offsets: Floats
    kept: tuple[int, ...]
    # For each detector, each round's number of features and the share of seizures that it found.
    selection: tuple[Floats, ...] = ()

    def tables(self) -> Arrays:
        return {
            "weights": self.weights.astype(np.float32),
            "offsets": self.offsets.astype(np.float32),
        }


def fit_detectors(settings: Settings, runs: Sequence[DetectorRun]) -> Detectors:
    runs = [run for run in runs if run.judged.any()]
    patients = sorted({run.subject for run in runs if run.ictal.any()})
    if len(patients) < FEWEST_PATIENTS - 1 or not any(run.quiet.any() for run in runs):
        raise InterictalError(
            f"too little to train on: {len(patients)} patient(s) with a seizure that follows a "
            "clean baseline; it needs two, and time without seizures"
        )
    order = mirror_order(settings)
    x, positive, owners = _training_rows(runs, order)
    # A frozen scale, the same on both sides. Nothing is subtracted, so that 0 stays "no change".
    scale = np.square(x[~positive]).mean(axis=0)
    scale = np.sqrt((scale + scale[order]) / 2) + np.float32(1e-6)
    x /= scale
    components = _components(x, settings.method.components)
    fold_of, row_folds = _inner_folds(runs, patients, owners, positive)
    folds = min(_INNER_FOLDS, len(patients))
    # One column for each inner fold, and the last for everyone.
    lateral = np.zeros((len(order), folds + 1), dtype=np.float32)
    for fold in range(folds + 1) if settings.method.asymmetry else ():
        lateral[:, fold] = _side_weights(x[positive & (row_folds != fold)], order, settings) / scale

    weights, offsets, kept, selection = [], [], [], []
    for z, basis in ((x, np.eye(len(order), dtype=np.float32)), (x @ components, components)):
        to_weights, ridge = basis / scale[:, None], settings.method.ridge
        fits = [Logistic(z[row_folds != k], positive[row_folds != k], ridge) for k in range(folds)]
        rounds = _rounds(fits, to_weights, lateral[:, :-1])
        features, threshold, rates = _best_round(settings, runs, fold_of, order, rounds)
        selection.append(np.array([[len(columns) for columns, _, _ in rounds], rates]))
        final = Logistic(z[:, features], positive, ridge).weights
        weights.append(to_weights[:, features] @ final[1:] + lateral[:, -1])
        offsets.append(final[0] - threshold)
        kept.append(len(features))
    return Detectors(np.transpose(weights), np.array(offsets), tuple(kept), tuple(selection))


def _components(x: Singles, most: int) -> Singles:
    """The principal components, each scaled to a deviation of 1."""
    count = min(most, *x.shape)
    components = eigh(np.cov(x.T), subset_by_index=(x.shape[1] - count, x.shape[1] - 1))[1]
    return (components / (x @ components).std(axis=0).clip(1e-3)).astype(np.float32)


def _inner_folds(
    runs: Sequence[DetectorRun],
    patients: list[str],
    owners: Iterable[str],
    positive: NDArray[np.bool_],
) -> tuple[dict[str, int], NDArray[np.intp]]:
    """Each subject's fold, and each row's."""
    others = sorted({run.subject for run in runs} - set(patients))
    folds = min(_INNER_FOLDS, len(patients))
    fold_of = {subject: index % folds for index, subject in enumerate(patients + others)}
    row_folds = np.array([fold_of[subject] for subject in owners])
    if any(len(set(positive[row_folds != fold].tolist())) < 2 for fold in range(folds)):
        raise InterictalError("too little to train on: more subjects need time without seizures")
    return fold_of, row_folds


def _rounds(fits: list[Logistic], to_weights: Singles, lateral: Singles) -> list[Any]:
    """For each round of backward selection: its features, and each fold's weights and offset."""
    rounds = []
    for features in backward(fits):
        by_fold = np.zeros((to_weights.shape[1], len(fits)))
        by_fold[features] = np.transpose([fit.weights[1:] for fit in fits])
        weights = to_weights @ by_fold.astype(np.float32) + lateral
        rounds.append((features, weights, [fit.weights[0] for fit in fits]))
    return rounds


def _side_weights(left_sided: Singles, order: NDArray[np.intp], settings: Settings) -> Floats:
    """Log-odds of left against right, from left-minus-right differences. Symmetry gives 0."""
    differences = (left_sided - left_sided[:, order]) / 2
    is_left = np.arange(2 * len(differences)) < len(differences)
    return Logistic(np.vstack([differences, -differences]), is_left, settings.method.ridge).weights[
        1:
    ]


def _training_rows(
    runs: Sequence[DetectorRun], order: NDArray[np.intp]
) -> tuple[Singles, NDArray[np.bool_], list[str]]:
    """Seizures turned to the left. Quiet windows, and seizures of no known side, go both ways."""
    parts, positive, owners = [], [], []
    for ictal in (True, False):
        rows = [np.flatnonzero(run.ictal if ictal else run.quiet) for run in runs]
        every = math.ceil(sum(map(len, rows)) / _MOST_ROWS)
        for run, run_rows in zip(runs, rows, strict=True):
            changes = run.changes[run_rows[::every]]
            side = run.side if ictal else ""
            turned = {"left": slice(0), "right": slice(None), "": slice(1, None, 2)}[side]
            changes[turned] = changes[turned][:, order]
            parts.append(changes)
            positive += [ictal] * len(changes)
            owners += [run.subject] * len(changes)
    return np.concatenate(parts), np.array(positive), owners


def _best_round(
    settings: Settings,
    runs: Sequence[DetectorRun],
    fold_of: dict[str, int],
    order: NDArray[np.intp],
    rounds: Sequence[tuple[NDArray[np.intp], Singles, list[float]]],
) -> tuple[NDArray[np.intp], float, Floats]:
    """The round that finds most seizures of unseen patients, its threshold, and each one's share.

    Every round keeps to the budget of false alarms, so ties go to the better window AUC.
    """
    method = settings.method
    weights = np.stack([by_fold for _, by_fold, _ in rounds], axis=1)
    intercepts = np.array([by_fold for _, _, by_fold in rounds])
    quiet_levels, seizure_levels, whose, windows = [], [], [], ([], [])  # type: ignore[var-annotated]
    for run in runs:
        fold = fold_of[run.subject]
        fold_weights = np.ascontiguousarray(weights[..., fold])
        left, right = run.changes @ fold_weights, run.changes @ fold_weights[order]
        log_odds = np.stack([left, right]) + intercepts[:, fold]
        log_odds[:, ~run.judged] = -np.inf
        windows[0].append(log_odds.max(axis=0)[run.quiet][:: 1 + len(runs) // 50])
        windows[1].append(log_odds.max(axis=0)[run.ictal])
        # An alarm fires at a threshold exactly when the fourth highest of the last ten reaches it.
        padded = np.pad(log_odds, ((0, 0), (method.out_of - 1, 0), (0, 0)), constant_values=-np.inf)
        levels = np.sort(sliding_window_view(padded, method.out_of, axis=1))[..., -method.votes]
        quiet_levels.append(np.where(run.quiet[:, None], levels.max(axis=0), -np.inf))
        true_side = {"left": levels[0], "right": levels[1], "": levels.max(axis=0)}[run.side]
        for start, stop in run.seizures:
            if (during := run.judged & (run.onsets_s >= start) & (run.onsets_s < stop)).any():
                seizure_levels.append(true_side[during].max(axis=0))
                whose.append(run.subject)

    hours = sum(run.quiet.sum() for run in runs) * settings.signal.window_s / 3600
    apart = max(1, round(method.merge_s / settings.signal.window_s))
    floors = _false_alarm_levels(quiet_levels, apart, int(method.false_alarms_per_hour * hours))
    detected = np.array(seizure_levels) > floors
    rates = np.mean(
        [detected[np.array(whose) == who].mean(axis=0) for who in sorted(set(whose))], axis=0
    )
    negatives, positives = map(np.concatenate, windows)
    ranks = rankdata(np.concatenate([positives, negatives]), axis=0)[: len(positives)].sum(axis=0)
    best = int(np.lexsort((-ranks, -rates.round(9)))[0])
    # Any threshold between the false alarms and the weakest seizure found does as well here.
    above = np.array(seizure_levels)[detected[:, best], best]
    weakest = above.min() if len(above) else floors[best] + 1e-3
    return rounds[best][0], float((max(floors[best], weakest - 4) + weakest) / 2), rates


def _false_alarm_levels(levels: Sequence[Floats], apart: int, allowed: int) -> Floats:
    """For each round, the level of the first false alarm beyond those allowed."""
    silence = np.full((apart, levels[0].shape[1]), -np.inf)
    joined = np.concatenate([part for of_run in levels for part in (of_run, silence)])
    for column in joined.T:
        for _ in range(min(allowed, len(column))):
            peak = int(column.argmax())
            column[max(0, peak - apart) : peak + apart + 1] = -np.inf
    return joined.max(axis=0)
