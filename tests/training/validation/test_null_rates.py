"""With labels that carry nothing, intervals and tests must be wrong about one time in twenty."""

import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold

from interictal_training.study.statistics import rank_tests
from interictal_training.validation.roc import FoldScores, auc_with_interval

PEOPLE, RUNS = 40, 300


def out_of_fold(seed):
    """A ridge classifier on ten features of noise, in three repeats of five folds."""
    x, positive = np.random.default_rng(seed).normal(size=(PEOPLE, 10)), np.arange(PEOPLE) % 2 == 0
    for train, test in RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=seed).split(
        x, positive
    ):
        weights = np.linalg.solve(
            x[train].T @ x[train] + 20 * np.eye(10), x[train].T @ (positive[train] - 0.5)
        )
        yield FoldScores(test, positive[test], x[test] @ weights)


def test_the_interval_of_a_cross_validated_auc():
    def excluded(learned):
        strata = np.arange(PEOPLE) % 2
        intervals = [
            auc_with_interval(list(out_of_fold(s)), strata, 0, learned)[1] for s in range(RUNS)
        ]
        return np.mean([not low <= 0.5 <= high for low, high in intervals])

    assert 0.01 <= excluded(learned=True) <= 0.08 < excluded(learned=False)


def test_the_rank_test_on_out_of_fold_probabilities():
    significant = []
    for seed in range(RUNS):
        groups = {"a": {}, "b": {}}
        for fold in list(out_of_fold(seed))[:5]:
            for subject, positive, value in zip(
                fold.subjects, fold.positive, fold.values, strict=True
            ):
                groups["ab"[int(positive)]][subject] = np.array([[value, value]])
        significant.append(
            [row["p"] < 0.05 for row in rank_tests(groups, ["probability", "other"])]
        )
    allowed_for, plain = np.mean(significant, axis=0)

    assert 0.01 <= allowed_for <= 0.08 < plain
