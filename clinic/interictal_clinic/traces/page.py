"""One page of EEG, filtered for the eye. Only that page and its surroundings are read."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from interictal.errors import check
from interictal.recording import Recording, Run
from interictal.recording.arrays import Floats
from interictal_clinic.traces import montages

PAGE_S = 10
_MOST_ROWS, _FASTEST_DRAWN_HZ = 80, 512
_LARGEST_UV = 1e5

Rows = Mapping[str, Mapping[int, float]]


@dataclass(frozen=True)
class View:
    """A filter of 0 Hz is off."""

    start_s: float = 0.0
    montage: Literal["banana", "average", "recorded"] = "banana"
    high_pass_hz: float = 1.0
    low_pass_hz: float = 70.0
    notch_hz: float = 0.0

    def __post_init__(self) -> None:
        check(0 <= self.start_s < 1e9, "a page cannot start before the recording")
        for hz in (self.high_pass_hz, self.low_pass_hz, self.notch_hz):
            check(hz == 0 or 0.1 <= hz <= 200, "a filter must be 0.1 to 200 Hz, or 0 for off")


def page(recording: Recording, view: View, bad: Collection[str]) -> dict[str, Any]:
    """Each row's microvolts, with None where nothing was recorded."""
    montage, chains = _chains(recording, view.montage, bad)
    channels = sorted({index for chain in chains for row in chain.values() for index in row})
    rates = Counter(recording.channels[index].sfreq for index in channels)
    sfreq = min(max(rates, key=rates.__getitem__, default=1.0), _FASTEST_DRAWN_HZ)
    times_s = (math.ceil(view.start_s * sfreq) + np.arange(round(PAGE_S * sfreq))) / sfreq
    uv: dict[int, Floats] = {}
    for rate in rates:
        at_rate = [index for index in channels if recording.channels[index].sfreq == rate]
        uv |= dict(zip(at_rate, _filtered(recording, at_rate, view, times_s), strict=True))
    rows = []
    for number, chain in enumerate(chains):
        for label, weights in chain.items():
            summed = np.sum([weight * uv[index] for index, weight in weights.items()], axis=0)
            values = [None if math.isnan(x) else x for x in summed.round(1).tolist()]
            electrodes = label.split("-")
            if montage == "recorded":
                electrodes = list(recording.wiring.links[min(weights)] or ())
            shown = {"label": recording.redact(label), "electrodes": electrodes, "chain": number}
            rows.append(shown | {"uv": values})
    return {"first_s": float(times_s[0]), "sfreq": sfreq, "montage": montage, "rows": rows}


def _chains(recording: Recording, wanted: str, bad: Collection[str]) -> tuple[str, list[Rows]]:
    """A montage that the recording cannot give falls back to its own channels."""
    chains: list[Rows] = []
    if wanted == "banana":
        chains += montages.double_banana(recording)
    elif wanted == "average":
        chains += montages.against_average(recording, bad)
    if chains:
        return wanted, [*chains, montages.heartbeat(recording)]
    return "recorded", [montages.as_recorded(recording, _MOST_ROWS)]


def _filtered(recording: Recording, channels: Sequence[int], view: View, times_s: Floats) -> Floats:
    """``(channels, times)``, of channels that share a rate. No filter reaches across a gap."""
    uv = np.full((len(channels), len(times_s)), np.nan)
    for run in recording.runs:
        if run.onset_s <= times_s[-1] and run.end_s > times_s[0]:
            inside = (times_s >= run.onset_s) & (times_s < run.end_s)
            if inside.any():
                uv[:, inside] = _within_run(recording, run, channels, view, times_s[inside])
    return uv


def _within_run(
    recording: Recording, run: Run, channels: Sequence[int], view: View, times_s: Floats
) -> Floats:
    sfreq = recording.channels[channels[0]].sfreq
    offset, length = run.samples(sfreq)
    margin = round(sfreq * max(2.0, 1.5 / (view.high_pass_hz or 1.0)))
    places = (times_s - run.onset_s) * sfreq
    start, stop = max(int(places[0]) - margin, 0), min(int(places[-1]) + margin, length)
    if stop <= start:
        return np.full((len(channels), len(times_s)), np.nan)
    uv = recording.read_unmasked_uv(channels, offset + start, offset + stop)
    missing, numbers = ~np.isfinite(uv), np.arange(stop - start)
    for row, holes in zip(uv, missing, strict=True):
        if holes.any():
            row[holes] = (
                0 if holes.all() else np.interp(numbers[holes], numbers[~holes], row[~holes])
            )
    uv = np.clip(uv, -1e9, 1e9)
    # With its mirror image after it, the piece has no step where its ends meet.
    mirrored = np.hstack([uv, uv[:, ::-1]])
    response = _response(np.fft.rfftfreq(mirrored.shape[1], 1 / sfreq).astype(float), view, sfreq)
    filtered = np.fft.irfft(np.fft.rfft(mirrored) * response)[:, : len(numbers)]
    filtered = np.where(missing, np.nan, np.clip(filtered, -_LARGEST_UV, _LARGEST_UV))
    return np.array([np.interp(places - start, numbers, row) for row in filtered])


def _response(hz: Floats, view: View, sfreq: float) -> Floats:
    """Without a shift of phase. Each cut-off is at -3 dB, and the offset is always removed."""
    response = (hz > 0).astype(float)
    if view.high_pass_hz:
        response *= hz**2 / np.hypot(hz**2, view.high_pass_hz**2)
    if view.low_pass_hz:
        response /= np.hypot(1, (hz / view.low_pass_hz) ** 2)
    if view.notch_hz:
        response *= 1 - np.exp(-(((hz - view.notch_hz) / 1.5) ** 4))
    if sfreq > _FASTEST_DRAWN_HZ:
        response /= np.hypot(1, (hz / (0.4 * _FASTEST_DRAWN_HZ)) ** 12)
    return response
