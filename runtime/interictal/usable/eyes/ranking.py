"""Rank windows by how much they look eyes-closed: fewest blinks, then most occipital alpha.

After Wagh et al. It is weak in people with little alpha, and cannot tell wake from light sleep.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from interictal.frontend.coefficients import design
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.montage import from_paths
from interictal.frontend.settings import SignalSettings
from interictal.recording import Channel, Recording
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import Wiring
from interictal.usable.quality.faults import Fault, band_power, rejecting_faults, working_channels
from interictal.usable.settings import QualitySettings
from interictal.usable.windows import WindowCutter, WindowRange

# Left and right: the electrodes to use, best first. Each is taken against the central electrode
# of its side, so that the result is the same for any reference and for bipolar chains.
FRONTAL = (("Fp1", "Fpz", "AF7", "AF3", "F7", "F3"), ("Fp2", "Fpz", "AF8", "AF4", "F8", "F4"))
_OCCIPITAL = (("O1", "Oz", "PO7", "PO3"), ("O2", "Oz", "PO8", "PO4"))
_CENTRAL = (("C3", "FC5", "T7", "F3", "Cz", "P3"), ("C4", "FC6", "T8", "F4", "Cz", "P4"))

ALPHA_HZ = (8, 13)
_BLINK_TOP_HZ = 5
BLINK_RANGE_PARTS = 8
BLINK_HEIGHT_UV = (50.0, 300.0)


@dataclass(frozen=True)
class Candidate:
    """One window, and the blinks in it."""

    window: WindowRange
    blinks: int


def side_pairs(wiring: Wiring, sides: Sequence[Sequence[str]]) -> dict[str, dict[int, int]]:
    """For each side that has one, the name and channels of its best pair."""
    pairs = {}
    for electrodes, anchors in zip(sides, _CENTRAL, strict=True):
        options = ((a, b) for a in electrodes for b in anchors if a != b)
        for electrode, anchor in options:
            if path := wiring.path(electrode, anchor):
                pairs[f"{electrode}-{anchor}"] = path
                break
    return pairs


@dataclass(frozen=True)
class EyeChannels:
    """The first `occipital` channels of the cutter show alpha, and the others show blinks."""

    cutter: WindowCutter
    occipital: int


def eye_channels(
    wiring: Wiring, channels: Sequence[Channel], signal: SignalSettings, quality: QualitySettings
) -> EyeChannels | None:
    occipital_pairs = side_pairs(wiring, _OCCIPITAL)
    if not occipital_pairs:
        return None
    pairs = occipital_pairs | side_pairs(wiring, FRONTAL)
    montage = from_paths(list(pairs), list(pairs.values()))
    coefficients = design(signal.sfreq, (1.0, min(45.0, 0.4 * signal.sfreq)))
    cutter = WindowCutter(signal, quality, coefficients, montage, channels)
    return EyeChannels(cutter, len(occipital_pairs))


def rank_windows(
    recording: Recording,
    signal: SignalSettings,
    quality: QualitySettings,
    ranges: list[WindowRange],
    most: int,
) -> list[Candidate] | None:
    """The `most` windows likeliest to be eyes-closed, best first. None without occipital EEG."""
    eyes = eye_channels(recording.wiring, recording.channels, signal, quality)
    if eyes is None:
        return None
    cutter, occipital, frontal = eyes.cutter, slice(eyes.occipital), slice(eyes.occipital, None)

    alpha_by_batch, faults_by_batch, turning_points = [], [], []
    for windows in cutter.cut(recording.read_uv, ranges):
        uv = windows.counts / COUNTS_PER_UV
        alpha_by_batch.append(band_power(uv[:, occipital], signal.sfreq, ALPHA_HZ))
        faults_by_batch.append(windows.faults)
        for window in uv[:, frontal]:
            turning_points.append([_turning_points(side, signal.sfreq) for side in window])
    faults = np.concatenate(faults_by_batch)

    faulty = (faults[:, occipital] & rejecting_faults(quality)) > 0
    working = working_channels(faulty, eyes.occipital - 1)
    alpha = np.concatenate(alpha_by_batch)[:, working].sum(axis=1)
    spoiled = faulty[:, working].any(axis=1)

    blinks = np.zeros(len(alpha), dtype=int)
    if cutter.montage.outputs > eyes.occipital:
        faulty_windows = np.count_nonzero(faults[:, frontal] & ~np.uint16(Fault.mains), axis=0)
        cleaner_side = int(faulty_windows.argmin())
        blinks = _count_blinks([window[cleaner_side] for window in turning_points])

    single_windows = cutter.spread(ranges, len(alpha))
    best_first = np.lexsort((-alpha, blinks, spoiled))  # the last key counts most
    return [Candidate(single_windows[row], int(blinks[row])) for row in best_first[:most].tolist()]


def _turning_points(uv: Floats, sfreq: int) -> Floats:
    """The ends, peaks and troughs of a window, once it is smoothed to the band of blinks."""
    smooth = np.convolve(uv, smoothing(sfreq), mode="same")
    rising = np.diff(smooth) > 0
    return smooth[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]


@cache
def smoothing(sfreq: int) -> Floats:
    times = np.arange(-(sfreq // 4), sfreq // 4 + 1) / sfreq
    taps = np.sinc(2 * _BLINK_TOP_HZ * times) * np.cos(2 * np.pi * times)
    return taps / taps.sum()


def _count_blinks(turns: list[Floats]) -> Floats:
    """Peaks in each window that stand an eighth of the whole range above both neighbours."""
    high, low = max(float(t.max()) for t in turns), min(float(t.min()) for t in turns)
    height = float(np.clip((high - low) / BLINK_RANGE_PARTS, *BLINK_HEIGHT_UV))
    sign = 1 if high >= -low else -1
    return np.array(
        [count_peaks((sign * x).tolist(), height) if np.ptp(x) >= height else 0 for x in turns]
    )


def count_peaks(values: list[float], height: float) -> int:
    """How often `values` rise by `height` and then fall by as much."""
    count, extreme, rising = 0, values[0], False
    for value in values:
        goes_further = value > extreme if rising else value < extreme
        if goes_further:
            extreme = value
        elif abs(value - extreme) >= height:
            if rising:
                count += 1
            extreme, rising = value, not rising
    return count
