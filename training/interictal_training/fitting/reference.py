"""The tables that say where healthy people lie. Training and `calibrate` both make them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.background.classifier import CUTOFFS
from interictal.background.interval import INTERVAL_FLOORS
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.standing import (
    AGE_SLOPES,
    AT_AGE_ZERO,
    HEALTHY_MAPS,
    HEALTHY_SPECTRA,
    OUTSIDE_AT_OTHER_SITES,
    REFERENCE,
    REFERENCE_AGES,
    REFERENCE_DETECTED,
    percentile,
)
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError, listed
from interictal.recording.arrays import Floats
from interictal_training.fitting.ages import age_slopes, at_age_zero
from interictal_training.fitting.averaging import mean_by_channel
from interictal_training.fitting.reliability import Halves, SplitHalves, split_halves
from interictal_training.fitting.trainer import FEWEST_PEOPLE, Fitted, mean_scores
from interictal_training.measuring.measured import MeasuredRecording

NAMES = (
    *(REFERENCE, REFERENCE_DETECTED, REFERENCE + AT_AGE_ZERO, REFERENCE_DETECTED + AT_AGE_ZERO),
    *(REFERENCE_AGES, AGE_SLOPES, HEALTHY_MAPS, HEALTHY_SPECTRA, OUTSIDE_AT_OTHER_SITES),
)
# How the sentences begin that `checked_export` adds to a model card.
SENTENCES = (
    "Split-half reliability",
    "The reference follows age",
    "The reference does not follow",
    "The reference is of",
)
_ADVISED_PEOPLE = 20
_MOST_DISAGREEMENT = 1e-4
_MOST_MAPS = 200

People = dict[str, list[MeasuredRecording]]


@dataclass(frozen=True)
class Export:
    """`findings` are sentences for the card, and `kinds` what the reference was recorded with."""

    head: bytes
    tables: dict[str, NDArray[Any]]
    findings: tuple[str, ...]
    kinds: tuple[str, ...]


def notes(people: int) -> list[str]:
    if people >= _ADVISED_PEOPLE:
        return []
    return [f"only {people} healthy people: percentiles will be coarse"]


def checked_export(
    method: str,
    settings: Settings,
    fitted: Fitted,
    recordings: Sequence[MeasuredRecording],
    waking_only: bool = False,
) -> Export:
    """The head, checked against the fit, and its tables with those of the healthy people.

    Each column is sorted on its own, so that no row is a person.
    """
    content, fitted_tables = fitted.export()
    head, tables = Graph(content, "the head graph"), dict(fitted_tables)
    outputs = _check_head(head, tables, fitted, recordings)
    suitable = [r for r in recordings if r.entry.healthy and r.measurement.suits_a_reference]
    people: People = {}
    for recording in suitable:
        people.setdefault(recording.entry.subject, []).append(recording)
    names, _ = BACKGROUND_METHODS[method].variants(settings, classified=CUTOFFS in tables)

    def of_each_person(output: str) -> Floats:
        by_person = ([r.measurement for r in person] for person in people.values())
        return np.sort(
            [mean_by_channel(head, tables, person, output) for person in by_person], axis=0
        )

    if "maps" in outputs:
        tables[HEALTHY_MAPS] = _evenly(of_each_person("maps")).astype(np.float32)
    if "spectra" in outputs:
        tables[HEALTHY_SPECTRA] = _band(of_each_person("spectra")).astype(np.float32)
    tables |= _score_tables(fitted, people)
    findings = _about_age(tables, names)
    if waking_only:
        findings.insert(0, f"{SENTENCES[3]} the time that the screen finds awake with closed eyes.")

    is_share = BACKGROUND_METHODS[method].are_shares(names)

    def from_halves(halves_of: Callable[[MeasuredRecording], Halves | None]) -> SplitHalves | None:
        sites = [_site(recording) for recording in suitable if halves_of(recording)]
        return split_halves(
            head, tables, is_share, list(filter(None, map(halves_of, suitable))), sites
        )

    usual, detected = from_halves(lambda r: r.halves), from_halves(lambda r: r.detected_halves)
    if usual:
        tables[INTERVAL_FLOORS] = np.array([usual.floors, (detected or usual).floors])
        each = (f"{name} {x:.2f}" for name, x in zip(names, usual.correlations, strict=True))
        findings.append(
            f"{SENTENCES[0]}, as the intraclass correlation between the first and second half of "
            f"each healthy recording: {'; '.join(each)}."
        )
    return Export(content, tables, tuple(findings), tuple(sorted({r.kind for r in suitable})))


def _check_head(
    head: Graph, tables: Arrays, fitted: Fitted, recordings: Sequence[MeasuredRecording]
) -> Arrays:
    """Returns the outputs for the last recording."""
    for recording in recordings:  # all, since in a tree any one may lie right at a branch
        measurement = recording.measurement
        outputs = run_head(head, tables, measurement.features, measurement.working)
        disagreement = fitted.disagreement(measurement, outputs)
        if not disagreement <= _MOST_DISAGREEMENT:
            raise InterictalError(
                f"the graph disagrees with the fitted model by {disagreement:.2g}"
            )
    return outputs


def _score_tables(fitted: Fitted, people: People) -> dict[str, Floats]:
    usual = {who: [r.measurement for r in person] for who, person in people.items()}
    detected = {who: [r.detected for r in person if r.detected] for who, person in people.items()}
    ages = {
        who: next((r.age_years for r in person if r.age_years is not None), math.nan)
        for who, person in people.items()
    }
    tables, slopes, across_sites = {}, None, {}
    for name, measurements in ((REFERENCE, usual), (REFERENCE_DETECTED, detected)):
        subjects = [who for who in people if measurements[who]]
        if len(subjects) < max(FEWEST_PEOPLE, len(people) / 2):
            continue
        scores = np.array([mean_scores(fitted, who, measurements[who]) for who in subjects])
        years = np.array([ages[who] for who in subjects], dtype=float)
        tables[name] = np.sort(scores, axis=0)
        if slopes is None:
            sites = [_site(people[who][0]) for who in subjects]
            slopes = age_slopes(scores, years, sites)
            across_sites = _across_sites(scores, sites)
        if slopes.any():
            tables[AGE_SLOPES] = slopes
            tables[name + AT_AGE_ZERO] = np.sort(at_age_zero(scores, years, slopes), axis=0)
    known = [age for age in ages.values() if math.isfinite(age)]
    if len(known) >= len(ages) / 2:
        tables[REFERENCE_AGES] = np.array([min(known), max(known)], dtype=float)
    else:
        tables = {name: tables[name] for name in (REFERENCE, REFERENCE_DETECTED) if name in tables}
    return tables | across_sites


def _site(recording: MeasuredRecording) -> str:
    return recording.entry.columns.get("site", "")


def _across_sites(scores: Floats, sites: Sequence[str]) -> dict[str, Floats]:
    """Rank each person among those of the other sites, if these are enough for a usual range."""
    ranks = []
    for own_scores, site in zip(scores, sites, strict=True):
        others = scores[np.array(sites) != site]
        if len(others) >= _ADVISED_PEOPLE:
            ranks.append([percentile(*pair) for pair in zip(own_scores, others.T, strict=True)])
    if len(ranks) < _ADVISED_PEOPLE:
        return {}
    percentiles = np.array(ranks, dtype=float)
    return {OUTSIDE_AT_OTHER_SITES: np.mean([percentiles < 5, percentiles > 95], axis=1)}


def _about_age(tables: Arrays, names: Sequence[str]) -> list[str]:
    if AGE_SLOPES in tables:
        following = (name for name, slope in zip(names, tables[AGE_SLOPES], strict=True) if slope)
        return [f"{SENTENCES[1]} for {listed(following, 20)}, where an age is given."]
    if REFERENCE_AGES in tables:
        return [f"{SENTENCES[2]} age, since that did not help to predict people who were left out."]
    return []


def _evenly(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_MAPS)).round().astype(int)]


def _band(rows: NDArray[Any]) -> NDArray[Any]:
    """The 5th, 50th and 95th percentiles; NaN for a channel that is dead in everyone."""
    known = np.isfinite(rows).any(axis=0)
    return np.where(known, np.nanpercentile(np.where(known, rows, 0), [5, 50, 95], axis=0), np.nan)
