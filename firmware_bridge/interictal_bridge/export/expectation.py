"""What ``self_test.c`` must find, computed by the runtime from the same simulated input."""

import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal_bridge.export.front_end import FrontEndTables


def simulated(front_end: FrontEndTables) -> Recording:
    """The input that ``self_test.c`` makes: enough windows for a score."""
    settings, rate = front_end.bundle.settings, math.ceil(front_end.sfreq)
    seconds = min(settings.segments.min_windows * settings.signal.window_s + 1, 600)
    tick = np.arange(math.ceil(seconds * rate), dtype=np.uint32) * 256 // rate
    inputs = np.arange(len(front_end.labels), dtype=np.uint32)[:, None]
    period = 24 + inputs % 5
    phase = (tick + 7 * inputs) % period * 26 // period
    counts = inputs * 100_000 + 250 * np.minimum(phase, 26 - phase)
    for octave in range(6):
        counts += _scramble(((tick >> octave) * 8 + octave) * 1024 + inputs) % 2048
    return Recording.from_array(counts / COUNTS_PER_UV, front_end.sfreq, front_end.labels)


def channels(front_end: FrontEndTables, recording: Recording) -> Floats:
    """The model's ``(channels, samples)`` counts, with every reference electrode in the mean."""
    preprocessing, (run,) = front_end.bundle.preprocessing, recording.runs
    montage = preprocessing.montage(recording.wiring, recording.channels)
    stages = preprocessing.cutter(montage, recording.channels).front_end
    signals = stages.read(recording.read_uv, run, 0, stages.length(run))
    return montage.rereference(signals[None], np.ones((1, len(signals)), dtype=bool))[0]


def crc(front_end: FrontEndTables, recording: Recording) -> int:
    return zlib.crc32(channels(front_end, recording).T.astype("<i4").tobytes())


def _scramble(x: NDArray[Any]) -> NDArray[Any]:
    x = (x ^ x >> 16) * np.uint32(2654435761)
    x = (x ^ x >> 15) * np.uint32(2246822519)
    return x ^ x >> 16
