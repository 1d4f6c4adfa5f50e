"""Set the screen's limits from healthy people, and test them on sites or people left out."""

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats, Singles
from interictal.screen.method import EVENT_MEASURES, LIMITS, MEASURES, SEIZURE_LIMITS
from interictal_training.fitting.trainer import FEWEST_PEOPLE
from interictal_training.measuring.measured import MeasuredRecording

PAROXYSMAL = ("sharp-transient", "periodic", "rhythmic", "seizure")
_FOLDS = 5
# The keys of a limit in JSON. The last three are those of release 0.2, which programs may read.
_KEYS = {name: name for name in MEASURES}
_KEYS |= {"sharpness": "discharges", "periodicity": "pattern", "rhythmicity": "pattern"}
_ENOUGH_FOR_THRESHOLDS = 20
_BY_SENSITIVITY = np.array([1.0, 0.0, -1.0])  # low, usual and high: added to a seizure's limit


def sets_limits(recording: MeasuredRecording) -> bool:
    return recording.entry.healthy and recording.measurement.suits_a_reference


def healthy_values(recordings: Sequence[MeasuredRecording]) -> Floats:
    values = _by_person([recording for recording in recordings if sets_limits(recording)])
    if len(values) < FEWEST_PEOPLE:
        raise InterictalError(
            f"the limits need EEG without interference from {FEWEST_PEOPLE} or more healthy "
            f"people, and there is that of {len(values)}"
        )
    return values


def _by_person(recordings: Sequence[MeasuredRecording]) -> Floats:
    """``(people, measures)``: each person's highest value, or NaN if there was none."""
    by_person: dict[str, list[Singles]] = {}
    for recording in recordings:
        by_person.setdefault(recording.entry.subject, []).append(recording.measurement.features[0])
    return np.array([np.fmax.reduce(values) for values in by_person.values()], dtype=float)


def fit_limits(settings: Settings, by_person: Floats) -> dict[str, float]:
    """A person without a candidate for a measure lies below its lowest limit."""
    method, limits = settings.method, {}
    quantiles = {"slowing": method.slowing_quantile, "seizure": method.seizure_quantile}
    for measure, values in zip(MEASURES, by_person.T, strict=True):
        lowest, quantile = method.lowest_limits[measure], quantiles.get(measure, method.quantile)
        healthy = np.quantile(np.nan_to_num(values, nan=lowest), quantile)
        limits[measure] = math.ceil(1e4 * max(float(healthy), lowest) - 1e-6) / 1e4
    return limits


def as_tables(limits: Mapping[str, float]) -> Arrays:
    return {
        LIMITS: np.array([limits[name] for name in MEASURES]),
        SEIZURE_LIMITS: limits["seizure"] + _BY_SENSITIVITY,
    }


def beside_a_new_network(
    settings: Settings,
    quiet: Sequence[MeasuredRecording],
    for_thresholds: Collection[Path],
    otherwise: Mapping[str, float],
) -> tuple[dict[str, float], dict[str, Any], list[str]]:
    """The limits, the figures for the background's, and what to tell the user.

    A network says less of the people that it learned from than of others. So only those for the
    thresholds set the limits for events. All healthy people set those for the background.
    """
    limits, figures, notes = dict(otherwise), {}, []
    try:
        figures = evaluate(settings, quiet, ignored=EVENT_MEASURES)
        limits = fit_limits(settings, healthy_values(quiet))
    except InterictalError as error:
        notes.append(f"the limits for the background were not set anew, since {error}")
    by_person = _by_person([r for r in quiet if r.entry.path in for_thresholds])
    for_events = (
        fit_limits(settings, by_person) if len(by_person) else settings.method.lowest_limits
    )
    if len(by_person) < _ENOUGH_FOR_THRESHOLDS:
        notes.append(
            f"only {len(by_person)} quiet people set the new network's limits, so how often it "
            "finds what is not there is hardly known"
        )
    return limits | {name: for_events[name] for name in EVENT_MEASURES}, figures, notes


def evaluate(
    settings: Settings, recordings: Sequence[MeasuredRecording], ignored: Collection[str] = ()
) -> dict[str, Any]:
    """Each site is left out in turn. With only one, the people are, in five folds."""
    sites = [recording.entry.columns.get("site", "") for recording in recordings]
    by_site = len({site for site, r in zip(sites, recordings, strict=True) if r.entry.healthy}) > 1
    subjects = sorted({recording.entry.subject for recording in recordings})
    folds = sites
    if not by_site:
        folds = [str(1 + subjects.index(r.entry.subject) % _FOLDS) for r in recordings]
    limits_without = {
        fold: fit_limits(
            settings,
            healthy_values([r for r, f in zip(recordings, folds, strict=True) if f != fold]),
        )
        for fold in sorted(set(folds) or {""})
    }
    rows: dict[tuple[str, str], list[set[str]]] = {}
    for recording, fold, site in zip(recordings, folds, sites, strict=True):
        candidates = recording.measurement.details["candidates"]
        kinds = {
            kind
            for measure, kind, value in candidates
            if value > limits_without[fold][measure] and measure not in ignored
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
        "limits_without": {
            fold: {
                name: limits[measure] for name, measure in _KEYS.items() if measure not in ignored
            }
            for fold, limits in limits_without.items()
        },
    }


def _counts(found: Sequence[set[str]]) -> dict[str, int]:
    return {
        "recordings": len(found),
        "any": sum(map(bool, found)),
        "slowing": sum("slowing" in kinds for kinds in found),
        "paroxysmal": sum(not kinds.isdisjoint(PAROXYSMAL) for kinds in found),
    }
