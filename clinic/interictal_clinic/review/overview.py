"""A spectrogram of each side over the whole recording. A long one is sampled evenly."""

from typing import Any

import numpy as np

from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.positions import position
from interictal_clinic.traces.montages import double_banana

TOP_HZ = 25
_MOST_COLUMNS, _PIECE_S = 500, 4
_DECIBELS = (-10.0, 25.0)  # of µV²/Hz. The scale is fixed, so that recordings can be compared


def spectrograms(recording: Recording) -> dict[str, Any]:
    """For each side and column, a level of 0 to 255 at each half hertz; or None without EEG."""
    paths: dict[str, list[dict[int, int]]] = {"left": [], "right": []}
    for chain in double_banana(recording):
        for label, path in chain.items():
            if across := position(label.split("-")[0])[0]:
                paths["left" if across < 0 else "right"].append(path)
    end_s = recording.runs[-1].end_s
    count = int(np.clip(end_s, 1, _MOST_COLUMNS))
    columns: dict[str, list[list[int] | None]] = {"left": [], "right": []}
    for middle_s in ((np.arange(count) + 0.5) * end_s / count).tolist():
        for side, of_side in paths.items():
            columns[side].append(_column(recording, of_side, middle_s))
    return {"top_hz": TOP_HZ, **columns}


def _column(recording: Recording, paths: list[dict[int, int]], middle_s: float) -> list[int] | None:
    run = next((run for run in recording.runs if run.end_s > middle_s), recording.runs[-1])
    if not paths or run.onset_s > middle_s or run.duration_s < _PIECE_S:
        return None
    sfreq = recording.channels[min(paths[0])].sfreq
    paths = [path for path in paths if all(recording.channels[i].sfreq == sfreq for i in path)]
    if not paths:
        return None
    channels = sorted({index for path in paths for index in path})
    offset, length = run.samples(sfreq)
    count = int(_PIECE_S * sfreq)
    start = offset + int(np.clip((middle_s - run.onset_s) * sfreq - count / 2, 0, length - count))
    uv = recording.read_unmasked_uv(channels, start, start + count)
    if not (np.abs(uv) < 1e9).all():
        return None
    weights = np.array([[path.get(index, 0) for index in channels] for path in paths])
    decibels = 10 * np.log10(_density(weights @ uv, sfreq) + 1e-9)
    return np.interp(decibels, _DECIBELS, (0, 255)).round().astype(int).tolist()


def _density(uv: Floats, sfreq: float) -> Floats:
    """The mean over rows, in µV²/Hz, with two bins joined into each half hertz."""
    taper = np.hanning(uv.shape[1])
    spectra = np.fft.rfft((uv - uv.mean(axis=1, keepdims=True)) * taper)
    density = 2 * np.square(np.abs(spectra)).mean(axis=0) / (sfreq * np.square(taper).sum())
    return density[1 : 1 + TOP_HZ * _PIECE_S].reshape(-1, 2).mean(axis=1)
