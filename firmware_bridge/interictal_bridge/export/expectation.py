"""What ``self_test.c`` must find, computed by the runtime from the same simulated input."""

import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.background.measurement import measure_windows
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import kind_of
from interictal.recording.spans import ALL_TIME
from interictal.seizures import DETECTORS
from interictal.usable.choice import choose_clean
from interictal_bridge.export.front_end import FrontEndTables

_FOR_A_BASELINE_S = 36


def simulated(front_ends: Sequence[FrontEndTables]) -> Recording:
    """The input that ``self_test.c`` makes: enough for each model's answer."""
    front_end = front_ends[0]
    seconds, rate = max(_seconds_needed(x.bundle) for x in front_ends), math.ceil(front_end.sfreq)
    sample = np.arange(math.ceil(seconds * rate), dtype=np.uint32)
    tick = sample * 256 // rate
    inputs = np.arange(len(front_end.labels), dtype=np.uint32)[:, None]
    period = 24 + inputs % 5
    phase = (tick + 7 * inputs) % period * 26 // period
    counts = inputs * 100_000 + 250 * np.minimum(phase, 26 - phase)
    counts += _scramble(sample * 128 + inputs) % 128
    for octave in range(6):
        seed = ((tick >> octave) * 8 + octave) * 1024
        counts += _scramble(seed + inputs) % 1024 + _scramble(seed + 999 + inputs % 3) % 4096
    return Recording.from_array(counts / COUNTS_PER_UV, front_end.sfreq, front_end.labels)


def _seconds_needed(bundle: Bundle) -> float:
    if bundle.manifest.method in DETECTORS:
        return _FOR_A_BASELINE_S
    return min(bundle.settings.segments.min_windows * bundle.settings.signal.window_s + 1, 600)


def channels(front_end: FrontEndTables, recording: Recording) -> Floats:
    """The model's ``(channels, samples)`` counts, with every reference electrode in the mean."""
    preprocessing, montage = front_end.bundle.preprocessing, front_end.montage
    (run,) = recording.runs
    stages = preprocessing.cutter(montage, recording.channels).front_end
    signals = stages.read(recording.read_uv, run, 0, stages.length(run))
    return montage.rereference(signals[None], np.ones((1, len(signals)), dtype=bool))[0]


def crc(front_end: FrontEndTables, recording: Recording) -> int:
    return zlib.crc32(channels(front_end, recording).T.astype("<i4").tobytes())


def alpha_score(front_end: FrontEndTables, recording: Recording) -> float | None:
    """As a stream gives it, without the survey of a whole file. None if C must refuse it too."""
    bundle = front_end.bundle
    cutter = bundle.preprocessing.cutter(front_end.montage, recording.channels)
    windows = list(cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME)))
    try:
        choice = choose_clean(windows, bundle.preprocessing, "all")
        measurement = measure_windows(choice, bundle.feature_graph.features)
        return Scorer(bundle).result(measurement, kind_of(recording.wiring)).score
    except RefusalError:
        return None


def _scramble(x: NDArray[Any]) -> NDArray[Any]:
    x = (x ^ x >> 16) * np.uint32(2654435761)
    x = (x ^ x >> 15) * np.uint32(2246822519)
    return x ^ x >> 16
