"""What a bundle's classifier adds to a result: a category, its reasons, or a refusal to guess."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from interictal.graph import Arrays

Category = Literal["unlikely", "indeterminate", "likely"]

CUTOFFS = "cutoffs"  # the table that marks a bundle with a classifier


@dataclass(frozen=True)
class Classes:
    """What a classifier tells apart, and how common the first was among its training subjects."""

    positive: str
    negative: str
    prevalence: float

    def meaning(self) -> str:
        return (
            f"How much the EEG resembles the {self.positive} group of the training, rather than "
            f"the {self.negative} group. It is a probability only for people like those, of whom "
            f"{self.prevalence:.0%} were in the first."
        )


def category(probability: float, cutoffs: Any) -> Category:
    """A cut-off outside 0 to 1 means that training never reached the predictive value there."""
    low, high = cutoffs
    return (
        "unlikely" if probability <= low else "likely" if probability >= high else "indeterminate"
    )


def withholding(outputs: Arrays, tables: Arrays) -> str | None:
    """Why the probability is withheld, if the recording is unlike those of the training."""
    distance, limit = float(outputs["distance"]), float(tables["distance_limit"])
    if distance <= limit:
        return None
    return (
        "withholds its probability: this recording is unlike those it was trained on (distance "
        f"{distance:.2f}, limit {limit:.2f}), as with another amplifier, or noise"
    )


def explain(
    outputs: Arrays, tables: Arrays, names: list[str], classes: Classes, withheld: bool
) -> dict[str, Any]:
    """The classifier's part of `details`. Intercept and contributions add up to the log-odds."""
    contributions = outputs["contributions"]
    used = [] if withheld else np.flatnonzero(tables["weights"]).tolist()
    return {
        "classes": asdict(classes),
        "cutoffs": [round(c, 4) if 0 <= c <= 1 else None for c in tables[CUTOFFS].tolist()],
        "distance": round(float(outputs["distance"]), 4),
        "distance_limit": round(float(tables["distance_limit"]), 4),
        "intercept": round(float(tables["intercept"]), 6),
        "contributions": {
            names[index]: round(float(contributions[index]), 6)
            for index in sorted(used, key=lambda index: -abs(contributions[index]))
        },
    }
