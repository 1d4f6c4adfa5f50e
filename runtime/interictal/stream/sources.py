"""Where the ``stream`` command gets its samples: a replayed file, standard input, or a device."""

import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from interictal.errors import RecordingError, UsageError
from interictal.extras import require
from interictal.readers import ReadOptions
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.stream.pipe import SampleFormat, from_descriptor


@dataclass(frozen=True)
class DeviceStatus:
    """A change in a device's connection, with the counts of what has not become samples."""

    state: str
    reason: str | None
    counts: dict[str, int]


@dataclass(frozen=True)
class DeviceAlarm:
    """From a detector on the device. It began `onset_ago_s` before the latest sample."""

    has_ended: bool
    side: str
    confidence: float
    onset_ago_s: float
    duration_s: float


@dataclass(frozen=True)
class DeviceFinding:
    """From a screen on the device. `change` is the kind of our own event, such as ``finding``."""

    change: str
    id: int
    finding: str
    side: str
    confidence: float
    onset_ago_s: float
    duration_s: float
    count: int


@dataclass(frozen=True)
class DeviceJudging:
    """`reason` says why the screen on the device is not judging, and is None while it is."""

    reason: str | None


DeviceMessage = DeviceAlarm | DeviceFinding | DeviceJudging


@dataclass(frozen=True)
class LiveSource:
    """`pieces` are ``(channels, samples)`` arrays, and the seconds of each gap between them."""

    sfreq: float
    channels: tuple[str, ...]
    unit: str
    pieces: Iterator[Floats | float | DeviceStatus | DeviceMessage]
    warnings: tuple[str, ...] = ()
    close: Callable[[], None] = lambda: None
    replayed: Recording | None = None  # for its marks and its age


def open_source(
    name: str, options: ReadOptions, settings: dict[str, str], form: SampleFormat, realtime: bool
) -> LiveSource:
    """`name` is ``-``, a file, or ``SCHEME:ADDRESS`` of a device, which alone has `settings`."""
    if re.match(r"[a-z]{2,}:", name) and not os.path.lexists(name):
        devices = require("interictal_bridge.sources", "bridge", "a device")
        return devices.connect(name, settings, options.channels, options.unit)
    if settings:
        raise UsageError("--set is for devices, such as wire:PORT")
    if name != "-":
        return replay(options.read(name), realtime)
    if not (options.sfreq and options.unit and options.channels):
        raise UsageError("standard input needs --sfreq, --unit and --channels")
    pieces = from_descriptor(0, len(options.channels), form, options.sfreq, options.unit)
    return LiveSource(options.sfreq, options.channels, options.unit, pieces)


def replay(recording: Recording, realtime: bool) -> LiveSource:
    """A recording's EEG, a second at a time."""
    eeg = [index for index, link in enumerate(recording.wiring.links) if link]
    if not eeg:
        raise RecordingError("none of its labels names an electrode; see --channels")
    sfreq = max(recording.channels[index].sfreq for index in eeg)
    eeg = [index for index in eeg if recording.channels[index].sfreq == sfreq]
    dropped = [bool(recording.channels[index].dropped) for index in eeg]

    def pieces() -> Iterator[Floats | float]:
        began, step = time.monotonic(), max(1, round(sfreq))
        gaps_s = [duration_s for _, duration_s in recording.gaps]
        for number, run in enumerate(recording.runs):
            if number > 0:
                yield gaps_s[number - 1]
            first, count = run.samples(sfreq)
            for start in range(first, first + count, step):
                uv = recording.read_uv(eeg, start, min(start + step, first + count))
                uv[dropped] = np.nan
                if realtime:
                    time.sleep(max(0.0, began + (start + step) / sfreq - time.monotonic()))
                yield uv

    labels = tuple(recording.channels[index].label for index in eeg)
    return LiveSource(sfreq, labels, "uV", pieces(), recording.warnings, replayed=recording)
