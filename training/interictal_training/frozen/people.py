"""What a frozen background model says of each person. Several recordings are averaged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.background.standing import percentile, reference_scores
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.recording.arrays import Floats
from interictal_training.cohort import CohortEntry
from interictal_training.fitting.averaging import finite_mean
from interictal_training.measuring.measured import MeasuredRecording


@dataclass(frozen=True)
class Person:
    """In one class. `scores` and `percentiles` are of each variant, even if they are `withheld`."""

    entry: CohortEntry  # of their first recording
    scores: Floats
    percentiles: Floats
    withheld: bool
    band_shares: Floats


def scores_of(bundle: Bundle, recording: MeasuredRecording) -> Floats:
    measurement = recording.measurement
    return bundle.outputs(measurement.features, measurement.working)["scores"].astype(float)


def people_in(bundle: Bundle, recordings: Sequence[MeasuredRecording], column: str) -> list[Person]:
    """Recordings with open eyes count only for a person who has no other."""
    by_person: dict[tuple[str, str], list[MeasuredRecording]] = {}
    for recording in recordings:
        entry = recording.entry
        by_person.setdefault((entry.subject, entry.columns.get(column, "")), []).append(recording)
    people = []
    for own in by_person.values():
        closed = [r for r in own if r.measurement.origin != "eyes-open"] or own
        heads = [(r, bundle.outputs(r.measurement.features, r.measurement.working)) for r in closed]
        answered = [(r, outputs) for r, outputs in heads if not _is_withheld(bundle, outputs)]
        used = [recording for recording, _ in answered or heads]
        scores = np.array([outputs["scores"] for _, outputs in answered or heads], dtype=float)
        ranks = np.array([_percentiles(bundle, *pair) for pair in zip(used, scores, strict=True)])
        shares = np.mean([r.measurement.details["band_shares"] for r in used], axis=0)
        people.append(
            Person(own[0].entry, finite_mean(scores), finite_mean(ranks), not answered, shares)
        )
    return people


def _is_withheld(bundle: Bundle, outputs: Arrays) -> bool:
    return "distance" in outputs and bool(outputs["distance"] > bundle.tables["distance_limit"])


def _percentiles(bundle: Bundle, recording: MeasuredRecording, scores: Floats) -> list[float]:
    reference = reference_scores(bundle.tables, recording.measurement.origin, recording.age_years)
    ranks = (percentile(score, column) for score, column in zip(scores, reference.T, strict=True))
    return [math.nan if rank is None else rank for rank in ranks]
