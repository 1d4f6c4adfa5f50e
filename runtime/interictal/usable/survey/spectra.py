"""Fine spectra of an even sample of a recording, as it was recorded."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from interictal import limits
from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.frontend.montage import from_paths
from interictal.recording.arrays import Floats, Indices, Singles
from interictal.recording.median import median
from interictal.recording.recording import Recording
from interictal.recording.source import Run
from interictal.recording.spans import Span, overlap

PIECE_S = 10
MOST_PIECES = 24
SLOW_HZ = (1, 8)
BROAD_HZ = (1, 30)
BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20))
_HIGHEST_HZ = 200
_FROM_THE_EYES = (("Fp1", "F3", "C3"), ("Fp2", "F4", "C4"))
_BLINK_UV = 60.0


@dataclass(frozen=True)
class SampledSpectra:
    """Mean squares in µV², of electrodes that share a reference, against their mean.

    `power` is ``(pieces, electrodes, bins)``, with a bin at each tenth of a hertz. `slow` and
    `broad` are the covariances in those two bands, ``(pieces, electrodes, electrodes)``, and
    `bands` has those in each of `BANDS_HZ`, after the pieces. `blinks` is 1 for a piece whose
    largest wave is a blink, -1 if that is upside down, and otherwise 0.
    """

    electrodes: list[str]
    power: Singles
    slow: Floats
    broad: Floats
    bands: Floats
    blinks: Indices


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
    power, slow, broad, bands, blinks = [], [], [], [], []
    for start in piece_starts(recording.runs, spans, sfreq):
        uv = recording.read_uv(montage.sources, start, start + length)
        if not (np.abs(uv) < FULL_SCALE / COUNTS_PER_UV).all():  # which NaN is not
            continue
        uv = montage.weights @ (uv - uv.mean(axis=1, keepdims=True))
        spectrum = np.fft.rfft((uv - uv.mean(axis=0)) * taper)[:, : _HIGHEST_HZ * PIECE_S]
        power.append((spectrum.real**2 + spectrum.imag**2).astype(np.float32))
        slow.append(_covariances(spectrum, SLOW_HZ))
        broad.append(_covariances(spectrum, BROAD_HZ))
        bands.append([_covariances(spectrum, band_hz) for band_hz in BANDS_HZ])
        blinks.append(_blink(dict(zip(paths, uv, strict=True))))
    if not power:
        return None
    return SampledSpectra(list(paths), *map(np.array, (power, slow, broad, bands, blinks)))


def join_spectra(parts: Iterable[SampledSpectra | None]) -> SampledSpectra | None:
    known = [part for part in parts if part]
    if not known:
        return None
    names = ("power", "slow", "broad", "bands", "blinks")
    joined = (np.concatenate([getattr(part, name) for part in known]) for name in names)
    return SampledSpectra(known[0].electrodes, *joined)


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


def _blink(uv: Mapping[str, Floats]) -> int:
    """A blink is large and brief, alike on both sides, and falls off behind the forehead."""
    if not all(name in uv for side in _FROM_THE_EYES for name in side):
        return 0
    spectra = np.fft.rfft([[uv[name] for name in side] for side in _FROM_THE_EYES])
    scale = 64 * PIECE_S / len(uv["Fp1"])
    spectra[..., : round(0.7 * PIECE_S)] = 0
    pole, front, centre = np.fft.irfft(scale * spectra[..., : 8 * PIECE_S], 64 * PIECE_S).swapaxes(
        0, 1
    )
    both = (pole - centre).mean(axis=0)
    at = 32 + int(np.abs(both[32:-32]).argmax())
    peak_uv = both[at]
    if abs(peak_uv) <= max(_BLINK_UV, 5 * median(np.abs(both))):
        return 0
    is_alike = ((pole - centre)[:, at] / peak_uv).min() > 0.65
    is_steep = (pole - front)[:, at].mean() / peak_uv > 0.55
    return int(np.sign(peak_uv)) if is_alike and is_steep else 0


def _covariances(spectrum: NDArray[np.complex128], band_hz: tuple[int, int]) -> Floats:
    band = spectrum[:, band_hz[0] * PIECE_S : band_hz[1] * PIECE_S]
    return band.real @ band.real.T + band.imag @ band.imag.T
