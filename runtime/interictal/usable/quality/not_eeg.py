"""Tell when all channels together are not EEG: a calibration wave, an impedance check, or noise.

The skull spreads each source over neighbouring electrodes. So once the part that all channels
share is taken out, EEG is still correlated between some of them. An amplifier's test signal is
the same in every channel, and leaves only noise, which is correlated with nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Flags, Floats
from interictal.recording.electrodes import Wiring
from interictal.usable.quality.faults import Fault, Faults, pack_faults

FEWEST_CHANNELS = 8
BINS_PER_SECOND = 64
LAG_BINS = 2  # differences over 1/32 s, so that no slow drift outweighs the rest

# "Structure" is the root mean square of those correlations. Chance alone gives about 0.15 in one
# second, and 0.07 in five. These limits cost real EEG less than 1% of its windows.
STRETCH_S, STRETCH_LIMIT = 5, 0.12
SECOND_LIMIT, MANY_CHANNELS = 0.18, 16
FAINT_SECOND_LIMIT, FAINT_SHARE, FAINT_UV = 0.24, 0.1, 1.5
NOTHING_LEFT_UV = 0.2
CALIBRATION_SHARE = 0.7
_MOST_BINS_IN_A_PRODUCT = 32


@dataclass(frozen=True)
class _Remainder:
    """What is left of the channels without their shared part: its structure, share and size."""

    structure: Floats
    share: Floats
    rms_uv: Floats


def unrelated_pairs(labels: Sequence[str]) -> Flags:
    """``(channels, channels)``. Two bipolar channels with an electrode in common are related."""
    wiring, electrodes = Wiring(labels), []
    for channel, link in enumerate(wiring.links):
        is_bipolar = link is not None and wiring.electrode(channel) is None
        electrodes.append({channel, *link} if link and is_bipolar else {channel})
    return np.array([[not first & second for first in electrodes] for second in electrodes])


def not_eeg_faults(counts: Floats, sfreq: float, unrelated: Flags) -> Faults:
    """A fault for each window of calibrated, unfiltered ``(windows, channels, samples)``."""
    windows, channels, samples = counts.shape
    seconds = max(1, round(samples / sfreq))
    if channels < FEWEST_CHANNELS:
        return np.zeros(windows, dtype=np.uint16)
    products = _products_by_second(counts, seconds)

    second = _remainder(products, unrelated)
    is_faint = (second.share < FAINT_SHARE) | (second.rms_uv < FAINT_UV)
    not_eeg = (is_faint & (second.structure < FAINT_SECOND_LIMIT)) | (
        second.rms_uv < NOTHING_LEFT_UV
    )
    if channels >= MANY_CHANNELS:
        not_eeg |= second.structure < SECOND_LIMIT
    calibration: Flags = np.asarray((not_eeg & (second.share < CALIBRATION_SHARE)).any(axis=1))
    noise: Flags = np.asarray(not_eeg.any(axis=1))

    if seconds >= STRETCH_S:
        stretches = [
            products[:, first : first + STRETCH_S].mean(axis=1) for first in stretch_starts(seconds)
        ]
        noise |= (_remainder(np.array(stretches), unrelated).structure < STRETCH_LIMIT).any(axis=0)
    return pack_faults({Fault.calibration: calibration, Fault.noise: noise & ~calibration})


def stretch_starts(seconds: int) -> list[int]:
    """Stretches that cover a window, of which the last may overlap the one before it."""
    return sorted({*range(0, seconds - STRETCH_S, STRETCH_S), seconds - STRETCH_S})


def _products_by_second(counts: Floats, seconds: int) -> Floats:
    """``(windows, seconds, channels, channels)``: mean products of the differences, in µV²."""
    windows, channels, _ = counts.shape
    means_uv = _bin_means(counts, seconds * BINS_PER_SECOND)
    by_second = means_uv.reshape(windows, channels, seconds, BINS_PER_SECOND).swapaxes(1, 2)
    differences = by_second[..., LAG_BINS:] - by_second[..., :-LAG_BINS]
    return differences @ differences.swapaxes(-1, -2) / differences.shape[-1]


def _bin_means(counts: Floats, bins: int) -> Floats:
    """``(..., bins)`` in µV, from ``(..., samples)``. The bins are as alike in width as can be."""
    samples = counts.shape[-1]
    edges = np.arange(bins + 1) * samples // bins
    repeats = math.gcd(samples, bins)
    period, bins_in_period = samples // repeats, bins // repeats
    if bins_in_period > _MOST_BINS_IN_A_PRODUCT:
        sums = np.add.reduceat(counts, edges[:-1], axis=-1)
    else:  # the widths repeat soon, so that a small matrix product gives the same sums sooner
        sample = np.arange(period)[:, None]
        in_bin = (edges[:bins_in_period] <= sample) & (sample < edges[1 : bins_in_period + 1])
        sums = (counts.reshape(-1, period) @ in_bin.astype(float)).reshape(*counts.shape[:-1], bins)
    sums /= np.diff(edges) * COUNTS_PER_UV
    return sums


def _remainder(products: Floats, unrelated: Flags) -> _Remainder:
    """Scale each channel to unit variance, and regress out the mean of them all."""
    channels = len(unrelated)
    variances = _diagonal(products)
    left = _standardised(products)
    with_mean = (left.reshape(-1, channels) @ np.ones(channels) / channels).reshape(variances.shape)
    mean_variance = np.maximum(with_mean.mean(axis=-1, keepdims=True), 1e-12)
    left -= _outer(with_mean, with_mean / mean_variance)
    shares = np.maximum(_diagonal(left), 0)

    by_chance = -1 / (channels - 1)  # what taking out a mean does to independent channels
    excess = _standardised(left).reshape(-1, channels**2)
    excess -= by_chance
    mean_squares = np.square(excess, out=excess) @ (unrelated.ravel() / unrelated.sum())
    return _Remainder(
        structure=np.sqrt(mean_squares).reshape(products.shape[:-2]),
        share=shares.mean(axis=-1),
        rms_uv=np.sqrt((shares * variances).mean(axis=-1)),
    )


def _standardised(products: Floats) -> Floats:
    scales = 1 / np.sqrt(np.maximum(_diagonal(products), 1e-12))
    standardised = _outer(scales, scales)
    standardised *= products
    return standardised


def _diagonal(matrices: Floats) -> Floats:
    return np.einsum("...ii->...i", matrices)


def _outer(column: Floats, row: Floats) -> Floats:
    return np.einsum("...i,...j->...ij", column, row)
