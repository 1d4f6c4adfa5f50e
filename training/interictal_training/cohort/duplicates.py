"""Recognise one signal under two names, so that it never lands on both sides of a split.

A sketch is the shape of the filtered EEG around each window's highest peak. It survives another
header, format, gain or reference, and a crop by whole seconds.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from interictal.frontend.montage import resolve
from interictal.measurement import Extractor
from interictal.recording import Recording
from interictal.recording.source import Floats
from interictal.usable.spans import ALL_TIME
from interictal.usable.windows import Cutter

_OFFSETS = 3 * np.arange(-12, 12)
_NEAR = 0.05
_WINDOWS = 60


def sketch(extractor: Extractor, recording: Recording) -> Floats:
    """Unit vectors ``(peaks, samples)`` from the first windows of the first and last channel."""
    settings = extractor.settings
    ends = dict.fromkeys(settings.signal.channels[:1] + settings.signal.channels[-1:])
    signal = replace(settings.signal, channels=tuple(ends), reference=settings.signal.averaged)
    montage = resolve(recording.wiring, signal)
    cutter = Cutter(signal, settings.quality, extractor.coefficients, montage, recording.channels)
    batches = cutter.cut(recording.read_uv, cutter.stretches(recording.runs, ALL_TIME))
    sound = (x for windows in batches for x in windows.counts[windows.faults == 0])
    shapes = []
    for x in islice(sound, 2 * _WINDOWS):
        peak = -_OFFSETS[0] + np.abs(x[-_OFFSETS[0] : -_OFFSETS[-1] or None]).argmax()
        shape = x[peak + _OFFSETS] * float(np.sign(x[peak]))
        shapes.append(shape / (np.linalg.norm(shape) or 1.0))
    return np.reshape(shapes, (-1, len(_OFFSETS)))


def same_signals(sketches: Sequence[Floats]) -> list[tuple[int, int]]:
    """The pairs of recordings that share three peaks, and a fifth of those of the shorter."""
    owners = np.repeat(np.arange(len(sketches)), [len(s) for s in sketches])
    if not len(owners):
        return []
    near = KDTree(np.concatenate(sketches)).query_pairs(_NEAR, output_type="ndarray")
    shared = Counter(map(tuple, owners[near].tolist()))
    return sorted(
        (a, b)
        for (a, b), count in shared.items()
        if a != b and count >= max(3, min(len(sketches[a]), len(sketches[b])) / 5)
    )
