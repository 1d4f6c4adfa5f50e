"""Fine spectra of an even sample of a recording, as it was recorded."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from interictal import limits
from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.frontend.montage import from_paths
from interictal.recording.arrays import Floats, Singles
from interictal.recording.recording import Recording
from interictal.recording.source import Run
from interictal.recording.spans import Span, overlap

PIECE_S = 10
MOST_PIECES = 24
SLOW_HZ = (1, 8)
BROAD_HZ = (1, 30)
_HIGHEST_HZ = 200


@dataclass(frozen=True)
class SampledSpectra:
    """Mean squares in µV², of electrodes that share a reference, against their mean.

    `power` is ``(pieces, electrodes, bins)``, with a bin at each tenth of a hertz. `slow` and
    `broad` are the covariances in those two bands, ``(pieces, electrodes, electrodes)``.
    """

    electrodes: list[str]
    power: Singles
    slow: Floats
    broad: Floats


def sample_spectra(
    recording: Recording, paths: Mapping[str, dict[int, int]], spans: Sequence[Span]
) -> SampledSpectra | None:
    """`paths` has the channels that add up to each electrode. None if too little can be used."""
    rates = Counter(
        recording.channels[channel].sfreq for path in paths.values() for channel in path
    )
    sfreq = max(rates, key=rates.__getitem__, default=0.0)

    def is_sound(channel: int) -> bool:
        return (
            recording.channels[channel].sfreq == sfreq and not recording.channels[channel].dropped
        )

    paths = {name: path for name, path in paths.items() if all(map(is_sound, path))}
    if len(paths) < 2 or not limits.MIN_SCORED_SFREQ <= sfreq <= limits.MAX_SCORED_SFREQ:
        return None
    montage = from_paths(list(paths), list(paths.values()))
    length = round(PIECE_S * sfreq)
    taper = np.hanning(length + 1)[:-1]
    taper *= np.sqrt(2 / (length * np.square(taper).sum()))
    power, slow, broad = [], [], []
    for start in piece_starts(recording.runs, spans, sfreq):
        uv = recording.read_uv(montage.sources, start, start + length)
        if not (np.abs(uv) < FULL_SCALE / COUNTS_PER_UV).all():  # which NaN is not
            continue
        uv = montage.weights @ (uv - uv.mean(axis=1, keepdims=True))
        spectrum = np.fft.rfft((uv - uv.mean(axis=0)) * taper)[:, : _HIGHEST_HZ * PIECE_S]
        power.append((spectrum.real**2 + spectrum.imag**2).astype(np.float32))
        slow.append(_covariances(spectrum, SLOW_HZ))
        broad.append(_covariances(spectrum, BROAD_HZ))
    if not power:
        return None
    return SampledSpectra(list(paths), np.array(power), np.array(slow), np.array(broad))


def piece_starts(runs: Sequence[Run], spans: Sequence[Span], sfreq: float) -> list[int]:
    """The first stored samples of up to `MOST_PIECES` whole pieces, spread evenly."""
    length, stretches = round(PIECE_S * sfreq), []
    for run in runs:
        if run.duration_s < PIECE_S:
            continue
        offset, samples = run.samples(sfreq)
        for start_s, stop_s in overlap(spans, [(run.onset_s, run.end_s)]):
            first = round((start_s - run.onset_s) * sfreq)
            stop = min(round((stop_s - run.onset_s) * sfreq), samples)
            stretches.append(np.arange(offset + first, offset + stop - length + 1, length))
    starts = np.concatenate([np.empty(0, dtype=int), *stretches])
    wanted = min(MOST_PIECES, len(starts))
    return [int(starts[step * len(starts) // wanted]) for step in range(wanted)]


def _covariances(spectrum: NDArray[np.complex128], band_hz: tuple[int, int]) -> Floats:
    band = spectrum[:, band_hz[0] * PIECE_S : band_hz[1] * PIECE_S]
    return band.real @ band.real.T + band.imag @ band.imag.T
