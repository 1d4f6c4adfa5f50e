"""A sketch of a signal, by which it is recognised under another name.

A sketch is the shape of the filtered EEG around each window's highest peak. It survives another
header, format, gain or reference, and a crop by whole seconds.
"""

from itertools import islice

import numpy as np

from interictal.bundle.settings import Settings
from interictal.frontend.coefficients import design
from interictal.frontend.montage import can_derive, derive_montage
from interictal.frontend.settings import SignalSettings
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.spans import ALL_TIME
from interictal.usable.windows import WindowCutter

_OFFSETS = 3 * np.arange(-12, 12)
_WINDOWS = 60
_BAND_HZ = (2.0, 40.0)  # slow drifts look alike in everyone


def sketch(settings: Settings, recording: Recording) -> Floats:
    """Unit vectors ``(peaks, samples)`` from the first windows of the first and last channel."""
    ends = dict.fromkeys(settings.signal.channels[:1] + settings.signal.channels[-1:])
    signal = SignalSettings(tuple(ends), settings.signal.averaged, band_hz=_BAND_HZ)
    if not can_derive(recording.wiring, signal):  # the screen takes any montage
        return np.empty((0, len(_OFFSETS)))
    montage = derive_montage(recording.wiring, signal)
    cutter = WindowCutter(
        signal, settings.quality, design(signal.sfreq, _BAND_HZ), montage, recording.channels
    )
    batches = cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME))
    sound = (x for windows in batches for x in windows.counts[windows.faults == 0])
    shapes = []
    for x in islice(sound, 2 * _WINDOWS):
        peak = -_OFFSETS[0] + np.abs(x[-_OFFSETS[0] : -_OFFSETS[-1] or None]).argmax()
        shape = x[peak + _OFFSETS] * float(np.sign(x[peak]))
        shapes.append(shape / (np.linalg.norm(shape) or 1.0))
    return np.reshape(shapes, (-1, len(_OFFSETS)))
