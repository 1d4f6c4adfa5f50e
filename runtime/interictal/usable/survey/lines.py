"""Find narrow lines in a spectrum. A brain's rhythm wanders by more than a line is wide."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from interictal.recording.arrays import Singles
from interictal.recording.median import median
from interictal.usable.survey.spectra import PIECE_S, SampledSpectra

HIGHEST_MEASURED_HZ = 45.0
_LOWEST_HZ = 0.8
_SLOW_HZ = 1.5  # below this, eye movements and a high-pass filter together make peaks
_ALPHA_HZ = (7.5, 13.0)  # where a real rhythm can be sharp, so that a line must be sharper
_LINE_BINS = 3
_SURROUNDING_BINS = 15
# By the pieces that there are: how far a line must stand above its surroundings, and in alpha.
_LEAST_RATIOS = {12: (3.5, 8.0), 5: (5.0, 12.0), 3: (8.0, 16.0)}
_SMALLEST_UV = 1.5
_SHARP_RATIO, _SMALLEST_SHARP_UV = 20.0, 0.3
_ONE_ELECTRODE_FACTOR, _SMALLEST_AT_ONE_UV = 6.0, 2.0
_SMALLEST_ABOVE_BANDS_UV = 5.0


@dataclass(frozen=True, order=True)
class Line:
    hz: float
    rms_uv: float


def find_lines(spectra: SampledSpectra) -> list[Line]:
    """Lines that most electrodes show, and very sharp ones that any shows."""
    if len(spectra.power) < min(_LEAST_RATIOS):
        return []
    power = _steady_power(spectra.power)
    hz = np.arange(power.shape[1]) / PIECE_S
    floor = np.maximum(median(_around_each(power, _SURROUNDING_BINS)), 1e-12)
    narrow = _around_each(power, _LINE_BINS).mean(axis=-1)
    ratios = narrow / floor
    sizes_uv = np.sqrt(_LINE_BINS * np.maximum(narrow - floor, 0))

    in_alpha = (hz >= _ALPHA_HZ[0]) & (hz <= _ALPHA_HZ[1])
    usual, for_alpha = _LEAST_RATIOS[max(n for n in _LEAST_RATIOS if n <= len(spectra.power))]
    least_ratio = np.where(in_alpha, for_alpha, usual)
    least_ratio[hz < _SLOW_HZ] = _SHARP_RATIO
    ratio, size_uv = median(ratios, axis=0), median(sizes_uv, axis=0)
    at_most_electrodes = (ratio >= least_ratio) & (size_uv >= _SMALLEST_UV)
    at_most_electrodes |= (ratio >= _SHARP_RATIO) & (size_uv >= _SMALLEST_SHARP_UV)
    at_one = (ratios >= _ONE_ELECTRODE_FACTOR * least_ratio) & (sizes_uv >= _SMALLEST_AT_ONE_UV)
    is_line = (at_most_electrodes | at_one.any(axis=0)) & (hz >= _LOWEST_HZ)

    lines = []
    edges = np.flatnonzero(np.diff(is_line, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in edges.tolist():
        peak = start + int(power[:, start:stop].sum(axis=0).argmax())
        rms_uv = size_uv[peak] if at_most_electrodes[peak] else sizes_uv[:, peak].max()
        line = Line(round(float(hz[peak]), 1), round(float(rms_uv), 1))
        if line.hz <= HIGHEST_MEASURED_HZ or line.rms_uv >= _SMALLEST_ABOVE_BANDS_UV:
            lines.append(line)
    return lines


def _steady_power(power: Singles) -> Singles:
    """The mean over pieces, without the largest quarter, where artefacts would hide a line."""
    smallest_first = np.argsort(power[:, :, PIECE_S:].sum(axis=(1, 2)))
    return power[smallest_first[: len(power) - len(power) // 4]].mean(axis=0)


def _around_each(power: Singles, bins: int) -> Singles:
    """``(electrodes, frequencies, bins)``: each frequency with its neighbours."""
    padded = np.pad(power, ((0, 0), (bins // 2, bins // 2)), mode="reflect")
    return sliding_window_view(padded, bins, axis=1)
