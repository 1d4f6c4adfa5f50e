"""What a bundle's classifier adds to a result: a category, its reasons, or a refusal to guess."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from interictal.background.result import Category, Result
from interictal.bundle.graphs import Arrays
from interictal.bundle.manifest import Classes
from interictal.recording.arrays import Floats

PROBABILITY = "probability"  # the variant, and the start of any other, that a classifier gives
CUTOFFS = "cutoffs"  # the table of the two probabilities at which the category changes


def category(probability: float, cutoffs: Sequence[float] | Floats) -> Category:
    """A cut-off outside 0 to 1 means that training never reached the predictive value there."""
    unlikely_up_to, likely_from = cutoffs
    if probability <= unlikely_up_to:
        return "unlikely"
    if probability >= likely_from:
        return "likely"
    return "indeterminate"


def classify(
    result: Result, outputs: Arrays, tables: Arrays, feature_names: list[str], classes: Classes
) -> Result:
    """Add the category, or withhold the probability if the recording is unlike the training's."""
    distance, limit = float(outputs["distance"]), float(tables["distance_limit"])
    details: dict[str, Any] = result.details | {
        "classes": asdict(classes),
        "cutoffs": [round(cut, 4) if 0 <= cut <= 1 else None for cut in tables[CUTOFFS].tolist()],
        "distance": round(distance, 4),
        "distance_limit": round(limit, 4),
        "intercept": round(float(tables["intercept"]), 6),
        "contributions": {},
    }
    if distance <= limit:
        details["contributions"] = _contributions(outputs, tables, feature_names)
        called = category(result.score or 0.0, tables[CUTOFFS])
        return replace(result, category=called, details=details)

    for name, variant in details["variants"].items():
        if name.startswith(PROBABILITY):
            variant.update(score=None, percentile=None, interval=None)
    reason = (
        f"{result.model} withholds its probability: this recording is unlike those it was trained "
        f"on (distance {distance:.2f}, limit {limit:.2f}), as with another amplifier, or noise"
    )
    return replace(
        result, reason=reason, score=None, percentile=None, interval=None, details=details
    )


def _contributions(outputs: Arrays, tables: Arrays, feature_names: list[str]) -> dict[str, float]:
    """What each feature adds to the log-odds, largest first. The intercept is the remainder."""
    contributions = outputs["contributions"].tolist()
    in_use = np.flatnonzero(tables["weights"]).tolist()
    largest_first = sorted(in_use, key=lambda index: -abs(contributions[index]))
    return {feature_names[index]: round(contributions[index], 6) for index in largest_first}
