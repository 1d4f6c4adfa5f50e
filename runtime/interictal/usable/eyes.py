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
from interictal.recording import Recording
from interictal.recording.electrodes import Wiring
from interictal.recording.source import Floats
from interictal.settings import QualitySettings, SignalSettings
from interictal.usable import quality
from interictal.usable.quality import Fault
from interictal.usable.windows import Cutter, Stretch

# Left and right: the electrodes to use, best first. Each is taken against the central electrode
# of its side, so that the result is the same for any reference and for bipolar chains.
FRONTAL = (("Fp1", "Fpz", "AF7", "AF3", "F7", "F3"), ("Fp2", "Fpz", "AF8", "AF4", "F8", "F4"))
_OCCIPITAL = (("O1", "Oz", "PO7", "PO3"), ("O2", "Oz", "PO8", "PO4"))
_CENTRAL = (("C3", "FC5", "T7", "F3", "Cz", "P3"), ("C4", "FC6", "T8", "F4", "Cz", "P4"))

_ALPHA_HZ = (8, 13)
_BLINK_TOP_HZ = 5
_BLINK_HEIGHT_UV = (50.0, 300.0)


@dataclass(frozen=True)
class Candidate:
    """One window, and the blinks in it."""

    window: Stretch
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


def rank_windows(
    recording: Recording,
    signal: SignalSettings,
    settings: QualitySettings,
    stretches: list[Stretch],
    most: int,
) -> list[Candidate] | None:
    """The `most` windows likeliest to be eyes-closed, best first. None without occipital EEG."""
    occipital = side_pairs(recording.wiring, _OCCIPITAL)
    if not occipital:
        return None
    pairs = occipital | side_pairs(recording.wiring, FRONTAL)
    montage = from_paths(list(pairs), list(pairs.values()))
    coefficients = design(signal.sfreq, (1.0, min(45.0, 0.4 * signal.sfreq)))
    cutter = Cutter(signal, settings, coefficients, montage, recording.channels)

    back = len(occipital)
    alphas, faults, turns = [], [], []
    for windows in cutter.cut(recording.read_uv, stretches):
        uv = windows.counts / COUNTS_PER_UV
        alphas.append(quality.band_power(uv[:, :back], signal.sfreq, _ALPHA_HZ))
        faults.append(windows.faults)
        turns += [[_turning_points(x, signal.sfreq) for x in window] for window in uv[:, back:]]
    all_faults = np.concatenate(faults)
    faulty = (all_faults[:, :back] & quality.rejecting(settings)) > 0
    live = quality.live_channels(faulty, back - 1)
    alpha = np.concatenate(alphas)[:, live].sum(axis=1)
    spoiled = faulty[:, live].any(axis=1)

    blinks = np.zeros(len(alpha), dtype=int)
    if len(pairs) > back:
        side = int(
            np.count_nonzero(all_faults[:, back:] & ~np.uint16(Fault.mains), axis=0).argmin()
        )
        blinks = _count_blinks([window[side] for window in turns])
    singles = cutter.spread(stretches, len(alpha))
    best = np.lexsort((-alpha, blinks, spoiled))[:most].tolist()
    return [Candidate(singles[index], int(blinks[index])) for index in best]


def _turning_points(uv: Floats, sfreq: int) -> Floats:
    """The ends, peaks and troughs of a window, once it is smoothed to the band of blinks."""
    smooth = np.convolve(uv, _smoothing(sfreq), mode="same")
    rising = np.diff(smooth) > 0
    return smooth[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]


@cache
def _smoothing(sfreq: int) -> Floats:
    times = np.arange(-(sfreq // 4), sfreq // 4 + 1) / sfreq
    taps = np.sinc(2 * _BLINK_TOP_HZ * times) * np.cos(2 * np.pi * times)
    return taps / taps.sum()


def _count_blinks(turns: list[Floats]) -> Floats:
    """Peaks in each window that stand an eighth of the whole range above both neighbours."""
    high, low = max(float(t.max()) for t in turns), min(float(t.min()) for t in turns)
    height = float(np.clip((high - low) / 8, *_BLINK_HEIGHT_UV))
    sign = 1 if high >= -low else -1
    return np.array([count_peaks((sign * points).tolist(), height) for points in turns])


def count_peaks(values: list[float], height: float) -> int:
    """How often `values` rise by `height` and then fall by as much."""
    count, extreme, rising = 0, values[0], False
    for value in values:
        if (value > extreme) if rising else (value < extreme):
            extreme = value
        elif abs(value - extreme) >= height:
            count += rising
            extreme, rising = value, not rising
    return count
