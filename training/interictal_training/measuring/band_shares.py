"""The shares of five bands in each channel: a yardstick that any method should beat."""

from itertools import pairwise

import numpy as np

from interictal.background.measurement import Measurement
from interictal.recording import Recording
from interictal.recording.spans import covered
from interictal.usable.preprocessing import Preprocessing

EDGES_HZ = (1, 4, 8, 13, 30, 45)


def band_shares(
    preprocessing: Preprocessing, recording: Recording, measurement: Measurement
) -> list[float]:
    """Their logarithms, in the time that was measured. A dead channel has the others' mean."""
    signal, channels = preprocessing.signal, recording.channels
    cutter = preprocessing.cutter(preprocessing.montage(recording.wiring, channels), channels)
    ranges = cutter.ranges(recording.runs, covered(measurement.onsets_s, signal.window_s + 1e-3))
    hz = np.fft.rfftfreq(signal.window, 1 / signal.sfreq)
    power = np.full((len(signal.channels), len(hz)), 1e-9)
    for windows in cutter.cut(recording.read_uv, ranges):
        power += np.square(np.abs(np.fft.rfft(windows.counts * np.hanning(signal.window)))).sum(
            axis=0
        )
    bands = np.array(
        [power[:, (hz >= a) & (hz < b)].sum(axis=1) + 1e-9 for a, b in pairwise(EDGES_HZ)]
    )
    shares, working = np.log(bands / bands.sum(axis=0)), measurement.working
    return (
        np.where(working, shares, shares[:, working].mean(axis=1, keepdims=True)).ravel().tolist()
    )
