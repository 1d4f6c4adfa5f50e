"""SzCORE's event scores for seizures (Dan et al. 2024), by timescoring."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from interictal.recording.arrays import Floats
from interictal.recording.spans import Span


@dataclass(frozen=True)
class Stretch:
    """Some seconds of one subject, with times from their start."""

    subject: str
    seconds: int
    marked: Sequence[Span]
    found: Sequence[Span]


def szcore(stretches: Iterable[Stretch], continuous: bool) -> dict[str, float | None]:
    """Summed for each subject and then averaged. A rate a day needs continuous recordings."""
    totals: dict[str, Floats] = {}
    for stretch in stretches:
        both = (
            Annotation(list(x), 10, 10 * stretch.seconds) for x in (stretch.marked, stretch.found)
        )
        score = EventScoring(*both)
        counts = np.array([score.tp, score.fp, score.refTrue, stretch.seconds], dtype=float)
        totals[stretch.subject] = totals.get(stretch.subject, 0) + counts
    tp, fp, true, seconds = np.reshape(list(totals.values()), (-1, 4)).T

    def mean(above: Floats, below: Floats) -> float | None:
        known = below > 0
        return round(float((above[known] / below[known]).mean()), 4) if known.any() else None

    return {
        "sensitivity": mean(tp, true),
        "precision": mean(tp, tp + fp),
        "f1": mean(2 * tp, tp + fp + true),
        "false_alarms_per_day": mean(86_400 * fp, seconds) if continuous else None,
    }
