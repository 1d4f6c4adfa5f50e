"""A frozen background model's figures for some people. Its direction and threshold are its own."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from interictal.background.classifier import CUTOFFS, PROBABILITY, category
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUAL_FROM, UNUSUALNESS
from interictal.background.standing import REFERENCE
from interictal.bundle.contents import Bundle
from interictal.recording.arrays import Flags, Floats
from interictal_training.fitting.classifier import FEWEST_IN_A_CLASS, subject_folds
from interictal_training.fitting.training_set import Target
from interictal_training.frozen.people import Person
from interictal_training.frozen.validation import share
from interictal_training.methods import TRAINERS
from interictal_training.validation import performance
from interictal_training.validation.evaluation import Performance, performance_of
from interictal_training.validation.roc import FoldScores, auc_with_interval

_USUAL = (5.0, 95.0)
_FOLDS, _REPEATS, _SEED = 5, 3, 0


class Figures:
    """Without a `target`, there are only those of the healthy people."""

    def __init__(self, bundle: Bundle, target: Target | None) -> None:
        self._bundle, self._target = bundle, target
        self.classes = bundle.manifest.provenance.classes
        method = BACKGROUND_METHODS[bundle.manifest.method]
        self.names, self.headline = method.variants(bundle.settings, self.classes is not None)
        self.column = self.names.index(self.headline)

    def variants(self, people: Sequence[Person]) -> dict[str, dict[str, Any]]:
        """As `evaluate` gives them, but only for scores whose direction the model itself says."""
        names = [
            name for name in self.names if name == self.headline or name.startswith(PROBABILITY)
        ]
        return {name: self._performance(people, self.names.index(name)) for name in names}

    def auc(self, people: Sequence[Person]) -> dict[str, Any]:
        figures = self._performance(people, self.column)
        return {"auc": figures["auc"], "auc_ci95": figures["auc_ci95"]}

    def healthy_outside(self, people: Sequence[Person]) -> dict[str, Any]:
        """Of the usual range."""
        ranks = [p.percentiles[self.column] for p in people if p.entry.healthy and not p.withheld]
        known = np.array([rank for rank in ranks if np.isfinite(rank)])
        low, high = (0, UNUSUAL_FROM) if self.headline == UNUSUALNESS else _USUAL
        expected = round((low + 100 - high) / 100, 2)
        return share(int(((known < low) | (known > high)).sum()), len(known)) | {
            "expected": expected
        }

    def predictions(self, people: Sequence[Person]) -> performance.Predictions | None:
        """None without a classifier, or without both classes."""
        labelled, positive = self.labelled(people)
        if not self.classes or not 0 < positive.sum() < len(positive):
            return None
        cutoffs = self._bundle.tables[CUTOFFS]
        return performance.gather(
            [
                performance.Prediction(
                    subject=person.entry.subject,
                    positive=bool(is_positive) == (self.sign() > 0),
                    probability=person.scores[self.column],
                    category=category(person.scores[self.column], cutoffs),
                    withheld=person.withheld,
                )
                for person, is_positive in zip(labelled, positive, strict=True)
            ]
        )

    def yardstick(self, people: Sequence[Person]) -> dict[str, Any] | None:
        """The AUC of a plain logistic regression on band shares, cross-validated on them."""
        labelled, positive = self.labelled(people)
        if min(positive.sum(), (~positive).sum()) < FEWEST_IN_A_CLASS:
            return None
        x, (owners, strata), folds = (
            np.array([p.band_shares for p in labelled]),
            _owners(labelled, positive),
            [],
        )
        for repeat in range(_REPEATS):
            for train, test in subject_folds(positive, owners, _FOLDS, _SEED + repeat):
                plain = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
                values = plain.fit(x[train], positive[train]).decision_function(x[test])
                folds.append(FoldScores(owners[test], positive[test], values))
        auc, ends = auc_with_interval(folds, strata, _SEED, learned=True)
        return {"auc": round(auc, 4), "auc_ci95": [round(end, 4) for end in ends]}

    def labelled(self, people: Sequence[Person]) -> tuple[list[Person], Flags]:
        target = self._target
        labelled = [p for p in people if target and p.entry.columns[target.column]]
        return labelled, np.array(
            [bool(target) and _is_in(p, target) for p in labelled], dtype=bool
        )

    def sign(self) -> int:
        """1 if the model expects the positive class to score higher, and otherwise -1."""
        target, method = self._target, self._bundle.manifest.method
        if target and self.classes and self.classes.positive in (target.positive, target.negative):
            return 1 if target.positive == self.classes.positive else -1
        if self.classes or self.headline == UNUSUALNESS:
            return 1
        if "threshold" in self._bundle.tables:  # with the direction that its training found
            return int(self._bundle.tables["threshold"][1])
        return -1 if TRAINERS[method].patients_score == "low" else 1

    def _performance(self, people: Sequence[Person], column: int) -> dict[str, Any]:
        answered = [p for p in people if not p.withheld and np.isfinite(p.scores[column])]
        labelled, positive = self.labelled(answered)
        if min(positive.sum(), (~positive).sum()) < 2:
            return dict.fromkeys(field.name for field in fields(Performance))
        sign, scores = self.sign(), np.array([person.scores[column] for person in labelled])
        threshold, called = self._called(labelled, scores, column)
        owners, strata = _owners(labelled, positive)
        tested = [FoldScores(owners, positive, sign * scores)]
        figures = asdict(performance_of(tested, called, strata, _SEED, False, threshold, sign))
        return figures | {"auc_ci95": list(figures["auc_ci95"])}

    def _called(self, people: Sequence[Person], scores: Floats, column: int) -> tuple[float, Flags]:
        """A probability is positive beyond a half, and another score beyond the usual range."""
        sign = self.sign()
        if self.classes:
            return 0.5, sign * scores >= sign * 0.5
        edge, ranks = _USUAL[sign > 0], np.array([person.percentiles[column] for person in people])
        threshold = float(np.nanpercentile(self._bundle.tables[REFERENCE][:, column], edge))
        return threshold, sign * ranks > sign * edge


def _is_in(person: Person, target: Target | None) -> bool:
    return target is not None and person.entry.columns[target.column] == target.positive


def _owners(people: Sequence[Person], positive: Flags) -> tuple[Any, Any]:
    """Each one's subject as a number, and each subject's class: one, the other, or both."""
    owners = np.unique([person.entry.subject for person in people], return_inverse=True)[1]
    return owners, np.bincount(owners, 1 + positive).astype(np.intp)
