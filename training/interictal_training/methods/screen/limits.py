"""Set the screen's limits from healthy people, and test them on sites or people left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats, Singles
from interictal.screen.method import MEASURES
from interictal_training.fitting.trainer import FEWEST_PEOPLE
from interictal_training.measuring.measured import MeasuredRecording

PAROXYSMAL = ("sharp-transient", "periodic", "rhythmic", "seizure")
_FOLDS = 5


def healthy_values(recordings: Sequence[MeasuredRecording]) -> Floats:
    """``(people, measures)``: each healthy person's highest value, or NaN if there was none."""
    by_person: dict[str, list[Singles]] = {}
    for recording in recordings:
        if recording.entry.healthy and recording.measurement.suits_a_reference:
            by_person.setdefault(recording.entry.subject, []).append(
                recording.measurement.features[0]
            )
    if len(by_person) < FEWEST_PEOPLE:
        raise InterictalError(
            f"the limits need EEG without interference from {FEWEST_PEOPLE} or more healthy "
            f"people, and there is that of {len(by_person)}"
        )
    return np.array([np.fmax.reduce(values) for values in by_person.values()], dtype=float)


def fit_limits(settings: Settings, recordings: Sequence[MeasuredRecording]) -> dict[str, float]:
    """A person without a candidate for a measure lies below its lowest limit."""
    method, limits = settings.method, {}
    for measure, values in zip(MEASURES, healthy_values(recordings).T, strict=True):
        lowest = method.lowest_limits[measure]
        quantile = method.slowing_quantile if measure == "slowing" else method.quantile
        healthy = np.quantile(np.nan_to_num(values, nan=lowest), quantile)
        limits[measure] = round(max(float(healthy), lowest), 4)
    return limits


def evaluate(settings: Settings, recordings: Sequence[MeasuredRecording]) -> dict[str, Any]:
    """Each site is left out in turn. With only one, the people are, in five folds."""
    sites = [recording.entry.columns.get("site", "") for recording in recordings]
    by_site = len({site for site, r in zip(sites, recordings, strict=True) if r.entry.healthy}) > 1
    subjects = sorted({recording.entry.subject for recording in recordings})
    folds = sites
    if not by_site:
        folds = [str(1 + subjects.index(r.entry.subject) % _FOLDS) for r in recordings]
    limits_without = {
        fold: fit_limits(settings, [r for r, f in zip(recordings, folds, strict=True) if f != fold])
        for fold in sorted(set(folds))
    }
    rows: dict[tuple[str, str], list[set[str]]] = {}
    for recording, fold, site in zip(recordings, folds, sites, strict=True):
        candidates = recording.measurement.details["candidates"]
        kinds = {
            kind for measure, kind, value in candidates if value > limits_without[fold][measure]
        }
        group = "healthy" if recording.entry.healthy else recording.entry.group
        rows.setdefault((group, site), []).append(kinds)
    healthy = [kinds for (group, _), found in rows.items() if group == "healthy" for kinds in found]
    return {
        "left_out": "site" if by_site else "people",
        "healthy": _counts(healthy),
        "groups": [
            {"group": g, "site": s, **_counts(found)} for (g, s), found in sorted(rows.items())
        ],
        "limits_without": limits_without,
    }


def _counts(found: Sequence[set[str]]) -> dict[str, int]:
    return {
        "recordings": len(found),
        "any": sum(map(bool, found)),
        "slowing": sum("slowing" in kinds for kinds in found),
        "paroxysmal": sum(not kinds.isdisjoint(PAROXYSMAL) for kinds in found),
    }
