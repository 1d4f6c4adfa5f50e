"""Give what the head found its measures and its words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from interictal.errors import listed
from interictal.recording.arrays import Floats, Singles
from interictal.recording.spans import contains
from interictal.screen import measures
from interictal.screen.findings import (
    BEFORE_PEAK_S,
    TRANSIENT_S,
    Finding,
    FindingKind,
    FindingSide,
    StateSpan,
    where,
)
from interictal.screen.layout import Layout
from interictal.screen.method import PAGE_S, PATTERNS, SFREQ, SPIKE_S
from interictal.screen.states import STATES, time_in

_SEIZURE_HZ, _RHYTHM_HZ, _DELTA_HZ, _BURST_HZ = (1.5, 25.0), (0.45, 12.0), (0.45, 4.2), (2.2, 6.5)
_SEIZURE_START_S = 20.0  # it is measured there, before it spreads
_MOST_PAGES_MEASURED = 4
_MOST_FIELDS, _MOST_EXAMPLES = 20, 100
_WHEN = {
    "while awake": ("eyes closed", "eyes open"),
    "while drowsy": ("drowsy",),
    "in sleep": ("asleep",),
    "in an unknown state": ("unknown",),
}


@dataclass(frozen=True)
class HeldPage:
    """A page whose findings are not settled yet."""

    onset_s: float
    rows: Singles
    is_provoked: bool
    quarter_uv: NDArray[np.int16]  # which takes half the room of single precision

    def between(self, start_s: float, stop_s: float) -> Floats:
        first, stop = (max(round((s - self.onset_s) * SFREQ), 0) for s in (start_s, stop_s))
        return self.quarter_uv[:, first:stop] / 4


def hold(onset_s: float, rows: Singles, is_provoked: bool, uv: Singles) -> HeldPage:
    quarter_uv = np.clip(4 * uv, -32767, 32767).astype(np.int16)
    return HeldPage(onset_s, rows.copy(), is_provoked, quarter_uv)


@dataclass(frozen=True)
class Episode:
    """A seizure or a pattern."""

    kind: FindingKind
    side: FindingSide
    onset_s: float
    duration_s: float
    confidence: float
    hz: float
    places: tuple[int, ...]


@dataclass(frozen=True)
class Discharge:
    """A spike, or a burst of spike-and-wave. Only a burst has a frequency."""

    peak_s: float
    duration_s: float
    score: float
    hz: float | None
    field: Floats


def measure_episode(
    pages: Sequence[HeldPage], kind: FindingKind, side: FindingSide, start_s: float, stop_s: float
) -> tuple[float, tuple[int, ...]]:
    """Its frequency and its places."""
    if kind == "seizure":
        stop_s = min(stop_s, start_s + _SEIZURE_START_S)
    clearest = _clearest_pages(pages, start_s, stop_s)[: 1 if kind == "seizure" else None]
    pieces = [page.between(start_s, stop_s) for page in clearest]
    if kind == "periodic":
        hz, band_hz = measures.discharge_hz(pieces, side), measures.DISCHARGE_HZ
    else:
        shares = dict(zip(PATTERNS, clearest[0].rows.sum(axis=0).tolist(), strict=False))
        if kind == "seizure":
            is_spiky = shares["spike-and-wave"] > shares["seizure"]
            sought_hz = _BURST_HZ if is_spiky else _SEIZURE_HZ
        else:
            sought_hz = _DELTA_HZ if shares["rhythmic"] > shares["seizure"] else _RHYTHM_HZ
        hz = measures.rhythm_hz(pieces, side, sought_hz)
        band_hz = (0.75 * hz, 1.35 * hz)
    return hz, tuple(measures.places_in([measures.field_of(pieces, side, band_hz)]))


def measure_discharge(
    pages: Sequence[HeldPage], side: FindingSide, onset_s: float, duration_s: float, score: float
) -> Discharge:
    middle_s = onset_s + duration_s / 2
    page = min(pages, key=lambda page: abs(page.onset_s + PAGE_S / 2 - middle_s))
    if duration_s > SPIKE_S:
        burst = [page.between(onset_s, onset_s + duration_s)]
        hz = measures.rhythm_hz(burst, side, _BURST_HZ)
        field = measures.field_of(burst, side, measures.DISCHARGE_HZ)
        return Discharge(onset_s + BEFORE_PEAK_S, duration_s, score, hz, field)
    start_s = max(middle_s - 0.5, page.onset_s)
    first = max(round((onset_s - start_s) * SFREQ), 0)
    among = slice(first, first + round(duration_s * SFREQ))
    peak, field = measures.spike_peak(page.between(start_s, start_s + 1), side, among)
    return Discharge(start_s + peak / SFREQ, TRANSIENT_S, score, None, field)


def _clearest_pages(pages: Sequence[HeldPage], start_s: float, stop_s: float) -> list[HeldPage]:
    def clearness(page: HeldPage) -> float:
        cells_s = page.onset_s + np.linspace(0, PAGE_S, len(page.rows), endpoint=False)
        inside = (start_s <= cells_s) & (cells_s < stop_s)
        return float(page.rows[inside, : len(PATTERNS)].sum())

    near = [page for page in pages if start_s - PAGE_S < page.onset_s < stop_s]
    ranked = sorted(near, key=clearness, reverse=True)[:_MOST_PAGES_MEASURED]
    return [page for page in ranked if clearness(page) >= clearness(ranked[0]) / 2]


def episode_finding(episode: Episode, layout: Layout) -> Finding:
    hz, electrodes = round(episode.hz, 1), layout.names(episode.places)
    place, length = where(episode.side, electrodes), f"for about {episode.duration_s:.0f} s"
    if episode.kind == "seizure":
        text = f"Possible seizure {place}, {length}, at {hz:g} Hz near its start"
    elif episode.kind == "periodic":
        text = f"Possible periodic discharges at {hz:g} Hz {place}, {length}"
    else:
        what = "rhythmic delta activity" if hz <= _DELTA_HZ[1] else "rhythmic activity"
        text = f"Possible {what} at {hz:g} Hz {place}, {length}"
    return Finding(
        kind=episode.kind,
        side=episode.side,
        electrodes=electrodes,
        onset_s=round(episode.onset_s, 3),
        duration_s=round(episode.duration_s, 3),
        text=text,
        confidence=round(episode.confidence, 3),
        frequency_hz=hz,
    )


def group_finding(
    members: Sequence[Discharge],
    side: FindingSide,
    example: tuple[float, float],
    confidence: float,
    layout: Layout,
    judged_s: float,
) -> Finding:
    """Of all the discharges of one side. `example` is the onset and duration of the clearest."""
    ranked = sorted(members, key=lambda member: (-member.duration_s, -member.score))
    electrodes = layout.names(measures.places_in([m.field for m in ranked[:_MOST_FIELDS]]))
    per_minute = round(60 * len(members) / judged_s, 2)
    bursts = [member for member in ranked if member.hz]
    hz = round(bursts[0].hz, 1) if bursts and bursts[0].hz else None
    place, spikes = where(side, electrodes), len(members) - len(bursts)
    if bursts:
        length = f"{bursts[0].duration_s:.1f} s at {hz:g} Hz"
        how_many = f"{len(bursts)} bursts, the longest" if len(bursts) > 1 else "a burst"
        text = f"Possible spike-and-wave discharges {place}: {how_many} of {length}"
        text += f", and {spikes} single" if spikes else ""
    elif spikes == 1:
        text = f"Possible sharp transient {place}: only one"
    else:
        rate = f"{per_minute:.0f}" if per_minute >= 2 else f"{per_minute:.1g}"
        text = f"Possible sharp transients {place}: {spikes}, about {rate} a minute"
    return Finding(
        kind="sharp-transient",
        side=side,
        electrodes=electrodes,
        onset_s=round(example[0], 3),
        duration_s=round(example[1], 3),
        text=text,
        confidence=round(confidence, 3),
        frequency_hz=hz,
        count=len(members),
        per_minute=per_minute,
        examples_s=tuple(round(member.peak_s, 3) for member in ranked[:_MOST_EXAMPLES]),
        example_durations_s=tuple(member.duration_s for member in ranked[:_MOST_EXAMPLES]),
    )


def with_states(
    group: Finding, members: Sequence[Discharge], states: Sequence[StateSpan]
) -> Finding:
    """Say in which states the discharges came."""
    counts: dict[str, int] = {}
    for state in STATES:
        time = time_in(states, state)
        if count := sum(contains(time, member.peak_s) for member in members):
            counts[state] = count
    group = replace(group, count_by_state=tuple(counts.items()))
    if set(counts) <= {"unknown"}:
        return group
    totals = {when: sum(counts.get(state, 0) for state in of) for when, of in _WHEN.items()}
    totals = {when: total for when, total in totals.items() if total}
    parts = [f"{total} {when}" for when, total in totals.items()]
    if len(totals) == 1:
        parts = [f"{'all ' if len(members) > 1 else ''}{when}" for when in totals]
    return replace(group, text=f"{group.text}; {listed(parts)}")
