"""Nested AUCs of methods and yardsticks on the Guinea-Bissau cohort, all on the same folds.

python tests/benchmarks/accuracy.py DATA
"""

import os
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from interictal_training.commands.preparation import recipe_for
from interictal_training.fitting.training_set import find_target
from interictal_training.measuring.cohort import measure_cohort
from interictal_training.methods import TRAINERS
from interictal_training.validation import evaluation
from interictal_training.validation.roc import FoldScores

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.signal import periodogram
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from interictal.usable.quality.faults import Fault
from interictal_training.commands.preparation import prepare
from interictal_training.config import EvaluationConfig, read_config
from interictal_training.measuring.workers import Workers
from interictal_training.validation.roc import auc_with_interval

FOLDS, REPEATS = 5, 3
STEADY = {"ridge": 1e-3}  # as in the shipped models
ROWS = {
    "alpha-normality": ("alpha-normality", {}),
    "spectral-entropy": ("spectral-entropy", {}),
    "network-dynamics": ("network-dynamics", {"method": STEADY}),
    "network-dynamics, network features alone": (
        "network-dynamics",
        {"method": STEADY | {"metrics": "network"}},
    ),
    "network-dynamics, the paper's 20 features": (
        "network-dynamics",
        {"method": STEADY | {"features": "paper"}},
    ),
    "network-dynamics, with ICA": (
        "network-dynamics",
        {"method": STEADY, "cleaning": {"ica": "non-brain"}},
    ),
    "tensor-factors": ("tensor-factors", {"method": {"relative": True}}),
    "combined": ("combined", {}),
    "combined, with all its groups": ("combined", {"method": {"choose_groups": False}}),
}


def band_shares(measurement):
    """Log shares of five bands in each channel, from the average-reference Welch spectra."""
    hz, density = np.arange(128) * 200 / 512, measurement.features.mean(axis=0)
    edges = (1, 4, 8, 13, 30, 45)
    power = np.array([density[:, (hz >= a) & (hz < b)].sum(axis=1) for a, b in pairwise(edges)])
    shares = np.log(power / power.sum(axis=0))
    return np.where(
        measurement.working, shares, shares[:, measurement.working].mean(axis=1, keepdims=True)
    ).ravel()


def signal_quality(sample):
    """Nothing of the brain's: faults by kind and by electrode, and each one's mains and drift."""
    recording, faults = sample.entry.options.read(sample.entry.path), sample.measurement.faults
    starts = np.rint(sample.measurement.examined_s * 128).astype(int)
    rows = range(len(recording.channels))
    hz, power = periodogram([recording.read_uv(rows, at, at + 1280) for at in starts], 128, "hann")
    noise = [power[..., band].sum(axis=-1) for band in (abs(hz - 50) < 0.5, (hz > 0) & (hz < 0.5))]
    kinds = [((faults & fault.value) > 0).mean() for fault in Fault if fault <= Fault.mains]
    faulty = (faults % (2 * Fault.mains.value) > 0).mean(axis=0)
    return np.concatenate([kinds, faulty, np.log(np.median(noise, axis=1) + 1e-6).ravel()])


def plain_regression(x, positive):
    tested = []
    for test in evaluation._splits(1 + positive, FOLDS, REPEATS, 0):
        train = np.setdiff1d(np.arange(len(x)), test)
        model = make_pipeline(StandardScaler(), LogisticRegression()).fit(x[train], positive[train])
        tested.append(FoldScores(test, positive[test], model.decision_function(x[test])))
    return auc_with_interval(tested, 1 + positive, 0, learned=True)


def main(cohort):
    measured = {}
    for row, (method, changes) in ROWS.items():
        config = replace(
            read_config(method, None),
            changes=changes,
            evaluation=EvaluationConfig(folds=FOLDS, repeats=REPEATS),
        )
        config, entries, _ = prepare(config, cohort, False)
        measured[row] = (
            config,
            measure_cohort(recipe_for(config), entries, Workers(None)).recordings,
        )
    shared = set.intersection(*({s.entry.subject for s in own} for _, own in measured.values()))
    print(len(shared), "subjects whom every method could measure")

    def show(row, auc, interval):
        print(f"| {row} | {auc:.2f} | {interval[0]:.2f} to {interval[1]:.2f} |", flush=True)

    for row, (config, samples) in measured.items():
        kept = sorted(
            (s for s in samples if s.entry.subject in shared), key=lambda s: s.entry.subject
        )
        found = evaluation.evaluate(
            TRAINERS[config.method], config, find_target(config, entries), kept
        )
        show(row, found.variants[found.variant].auc, found.variants[found.variant].auc_ci95)
        if row == "spectral-entropy":
            positive = np.array([not s.entry.healthy for s in kept])
            for name, x in (
                ("log band shares", [band_shares(s.measurement) for s in kept]),
                ("signal quality alone", [signal_quality(s) for s in kept]),
            ):
                show(f"{name}, plain logistic regression", *plain_regression(np.array(x), positive))


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "guinea-bissau")
