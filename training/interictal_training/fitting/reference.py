"""The tables that say where healthy people lie. Training and `calibrate` both make them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.background.measurement import Measurement
from interictal.background.standing import (
    HEALTHY_MAPS,
    HEALTHY_SPECTRA,
    REFERENCE,
    REFERENCE_DETECTED,
)
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import evenly_spaced, mean_by_channel
from interictal_training.fitting.trainer import FEWEST_PEOPLE, Fitted, mean_scores
from interictal_training.measuring.measured import MeasuredRecording

NAMES = (REFERENCE, REFERENCE_DETECTED, HEALTHY_MAPS, HEALTHY_SPECTRA)

_ADVISED_PEOPLE = 20
_CHECKED = 200  # recordings on which the graph is held against the fit
_MOST_DISAGREEMENT = 1e-4
_MOST_MAPS = 200


def notes(people: int) -> list[str]:
    if people >= _ADVISED_PEOPLE:
        return []
    return [f"only {people} healthy people: percentiles will be coarse"]


def checked_export(
    fitted: Fitted,
    healthy: Mapping[str, list[Measurement]],
    recordings: Sequence[MeasuredRecording],
) -> tuple[bytes, Arrays]:
    """The head, checked against the fit, and its tables with those of the healthy people.

    Each column is sorted on its own, so that no row is a person.
    """
    content, fitted_tables = fitted.export()
    head, tables = Graph(content, "the head graph"), dict(fitted_tables)
    for recording in evenly_spaced(recordings, _CHECKED):
        measurement = recording.measurement
        outputs = run_head(head, tables, measurement.features, measurement.working)
        disagreement = fitted.disagreement(measurement, outputs)
        if not disagreement <= _MOST_DISAGREEMENT:
            raise InterictalError(
                f"the graph disagrees with the fitted model by {disagreement:.2g}"
            )

    detected: dict[str, list[Measurement]] = {}
    for recording in recordings:
        in_reference = (
            recording.entry.subject in healthy and recording.measurement.suits_a_reference
        )
        if in_reference and recording.detected:
            detected.setdefault(recording.entry.subject, []).append(recording.detected)
    for name, people in ((REFERENCE, healthy), (REFERENCE_DETECTED, detected)):
        if len(people) >= max(FEWEST_PEOPLE, len(healthy) / 2):
            scores = [mean_scores(fitted, subject, people[subject]) for subject in people]
            tables[name] = np.sort(scores, axis=0)

    def of_each_person(output: str) -> Floats:
        means = [mean_by_channel(head, tables, person, output) for person in healthy.values()]
        return np.sort(means, axis=0)

    if "maps" in outputs:
        tables[HEALTHY_MAPS] = _evenly(of_each_person("maps")).astype(np.float32)
    if "spectra" in outputs:
        tables[HEALTHY_SPECTRA] = _band(of_each_person("spectra")).astype(np.float32)
    return content, tables


def _evenly(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MAPS)).round().astype(int)]


def _band(rows: NDArray[Any]) -> NDArray[Any]:
    """The 5th, 50th and 95th percentiles; NaN for a channel that is dead in everyone."""
    known = np.isfinite(rows).any(axis=0)
    return np.where(known, np.nanpercentile(np.where(known, rows, 0), [5, 50, 95], axis=0), np.nan)
