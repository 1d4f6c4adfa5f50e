from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.stats import norm
from sklearn.metrics import roc_auc_score, roc_curve

from interictal import InterictalError
from interictal.background.measurement import Measurement
from interictal.readers import ReadOptions
from interictal_training.cohort.table import CohortEntry
from interictal_training.commands.background import evaluate_cohort
from interictal_training.config import EvaluationConfig, read_config
from interictal_training.fitting import training_set
from interictal_training.fitting.training_set import find_target
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.methods import TRAINERS
from interictal_training.validation import evaluation
from interictal_training.validation.roc import FoldScores, auc_with_interval, hull_threshold

CONFIG = replace(read_config("alpha-normality", None), evaluation=EvaluationConfig(repeats=2))


def two_classes(seed, shift, n=30):
    positive = np.arange(2 * n) < n
    return np.random.default_rng(seed).normal(size=2 * n) + shift * positive, positive


def auc_of(values, positive):
    return auc_with_interval(
        [FoldScores(np.arange(len(values)), positive, values)], positive * 1, 0
    )


@settings(max_examples=20)
@given(st.integers(0, 9999))
def test_the_auc_is_scikit_learns_even_with_ties(seed):
    values, positive = two_classes(seed, 1)
    assert auc_of(values.round(), positive)[0] == pytest.approx(
        roc_auc_score(positive, values.round())
    )


def test_the_interval_covers_the_true_auc_about_95_times_in_100():
    intervals = [auc_of(*two_classes(seed, 1))[1] for seed in range(200)]
    assert (
        0.90
        <= np.mean([low <= norm.cdf(1 / np.sqrt(2)) <= high for low, high in intervals])
        <= 0.99
    )


@settings(max_examples=20)
@given(st.integers(0, 9999))
def test_the_threshold_is_the_best_corner_of_the_convex_hull(seed):
    values, positive = two_classes(seed, 1.5)
    points = np.column_stack(roc_curve(positive, values)[:2])
    corners = points[ConvexHull(points).vertices]
    called = values >= hull_threshold(values, positive)
    assert called[positive].mean() - called[~positive].mean() == pytest.approx(
        np.diff(corners).max()
    )


@pytest.mark.quick
def test_a_planted_group_effect_is_found(cohort):
    found, _ = evaluate_cohort(CONFIG, cohort / "cohort.tsv")
    figures = found.variants["all"]
    assert (found.positive, found.subjects) == ("epilepsy", {"epilepsy": 12, "control": 10})
    assert figures.auc > 0.95
    assert min(figures.precision, figures.recall, figures.f1) > 0.8


def test_the_seizure_side_is_the_same_command(cli, cohort):
    (found,) = cli(
        "evaluate", "alpha-normality", cohort, "--target", "Side", "--positive", "Left", "--json"
    ).objects
    assert (found["subjects"], found["direction"]) == ({"left": 6, "right": 6}, "below")
    assert found["auc_ci95"][0] <= found["auc"] <= found["auc_ci95"][1]
    assert found["auc"] > 0.9


def null_samples(seed, subjects=24, each=2):
    """People who differ from each other, and not by group."""
    rng, samples = np.random.default_rng(seed), []
    for index in range(subjects):
        group, own = ("control", "epilepsy")[index % 2], rng.normal()
        columns = {"group": group, "coin": "ab"[index // 2 % 2]}
        entry = CohortEntry(None, f"s{index}", group, group == "control", columns, ReadOptions())
        for _ in range(each):
            features = rng.normal(own, 0.3, (4, 8, 2)).astype("f4")
            samples.append(
                MeasuredRecording(entry, Measurement(features, None, np.ones(8, bool), "all", None))
            )
    return samples


def evaluate(samples, **options):
    config = replace(CONFIG, evaluation=EvaluationConfig(repeats=1, folds=3, **options))
    target = find_target(config, [sample.entry for sample in samples])
    return evaluation.evaluate(TRAINERS[config.method], config, target, samples)


@pytest.mark.parametrize("target", ["group", "coin"])
def test_null_cohorts_give_chance(target):
    aucs = [evaluate(null_samples(seed), target=target).variants["all"].auc for seed in range(20)]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.07)


@pytest.mark.quick
def test_test_subjects_reach_neither_the_reference_nor_the_threshold(monkeypatch):
    references, fitted, tested = [], [], []

    def spy(name, record, module=evaluation):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a: (record(*a), real(*a))[1])

    spy(
        "TrainingSet",
        lambda healthy, units, *_: references.append({*healthy, *(u.subject for u in units)}),
        training_set,
    )
    spy("hull_threshold", lambda values, positive: fitted.append(values))
    spy("FoldScores", lambda subjects, positive, values: tested.append((subjects, values)))
    evaluate(null_samples(0))
    names = sorted(f"s{index}" for index in range(24))
    assert sorted(np.concatenate([subjects for subjects, _ in tested[:3]])) == list(range(24))
    for known, train, (subjects, values) in zip(
        references[1:], fitted[:3], tested[:3], strict=True
    ):
        assert len(known) == 16
        assert not known & {names[number] for number in subjects}
        assert (len(train), len(values)) == (16, 8)


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (null_samples(0), {"target": "age"}, "no column 'age'"),
        (null_samples(0)[:2], {}, "must have two values, not 1"),
        (null_samples(0, 5), {}, "group = epilepsy has 2"),
        (null_samples(0), {"positive": "x"}, "must be control or epilepsy"),
    ],
)
def test_a_wrong_target_is_named(samples, options, cause):
    with pytest.raises(InterictalError, match=cause):
        evaluate(samples, **options)
