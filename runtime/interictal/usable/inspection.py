"""Describe a recording without scoring it: channels, gaps, annotations, quality and blinks."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from interictal import limits
from interictal.frontend.coefficients import design
from interictal.frontend.frontend import CHUNK_SAMPLES
from interictal.frontend.montage import from_paths
from interictal.frontend.settings import SignalSettings
from interictal.recording import Recording
from interictal.recording.arrays import Flags, Floats
from interictal.recording.marks.account import doubts, time_taken
from interictal.recording.spans import ALL_TIME, as_json, covered, without
from interictal.recording.units import microvolts_per
from interictal.usable.eyes.blinks import BlinkRate, blink_rate
from interictal.usable.quality.faults import Fault, Faults, count_faults, rejecting_faults
from interictal.usable.settings import QualitySettings
from interictal.usable.survey import survey
from interictal.usable.windows import WindowCutter

_SETTINGS = QualitySettings()
_PLAUSIBLE_UV = (0.5, 100_000.0)


@dataclass(frozen=True)
class Inspection:
    """`std_uv` and `faults` are by channel number. `faults` has one entry for each window."""

    name: str
    recording: Recording
    std_uv: dict[int, float]
    window_s: float
    onsets_s: Floats
    faults: dict[int, Faults]
    blinks: BlinkRate | None
    warnings: list[str]

    def usable(self, channel: int) -> Flags:
        return (self.faults[channel] & rejecting_faults(_SETTINGS)) == 0

    def usable_share(self, channel: int) -> float:
        return float(self.usable(channel).mean())

    def to_dict(self) -> dict[str, Any]:
        recording = self.recording
        return {
            "schema": 1,
            "recording": self.name,
            "duration_s": round(recording.duration_s, 6),
            "gaps": [{"onset_s": onset, "duration_s": length} for onset, length in recording.gaps],
            "annotations": [
                {
                    "onset_s": mark.onset_s,
                    "duration_s": mark.duration_s,
                    "text": mark.text,
                    "kind": mark.kind,
                    "understood_as": mark.meaning.describe(),
                }
                for mark in recording.annotations
            ],
            "time_taken_by_marks": time_taken(recording),
            "channels": [
                {
                    "label": channel.label,
                    "electrode": recording.wiring.electrode(index),
                    "sfreq": channel.sfreq,
                    "std_uv": self.std_uv.get(index),
                    "quality": self._quality(index) if index in self.faults else None,
                }
                for index, channel in enumerate(recording.channels)
                if not channel.dropped
            ],
            "dropped": [
                {"label": c.label, "reason": c.dropped} for c in recording.channels if c.dropped
            ],
            "blinks": asdict(self.blinks) if self.blinks else None,
            "warnings": self.warnings,
        }

    def _quality(self, channel: int) -> dict[str, Any]:
        spans = {}
        for name in count_faults(self.faults[channel]):
            onsets_s = self.onsets_s[(self.faults[channel] & Fault[name].value) > 0]
            spans[name] = as_json(covered(onsets_s, self.window_s))
        return {"usable_share": round(self.usable_share(channel), 4), "faults": spans}


def inspect(recording: Recording, name: str) -> Inspection:
    channels = recording.channels
    voltages = [
        index
        for index, channel in enumerate(channels)
        if microvolts_per(channel.unit) and not channel.dropped
    ]
    eeg = [index for index in voltages if recording.wiring.links[index]]
    std_uv: dict[int, float] = {}
    for sfreq in {channels[index].sfreq for index in voltages}:
        at_this_rate = [index for index in voltages if channels[index].sfreq == sfreq]
        std_uv |= _deviations(recording, at_this_rate, sfreq)

    judged = [
        index
        for index in eeg or voltages
        if limits.MIN_SCORED_SFREQ <= channels[index].sfreq <= limits.MAX_SCORED_SFREQ
    ]
    window_s = float(min(10, max(math.floor(run.duration_s) for run in recording.runs)))
    onsets_s, faults = _judge(recording, judged, window_s)
    surveyed = survey(recording, without(ALL_TIME, recording.marked.excluded))
    for index in faults:
        electrode = recording.wiring.electrode(index)
        electrodes = [electrode] if electrode else recording.wiring.links[index] or ()
        if set(electrodes) & set(surveyed.isolated):
            faults[index] |= Fault.isolated.value
    warnings = _warnings(recording, [std_uv.get(index, 0.0) for index in eeg])
    return Inspection(
        name=name,
        recording=recording,
        std_uv=std_uv,
        window_s=window_s,
        onsets_s=onsets_s,
        faults=faults,
        blinks=blink_rate(recording) if eeg and judged == eeg else None,
        warnings=warnings + doubts(recording) + surveyed.warnings(),
    )


def _warnings(recording: Recording, eeg_std_uv: list[float]) -> list[str]:
    warnings = list(recording.warnings)
    if not recording.electrodes:
        warnings.append("no label names an electrode, so no model can score this; see --channels")
    if eeg_std_uv:
        typical_uv = np.median(eeg_std_uv)
        if not _PLAUSIBLE_UV[0] <= typical_uv <= _PLAUSIBLE_UV[1]:
            warnings.append(
                f"an amplitude of {typical_uv:.3g} uV is implausible; is the unit right?"
            )
    return warnings


def _deviations(recording: Recording, channels: list[int], sfreq: float) -> dict[int, float]:
    """Standard deviations over all finite samples, from sums about each channel's first mean."""
    count, total, squares = np.zeros((3, len(channels)))
    samples, step = round(recording.duration_s * sfreq), max(1, CHUNK_SAMPLES // len(channels))
    centre = np.zeros((len(channels), 1))
    with np.errstate(all="ignore"):
        for start in range(0, samples, step):
            uv = recording.read_uv(channels, start, min(start + step, samples))
            finite = np.isfinite(uv)
            if start == 0:
                centre = np.nan_to_num(uv.mean(axis=1, keepdims=True, where=finite))
            uv -= centre
            uv[~finite] = 0
            count += finite.sum(axis=1)
            total += uv.sum(axis=1)
            squares += np.einsum("ij,ij->i", uv, uv)
        std = np.sqrt(np.maximum(squares / count - (total / count) ** 2, 0)).tolist()
    return {
        channel: float(f"{deviation:.7g}")
        for channel, deviation in zip(channels, std, strict=True)
        if math.isfinite(deviation)
    }


def _judge(
    recording: Recording, channels: list[int], window_s: float
) -> tuple[Floats, dict[int, Faults]]:
    """The onsets of the windows, and the faults of each channel as it was recorded."""
    if not channels or window_s < 1:
        return np.empty(0), {}
    signal = SignalSettings(window_s=window_s)
    montage = from_paths(list(map(str, channels)), [{channel: 1} for channel in channels])
    coefficients = design(signal.sfreq, signal.band_hz)
    cutter = WindowCutter(signal, _SETTINGS, coefficients, montage, recording.channels)
    onsets_s, faults = [], []
    for windows in cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME)):
        onsets_s.append(windows.onsets_s)
        faults.append(windows.faults)
    if not faults:
        return np.empty(0), {}
    return np.concatenate(onsets_s), dict(zip(channels, np.concatenate(faults).T, strict=True))
