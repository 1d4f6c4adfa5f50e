"""Fit boosted trees for a seizure, a line for its side, and thresholds on people left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats, Indices, Singles
from interictal.seizures.alarms import AlarmNotice
from interictal.seizures.rhythm.alarms import AVERAGED, LOG_ODDS_LIMITS, SIDE_WINDOWS, RhythmAlarms
from interictal.seizures.rhythm.layout import SIDE_MARGIN, THRESHOLDS
from interictal_training.methods.coherence_seizure.rhythm.graphs import DEPTH, MEASURES
from interictal_training.methods.coherence_seizure.rhythm.runs import RhythmRun

TREES = 80
_INNER_FOLDS = 3
_SEIZURE_WEIGHT = 25.0  # each seizure counts as so many seizure-free windows
# Real seizures come from few hospitals, so trees could learn their marks, such as muscle. Simulated
# rhythms in everyone else's EEG prevent that. Together they weigh this much of the real ones.
_SIMULATED_SHARE = 0.5
_MOST_QUIET_ROWS = 60  # of a run, spread evenly
_RHYTHM = 8  # the measure that is both a rise and a sharp peak, in the temporal region
_SIDE_COLUMNS = [1, 2, 6, 7, _RHYTHM]  # of the temporal region, at 3 to 9 Hz
_UNSIDED_SHARE = 0.2
# For low, usual and high: the false alarms an hour, and the share of simulated artefacts with one.
_BUDGETS = ((0.0, 0.0), (1 / 12, 0.005), (1.0, 0.05))


@dataclass(frozen=True)
class RhythmFit:
    trees: Any
    side_weights: Floats
    thresholds: Floats
    side_margin: float

    def log_odds(self, run: RhythmRun) -> Floats:
        return _log_odds(self.trees, run)

    def leftness(self, run: RhythmRun) -> Floats:
        return (run.measures[:, 0] - run.measures[:, 1]) @ self.side_weights

    def alarms(
        self, run: RhythmRun, log_odds: Floats, threshold: float, merge_s: float
    ) -> list[AlarmNotice]:
        """By the deployed rules."""
        alarms = RhythmAlarms(threshold, self.side_margin, merge_s)
        notices = alarms.push(run.onsets_s, log_odds, self.leftness(run))
        return notices + alarms.close(float(run.onsets_s.max(initial=0)) + 2)

    def tables(self) -> Arrays:
        return {
            **_tree_tables(self.trees),
            "side_weights": self.side_weights.astype(np.float32),
            THRESHOLDS: self.thresholds,
            SIDE_MARGIN: np.array(self.side_margin),
        }


def fit_rhythm(settings: Settings, runs: Sequence[RhythmRun]) -> RhythmFit:
    real = [run for run in runs if not run.is_planted]
    patients = sorted({r.subject for r in real if any(r.during(s).any() for s in r.seizures)})
    if len(patients) < 2 or not any(run.quiet.any() for run in runs):
        raise InterictalError(
            f"too little to train on: {len(patients)} patient(s) with a seizure that follows 30 s "
            "of baseline; it needs two, and time without seizures"
        )
    others = sorted({run.subject for run in runs} - set(patients))
    folds = min(_INNER_FOLDS, len(patients))
    fold_of = {subject: index % folds for index, subject in enumerate(patients + others)}
    inner = [_fit_trees([run for run in runs if fold_of[run.subject] != k]) for k in range(folds)]
    unseen = [_log_odds(inner[fold_of[run.subject]], run) for run in runs]
    thresholds = _thresholds(runs, unseen, settings.method.merge_s)

    # The side is learned from the windows from which an alarm would take it.
    differences, sides = [], []
    for run, log_odds in zip(runs, unseen, strict=True):
        for seizure in run.seizures if run.side and not run.is_planted else ():
            rows = np.flatnonzero(run.during(seizure) & (log_odds >= thresholds[1]))[:SIDE_WINDOWS]
            if len(rows):
                differences.append((run.measures[rows, 0] - run.measures[rows, 1]).mean(axis=0))
                sides.append(1 if run.side == "left" else -1)
    side_weights, side_margin = _fit_side(np.reshape(differences, (-1, MEASURES)), np.array(sides))
    return RhythmFit(_fit_trees(runs), side_weights, thresholds, side_margin)


def both_ways(measures: Singles) -> Singles:
    """``(windows, sides, 2 * measures)``: each side's own measures, and then the other's."""
    return np.concatenate([measures, measures[:, ::-1]], axis=2)


def _log_odds(trees: Any, run: RhythmRun) -> Floats:
    if not len(run.measures):
        return np.empty(0)
    return (
        trees.decision_function(both_ways(run.measures).reshape(-1, 2 * MEASURES))
        .reshape(-1, 2)
        .max(axis=1)
    )


def _fit_trees(runs: Sequence[RhythmRun]) -> Any:
    """Much of a clip is artefact or spread, so only its more rhythmic half counts as seizure."""
    rows, weights, is_seizure = [], [], []
    real_seizures = sum(len(run.seizures) for run in runs if not run.is_planted)
    simulated_seizures = max(sum(run.is_simulated_seizure for run in runs), 1)
    for run in runs:
        weight = _SEIZURE_WEIGHT
        if run.is_planted:
            weight *= _SIMULATED_SHARE * real_seizures / simulated_seizures
        x = both_ways(run.measures)
        leading = x[np.arange(len(x)), x[:, :, _RHYTHM].argmax(axis=1)]
        for seizure in run.seizures:
            of_its_side = x[:, int(run.side == "right")] if run.side else leading
            ictal = of_its_side[run.during(seizure)][4:]
            most_rhythmic_first = np.argsort(-ictal[:, _RHYTHM], kind="stable")
            rows.append(ictal[most_rhythmic_first[: max(5, len(ictal) // 2)]])
            weights += [weight / max(len(rows[-1]), 1)] * len(rows[-1])
            is_seizure += [True] * len(rows[-1])
        if run.quiet.any():
            step = 2 if run.is_planted else math.ceil(run.quiet.sum() / _MOST_QUIET_ROWS)
            rows.append(leading[run.quiet][::step])
            weights += [1.0] * len(rows[-1])
            is_seizure += [False] * len(rows[-1])
    if len(set(is_seizure)) < 2:
        raise InterictalError("too little to train on: more subjects need time without seizures")
    trees = HistGradientBoostingClassifier(
        max_iter=TREES,
        max_depth=DEPTH,
        learning_rate=0.15,
        l2_regularization=5.0,
        min_samples_leaf=40,
        max_features=0.3,
        max_bins=32,
        early_stopping=False,
        random_state=0,
    )
    return trees.fit(np.concatenate(rows), is_seizure, sample_weight=np.array(weights))


def _thresholds(runs: Sequence[RhythmRun], log_odds: Sequence[Floats], merge_s: float) -> Floats:
    """Each lies just above the first false alarm that its budget does not allow."""
    real, planted = [LOG_ODDS_LIMITS[0]], [LOG_ODDS_LIMITS[0]]
    for run, odds in zip(runs, log_odds, strict=True):
        padded = np.concatenate(
            [np.full(AVERAGED, LOG_ODDS_LIMITS[0]), np.clip(odds, *LOG_ODDS_LIMITS)]
        )
        levels = np.convolve(padded, np.full(AVERAGED, 1 / AVERAGED), "valid")[1:][run.quiet]
        stretches = np.array_split(levels, max(1, round(len(levels) / (2 * max(merge_s, 30)))))
        (planted if run.is_planted else real).extend(x.max() for x in stretches if len(x))
    hours = sum(run.quiet.sum() for run in runs if not run.is_planted) / 3600
    thresholds = []
    for per_hour, planted_share in _BUDGETS:
        allowed = ((real, int(per_hour * hours)), (planted, int(planted_share * len(planted))))
        highest = [
            sorted(peaks, reverse=True)[min(count, len(peaks) - 1)] for peaks, count in allowed
        ]
        thresholds.append(max(*highest, LOG_ODDS_LIMITS[0] + 1) + 0.01)
    thresholds[0] = max(thresholds[0], thresholds[1] + 1)
    return np.array(thresholds)


def _fit_side(differences: Floats, sides: Indices) -> tuple[Floats, float]:
    """Weights for left minus right, and the margin below which a fifth of the seizures lie."""
    weights = np.zeros(MEASURES)
    if len(sides) < 2:
        return weights, 1.0  # which no alarm reaches
    leftward = (differences * sides[:, None])[:, _SIDE_COLUMNS]
    scale = np.sqrt(np.square(leftward).mean(axis=0)) + 1e-6
    mirrored = np.vstack([leftward, -leftward]) / scale
    is_left = np.arange(len(mirrored)) < len(leftward)
    line = LogisticRegression(C=0.1, fit_intercept=False).fit(mirrored, is_left)
    weights[_SIDE_COLUMNS] = line.coef_[0] / scale
    return weights, float(np.quantile(np.abs(differences @ weights), _UNSIDED_SHARE))


def _tree_tables(trees: Any) -> Arrays:
    """Each tree, filled out to its full depth. Export checks these against scikit-learn."""
    inner = 2**DEPTH - 1
    columns = np.zeros((TREES, inner), dtype=np.int64)
    limits, leaves = np.zeros((TREES, inner), np.float32), np.zeros((TREES, inner + 1), np.float32)
    for tree, (predictor,) in enumerate(trees._predictors):
        source = [0] * (2 * inner + 1)  # scikit-learn's node at each of ours
        for node in range(inner):
            theirs = predictor.nodes[source[node]]
            children = (
                (source[node],) * 2 if theirs["is_leaf"] else (theirs["left"], theirs["right"])
            )
            source[2 * node + 1 : 2 * node + 3] = children
            # Rounded down, so that single precision takes the same branch.
            limit = np.float32(theirs["num_threshold"])
            if limit > theirs["num_threshold"]:
                limit = np.nextafter(limit, np.float32(-np.inf))
            columns[tree, node], limits[tree, node] = theirs["feature_idx"], limit
        leaves[tree] = predictor.nodes["value"][source[inner:]]
    leaves[0] += float(np.ravel(trees._baseline_prediction)[0])
    return {"tree_columns": columns, "tree_limits": limits, "tree_leaves": leaves}
