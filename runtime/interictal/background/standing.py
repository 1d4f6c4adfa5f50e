"""Where a value stands among a bundle's healthy reference people."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.graphs import Arrays
from interictal.recording.age import ADULT_YEARS
from interictal.recording.arrays import Flags, Floats
from interictal.usable.examined_time import Origin

# Tables of the reference people's scores, ``(people, variants)``. Choosing the windows with most
# alpha shifts a score, so such a score is ranked among people whose windows were chosen alike.
REFERENCE = "reference"
REFERENCE_DETECTED = "reference_detected"
HEALTHY_MAPS = "healthy_maps"  # for a head that gives `maps`
HEALTHY_SPECTRA = "healthy_spectra"  # for a head that gives `spectra`
# The youngest and the oldest of the reference people whose age is known.
REFERENCE_AGES = "reference_ages"
# Where age helps: each variant's change in a year, and the reference as if all were of age 0.
AGE_SLOPES = "age_slopes"
AT_AGE_ZERO = "_at_age_zero"  # ends the name of a reference table
# ``(2, variants)``: the shares below and above the usual range, when ranked among the other sites.
OUTSIDE_AT_OTHER_SITES = "outside_at_other_sites"
TIE = 2e-5  # scores within this share of each other are equal, whatever the processor's rounding


def reference_scores(tables: Arrays, origin: Origin, age_years: int | None = None) -> NDArray[Any]:
    """The scores of the people among whom windows of this origin are ranked.

    If the bundle follows age, they are moved to this one. Its line is never extrapolated.
    """
    name = REFERENCE
    if origin == "detected" and REFERENCE_DETECTED in tables:
        name = REFERENCE_DETECTED
    if age_years is None or name + AT_AGE_ZERO not in tables:
        return tables[name]
    years = np.clip(age_years, *tables[REFERENCE_AGES])
    return tables[name + AT_AGE_ZERO] + years * tables[AGE_SLOPES]


def age_warnings(tables: Arrays, age_years: int | None) -> list[str]:
    if age_years is None:
        return []
    ages, is_outside = "of unknown ages", False
    if REFERENCE_AGES in tables:
        youngest, oldest = tables[REFERENCE_AGES].tolist()
        ages, is_outside = (
            f"aged {youngest:.0f} to {oldest:.0f}",
            not youngest <= age_years <= oldest,
        )
    if age_years < ADULT_YEARS:
        return [
            f"this is a child of {age_years}, and the healthy reference is {ages}. The EEG changes "
            "fast in childhood, so percentiles may mislead"
        ]
    if is_outside:
        return [f"the age of {age_years} is outside the healthy reference, which is {ages}"]
    return []


def site_warnings(tables: Arrays, variant: int, only_high: bool) -> list[str]:
    """If more of one site's people are outside the others' usual range than chance explains."""
    if OUTSIDE_AT_OTHER_SITES not in tables:
        return []
    below, above = tables[OUTSIDE_AT_OTHER_SITES][:, variant].tolist()
    outside, right = (above, 0.05) if only_high else (below + above, 0.1)
    standard_error = math.sqrt(right * (1 - right) / len(tables[REFERENCE]))
    if outside <= right + 2 * standard_error:
        return []
    return [
        f"puts {outside:.0%} of another site's healthy people outside the usual range, where "
        f"{right:.0%} is right; calibrate it before you rely on its percentile"
    ]


def percentile(score: float, reference: Floats) -> float | None:
    """The share of `reference` below `score`, 0 to 100, with ties counted half."""
    reference = reference[np.isfinite(reference)]
    if not math.isfinite(score) or len(reference) == 0:
        return None
    margin = TIE * abs(score)
    below = int((reference.astype(float) < score - margin).sum())
    at_or_below = int((reference.astype(float) <= score + margin).sum())
    per_mille = 1000 * (below + at_or_below) / 2 / len(reference)
    return round(per_mille) / 10


def ranked_maps(
    names: Sequence[str], outputs: Arrays, tables: Arrays, working: Flags, channels: Sequence[str]
) -> dict[str, Any]:
    """The head's `maps`, ``(names, channels)``, each value with its healthy percentile."""
    # This is `percentile` for all values at once, since a live stream ranks them at every window.
    values, healthy = outputs["maps"], tables[HEALTHY_MAPS]
    people = np.isfinite(healthy).sum(axis=0)
    below = (healthy < values).sum(axis=0)
    at_or_below = (healthy <= values).sum(axis=0)
    percentiles = 100 * (below + at_or_below) / 2 / np.maximum(people, 1)

    maps: dict[str, Any] = {}
    for row, name in enumerate(names):
        maps[name] = dict.fromkeys(channels)
        for column in np.flatnonzero(working).tolist():
            rank = round(float(percentiles[row, column]), 1) if people[row, column] else None
            value = round(float(values[row, column]), 6)
            maps[name][channels[column]] = {"value": value, "percentile": rank}
    return maps
