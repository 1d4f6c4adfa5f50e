"""The tables that say where healthy people lie. Training and `calibrate` both make them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.errors import InterictalError
from interictal.graph import Arrays, Graph
from interictal.measurement import Measurement
from interictal.scoring import HEALTHY_SPECTRA, REFERENCE, REFERENCE_DETECTED, run_head
from interictal_training.cohort.sample import Sample
from interictal_training.methods.base import FEWEST_PEOPLE, Fitted, mean_by_channel, mean_scores

NAMES = (REFERENCE, REFERENCE_DETECTED, "healthy_maps", HEALTHY_SPECTRA)

_ADVISED_PEOPLE = 20
_CHECKED = 200  # recordings on which the graph is held against the fit
_MOST_DISAGREEMENT = 1e-4
_MOST_MAPS = 200


def notes(people: int) -> list[str]:
    return [f"only {people} healthy people: percentiles will be coarse"] * (
        people < _ADVISED_PEOPLE
    )


def checked_export(
    fitted: Fitted, healthy: Mapping[str, list[Measurement]], samples: Sequence[Sample]
) -> tuple[bytes, Arrays]:
    """The head, checked against the fit, and its tables with those of the healthy people.

    Each column is sorted on its own, so that no row is a person.
    """
    content, own_tables = fitted.export()
    head, tables = Graph(content, "the head graph"), dict(own_tables)
    for sample in samples[:: -(-len(samples) // _CHECKED)]:
        measurement = sample.measurement
        outputs = run_head(head, tables, measurement.features, measurement.live)
        if not (apart := fitted.disagreement(measurement, outputs)) <= _MOST_DISAGREEMENT:
            raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")
    unaided: dict[str, list[Measurement]] = {}
    for sample in samples:
        if sample.entry.subject in healthy and sample.detected:
            unaided.setdefault(sample.entry.subject, []).append(sample.detected)
    for name, people in ((REFERENCE, healthy), (REFERENCE_DETECTED, unaided)):
        if len(people) >= max(FEWEST_PEOPLE, len(healthy) / 2):
            scores = [mean_scores(fitted, subject, own) for subject, own in people.items()]
            tables[name] = np.sort(scores, axis=0)
    for output in outputs.keys() & {"maps", "spectra"}:
        each = np.sort([mean_by_channel(head, tables, own, output) for own in healthy.values()], 0)
        kept = _evenly(each) if output == "maps" else _band(each)
        tables[f"healthy_{output}"] = kept.astype(np.float32)
    return content, tables


def _evenly(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MAPS)).round().astype(int)]


def _band(rows: NDArray[Any]) -> NDArray[Any]:
    """The 5th, 50th and 95th percentiles; NaN for a channel that is dead in everyone."""
    known = np.isfinite(rows).any(axis=0)
    return np.where(known, np.nanpercentile(np.where(known, rows, 0), [5, 50, 95], axis=0), np.nan)
