"""What cross-validation adds for a probability: its categories, and its calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss

from interictal.recording.arrays import Flags, Floats

_EDGES = np.linspace(0, 1, 6)
_LEAST_RIGHT = 0.8


@dataclass(frozen=True)
class Predictions:
    """One entry for each time that a subject was in a test fold."""

    subjects: NDArray[np.str_]
    positive: NDArray[np.bool_]
    probabilities: Floats
    categories: NDArray[np.str_]
    withheld: NDArray[np.bool_]


@dataclass(frozen=True)
class Prediction:
    """What a classifier said of a subject whom it had not seen."""

    subject: str
    positive: bool
    probability: float
    category: str
    withheld: bool


def gather(rows: Sequence[Prediction]) -> Predictions:
    return Predictions(
        subjects=np.array([row.subject for row in rows]),
        positive=np.array([row.positive for row in rows]),
        probabilities=np.array([row.probability for row in rows]),
        categories=np.array([row.category for row in rows]),
        withheld=np.array([row.withheld for row in rows]),
    )


@dataclass(frozen=True)
class Calibration:
    """A slope of 1 and an intercept of 0 are perfect. Each bin is predicted, observed, share."""

    brier: float
    slope: float
    intercept: float
    bins: tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Categories:
    """Shares of the test subjects, and how many of each category were right; None if it is empty.

    The categories count everyone, including those from whom a result would be `withheld`.
    """

    indeterminate: float
    withheld: float
    likely_right: float | None
    unlikely_right: float | None
    decided_right: float | None  # of those in either category


def calibration(predictions: Predictions) -> Calibration:
    p = np.clip(predictions.probabilities, 1e-6, 1 - 1e-6)
    line = LogisticRegression(C=1e4).fit(np.log(p / (1 - p))[:, None], predictions.positive)
    places = np.digitize(p, _EDGES[1:-1])
    bins = [
        (
            _short(p[inside].mean()),
            _short(predictions.positive[inside].mean()),
            _short(inside.mean()),
        )
        for inside in (places == place for place in np.unique(places))
    ]
    brier = _short(brier_score_loss(predictions.positive, p))
    return Calibration(brier, _short(line.coef_[0, 0]), _short(line.intercept_[0]), tuple(bins))


def categories(predictions: Predictions) -> Categories:
    def right(name: str, truth: NDArray[np.bool_]) -> float | None:
        called = predictions.categories == name
        return _short(truth[called].mean()) if called.any() else None

    return Categories(
        indeterminate=_short((predictions.categories == "indeterminate").mean()),
        withheld=_short(predictions.withheld.mean()),
        likely_right=right("likely", predictions.positive),
        unlikely_right=right("unlikely", ~predictions.positive),
        decided_right=right_when_decided(
            predictions, np.ones(len(predictions.positive), dtype=bool)
        ),
    )


def right_when_decided(predictions: Predictions, among: Flags) -> float | None:
    decided = among & (predictions.categories != "indeterminate")
    right = (predictions.categories == "likely") == predictions.positive
    return _short(right[decided].mean()) if decided.any() else None


def proven_cutoffs(cutoffs: Floats, evaluation: dict[str, Any]) -> tuple[Floats, tuple[str, ...]]:
    """Without each category that people left out did not bear out, and sentences that say so."""
    proven, dropped = cutoffs.copy(), []
    for index, (name, never) in enumerate((("unlikely", -1), ("likely", 2))):
        right = evaluation["categories"][f"{name}_right"]
        if 0 <= cutoffs[index] <= 1 and (right is None or right < _LEAST_RIGHT):
            proven[index] = never
            how = "was never given" if right is None else f"was right only {right:.0%} of the time"
            dropped.append(f"For people left out, {name} {how}, so this model never says it.")
    return proven, tuple(dropped)


def _short(value: float | np.floating) -> float:
    return round(float(value), 4)
