"""Try a finished screen on the test's people: their marks, their quiet EEG, and planted waves.

Each figure is a count of a total, under a site and a question.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import InterictalError
from interictal.recording import Recording
from interictal.screen.criteria import CONFIDENCE_SCALE
from interictal.screen.findings import Finding
from interictal.screen.layout import PLACES
from interictal.screen.method import LIMITS, MEASURES
from interictal.screen.screener import gather
from interictal_training.fitting.averaging import evenly_spaced
from interictal_training.methods.screen.learning.marks import Mark
from interictal_training.methods.screen.learning.people import MarkedEntry
from interictal_training.simulation import transients
from interictal_training.simulation.waves.scene import Scene
from interictal_training.simulation.waves.sleep import SLEEP_WAVES
from interictal_training.simulation.waves.variants import VARIANTS

Outcome = tuple[str, str, bool]  # the site, the question and the answer

SEIZURES = "Seizures of 10 s or more that are called a seizure"
FALSE_SEIZURES = "Quiet recordings that are given a seizure"
SIMULATED = "simulated, in quiet EEG"
CURVE_LIMITS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)

_KIND_OF_MARK = {"spike": "sharp-transient", "spike-and-wave": "sharp-transient"}
_NORMAL_WAVES = [*VARIANTS.values(), *SLEEP_WAVES.values()]
_UNDER = ("T7", "F8", "C3", "P8", "F7", "T8", "F3", "O2", "P7", "F4", "Fp1", "P4")
_MOST_PLANTED_IN, _PLANTED_S, _VARIANTS_EACH = 80, 60, 3


def figures(bundle: Bundle, entries: Sequence[MarkedEntry]) -> list[dict[str, Any]]:
    answers = defaultdict(list)
    for site, question, answer in _outcomes(bundle, entries):
        answers[question, site].append(answer)
    return [
        {"question": question, "site": site, "count": sum(given), "of": len(given)}
        for (question, site), given in answers.items()
    ]


def seizures_by_person(bundle: Bundle, entries: Sequence[MarkedEntry]) -> list[tuple[int, int]]:
    """How many of each person's seizures are found, and how many there are. It names nobody."""
    answers = defaultdict(list)
    for item in (item for item in entries if item.marks):
        for _, question, answer in _on_real_eeg(item, _events(bundle, item.read())):
            if question == SEIZURES:
                answers[item.entry.subject].append(answer)
    return sorted((sum(given), len(given)) for given in answers.values())


def curve(bundle: Bundle, entries: Sequence[MarkedEntry]) -> list[dict[str, Any]]:
    """Found and false seizures at each of `CURVE_LIMITS`. Empty if no seizure is marked."""
    if not any(mark.kind == "seizure" for item in entries for mark in item.marks):
        return []
    limits = bundle.tables[LIMITS].copy()
    limits[MEASURES.index("seizure")] = 0
    lenient = replace(bundle, tables={**bundle.tables, LIMITS: limits})
    found = [(item, _events(lenient, item.read())) for item in entries]
    points = []
    for limit in CURVE_LIMITS:
        least = 1 - 0.5 * math.exp(-limit / CONFIDENCE_SCALE["seizure"])
        answers = defaultdict(list)
        for item, findings in found:
            above = [finding for finding in findings if finding.confidence >= least]
            for _, question, answer in _on_real_eeg(item, above):
                answers[question].append(answer)
        seizures, quiet = answers[SEIZURES], answers[FALSE_SEIZURES]
        counts = {"found": sum(seizures), "false": sum(quiet)}
        points.append({"limit": limit, **counts, "seizures": len(seizures), "quiet": len(quiet)})
    return points


def _outcomes(bundle: Bundle, entries: Sequence[MarkedEntry]) -> Iterator[Outcome]:
    for item in entries:
        yield from _on_real_eeg(item, _events(bundle, item.read()))
    quiet = [item for item in entries if item.is_quiet and not item.marks]
    for seed, item in enumerate(evenly_spaced(quiet, _MOST_PLANTED_IN)):
        yield from _on_planted_waves(bundle, item.read(), seed)


def _events(bundle: Bundle, recording: Recording) -> list[Finding]:
    """What cannot be judged has none, and so counts as missed."""
    try:
        screener = gather(bundle, recording)
    except InterictalError:
        return []
    return screener.events.findings(screener.judged_s, is_over=True) if screener.judged else []


def _on_real_eeg(item: MarkedEntry, findings: list[Finding]) -> Iterator[Outcome]:
    kinds, site = {finding.kind for finding in findings}, item.site
    for mark in item.marks:
        kind = _KIND_OF_MARK.get(mark.kind, mark.kind)
        there = [finding for finding in findings if _meets(finding, mark)]
        right = sorted((f for f in there if f.kind == kind), key=lambda finding: finding.onset_s)
        if mark.dismissed:
            yield site, "Dismissed findings that are found again", bool(right)
        elif mark.kind != "seizure":
            yield site, f"Marks of the kind `{kind}` that are found as that", bool(right)
        elif mark.stop_s - mark.onset_s < 10:
            yield site, "Shorter seizures that get any finding", bool(there)
        else:
            yield site, SEIZURES, bool(right)
            yield site, "Seizures of 10 s or more that get any finding", bool(there)
            if mark.side and right and right[0].side in ("left", "right"):
                yield site, "Sides given to a seizure that are right", right[0].side == mark.side
    if all(mark.dismissed for mark in item.marks):
        if item.is_quiet:
            yield site, FALSE_SEIZURES, "seizure" in kinds
            question = "Quiet recordings with a sharp, periodic or rhythmic finding"
            yield site, question, bool(kinds - {"seizure"})
        else:
            yield site, "Patients' unmarked recordings that are given a seizure", "seizure" in kinds


def _meets(finding: Finding, mark: Mark) -> bool:
    return any(
        onset_s < mark.stop_s and onset_s + duration_s > mark.onset_s
        for onset_s, duration_s in finding.occurrences()
    )


def _on_planted_waves(bundle: Bundle, recording: Recording, seed: int) -> Iterator[Outcome]:
    """Only in a recording that has every place against one reference, from its first minute."""
    wiring, rng = recording.wiring, np.random.default_rng(seed)
    rows = [row for row in range(len(recording.channels)) if wiring.electrode(row)]
    names = [str(wiring.electrode(row)) for row in rows]
    rates = {recording.channels[row].sfreq for row in rows}
    length_s = min(_PLANTED_S, recording.runs[0].duration_s)
    if not set(PLACES) <= set(names) or len(rates) > 1 or length_s < 20:
        return
    sfreq = rates.pop()
    uv = np.nan_to_num(recording.read_uv(rows, 0, int(length_s * sfreq)))

    def events_with(added: Any) -> list[Finding]:
        return _events(bundle, Recording.from_array(uv + added, sfreq, names))

    under, times_s = _UNDER[seed % len(_UNDER)], np.arange(4, length_s - 6, 9) + rng.uniform(0, 2)
    field = transients.dipole_field(names, under, rng)
    field *= 3 * transients.background_uv(uv, names.index(under), sfreq)
    spikes = np.zeros_like(uv)
    transients.plant(spikes, sfreq, field, transients.spike_and_wave(sfreq, rng), times_s)
    peaks_s = np.array([peak_s for f in events_with(spikes) for peak_s in f.examples_s])
    for time_s in times_s:
        is_found = bool((np.abs(peaks_s - time_s) < 0.1).any())
        yield SIMULATED, "Spikes at three times the background that are found", is_found

    if events_with(0):
        return
    background = transients.band_passed(uv, sfreq)
    for turn in range(seed * _VARIANTS_EACH, (seed + 1) * _VARIANTS_EACH):
        variant = _NORMAL_WAVES[turn % len(_NORMAL_WAVES)](Scene(rng, names, sfreq, background))
        yield SIMULATED, "Normal variants that get a finding", bool(events_with(variant))
