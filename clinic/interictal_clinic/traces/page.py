"""What the page draws: a page of traces, the voltage over the head, and spikes side by side."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from interictal.errors import check
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.positions import position
from interictal_clinic.traces import montages
from interictal_clinic.traces.filtering import Filters, rows_at
from interictal_clinic.traces.montages import Weights

MOST_ROWS = 80
_FASTEST_HZ, _MOST_SAMPLES = 512, 7680  # of a row
_AROUND_SPIKE_S, _SPIKE_HZ, _MOST_SPIKES = (-0.3, 0.5), 200, 100
_FEWEST_IN_A_MAP = 4


@dataclass(frozen=True)
class View:
    """A filter of 0 Hz is off. `pairs` are the rows of the reader's own montage."""

    start_s: float = 0.0
    page_s: float = 10.0
    montage: Literal["banana", "transverse", "average", "ears", "vertex", "own", "recorded"] = (
        "banana"
    )
    pairs: tuple[str, ...] = ()
    high_pass_hz: float = 1.0
    low_pass_hz: float = 70.0
    notch_hz: float = 0.0

    def __post_init__(self) -> None:
        check(0 <= self.start_s < 1e9, "a page cannot start before the recording")
        check(5 <= self.page_s <= 60, "a page must last 5 to 60 s")
        check(len(self.pairs) <= MOST_ROWS, f"a montage may have {MOST_ROWS} rows")
        for hz in (self.high_pass_hz, self.low_pass_hz, self.notch_hz):
            check(hz == 0 or 0.1 <= hz <= 200, "a filter must be 0.1 to 200 Hz, or 0 for off")

    def filters(self, drawn_hz: float) -> Filters:
        return Filters(self.high_pass_hz, self.low_pass_hz, self.notch_hz, drawn_hz)


def page(recording: Recording, view: View, bad: Collection[str]) -> dict[str, Any]:
    """Each row's microvolts, with None where nothing was recorded."""
    montage, rows, weights = _rows(recording, view, bad)
    rates = Counter(recording.channels[index].sfreq for row in weights for index in row)
    commonest = max(rates, key=rates.__getitem__, default=1.0)
    sfreq = min(commonest, _FASTEST_HZ, _MOST_SAMPLES / view.page_s)
    times_s = (math.ceil(view.start_s * sfreq) + np.arange(round(view.page_s * sfreq))) / sfreq
    uv = rows_at(recording, weights, view.filters(sfreq), times_s)
    rows = [row | {"uv": _listed(values)} for row, values in zip(rows, uv, strict=True)]
    return {"first_s": float(times_s[0]), "sfreq": sfreq, "montage": montage, "rows": rows}


def voltage_map(recording: Recording, view: View, bad: Collection[str]) -> dict[str, Any]:
    """Each electrode against the average, at the view's `start_s`."""
    places, weights = _places(recording, bad)
    uv = rows_at(recording, weights, view.filters(_FASTEST_HZ), np.array([view.start_s]))
    return {"places": places, "uv": _listed(uv[:, 0])}


def spikes(
    recording: Recording, view: View, bad: Collection[str], peaks_s: Sequence[float]
) -> dict[str, Any]:
    """For each peak, the rows around it, and the voltage over the head at it."""
    check(len(peaks_s) <= _MOST_SPIKES, f"{_MOST_SPIKES} spikes can be shown at once")
    _, rows, weights = _rows(recording, view, bad)
    places, of_places = _places(recording, bad)
    first, stop = (round(_SPIKE_HZ * time_s) for time_s in _AROUND_SPIKE_S)
    members = []
    for peak_s in peaks_s:
        times_s = peak_s + np.arange(first, stop) / _SPIKE_HZ
        uv = rows_at(recording, [*weights, *of_places], view.filters(_SPIKE_HZ), times_s)
        of_rows, at_peak = uv[: len(rows)], uv[len(rows) :, -first]
        members.append({"rows": list(map(_listed, of_rows)), "map": _listed(at_peak)})
    return {"rows": rows, "places": places, "peak_at": -first, "members": members}


def _rows(
    recording: Recording, view: View, bad: Collection[str]
) -> tuple[str, list[dict[str, Any]], list[Weights]]:
    """A montage that the recording cannot give falls back to its own channels."""
    chains, names = _chains(recording, view, bad), montages.old_names(recording)
    montage = view.montage if chains else "recorded"
    if chains:
        chains = [*chains, montages.heartbeat(recording)]
    else:
        chains = [montages.as_recorded(recording, MOST_ROWS)]
    rows, weights = [], []
    for number, chain in enumerate(chains):
        for label, of_row in chain.items():
            electrodes = label.split("-")
            if montage == "recorded":
                electrodes = list(recording.wiring.links[min(of_row)] or ())
            else:
                label = montages.respelled(label, names)
            rows.append({"label": label, "electrodes": electrodes, "chain": number})
            weights.append(of_row)
    return montage, rows, weights


def _chains(
    recording: Recording, view: View, bad: Collection[str]
) -> Sequence[Mapping[str, Weights]]:
    if view.montage == "average":
        return montages.against_average(recording, bad)
    if view.montage == "own":
        return montages.of_reader(recording, view.pairs)
    makers = {
        "banana": montages.double_banana,
        "transverse": montages.transverse,
        "ears": montages.against_ears,
        "vertex": montages.against_vertex,
    }
    return makers[view.montage](recording) if view.montage in makers else []


def _places(
    recording: Recording, bad: Collection[str]
) -> tuple[list[tuple[float, float]], list[Weights]]:
    sound = [name for name in recording.electrodes if name not in bad]
    rows = montages.from_average(recording, sound, bad, _FEWEST_IN_A_MAP)
    return list(map(position, rows)), list(rows.values())


def _listed(uv: Floats) -> list[float | None]:
    values = uv.round(1).tolist()
    return [None if math.isnan(x) else x for x in values] if np.isnan(uv).any() else values
