"""Where the ``stream`` command gets its samples: a replayed file, standard input, or a device."""

import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from interictal import limits
from interictal.errors import RecordingError, UsageError
from interictal.extras import require
from interictal.readers import ReadOptions
from interictal.recording import Recording
from interictal.recording.arrays import Floats

SampleFormat = Literal["float32", "float64", "int16", "int32", "text"]


@dataclass(frozen=True)
class DeviceStatus:
    """A change in a device's connection, with the counts of what has not become samples."""

    state: str
    reason: str | None
    counts: dict[str, int]


@dataclass(frozen=True)
class LiveSource:
    """`pieces` are ``(channels, samples)`` arrays, and the seconds of each gap between them."""

    sfreq: float
    channels: tuple[str, ...]
    unit: str
    pieces: Iterator[Floats | float | DeviceStatus]
    warnings: tuple[str, ...] = ()
    close: Callable[[], None] = lambda: None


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
    pieces = from_descriptor(0, len(options.channels), form)
    return LiveSource(options.sfreq, options.channels, options.unit, pieces)


def replay(recording: Recording, realtime: bool) -> LiveSource:
    """A recording's EEG, a second at a time. Its annotations are not used."""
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

    return LiveSource(sfreq, tuple(recording.channels[i].label for i in eeg), "uV", pieces())


def from_descriptor(descriptor: int, channels: int, form: SampleFormat) -> Iterator[Floats]:
    """``(channels, samples)`` from a pipe, as soon as they arrive."""
    chunks = iter(lambda: os.read(descriptor, 1 << 16), b"")
    if form == "text":
        return _from_lines(chunks, channels)
    return _from_frames(chunks, channels, np.dtype(form).newbyteorder("<"))


def _from_frames(chunks: Iterator[bytes], channels: int, kind: np.dtype[Any]) -> Iterator[Floats]:
    pending = b""
    for chunk in chunks:
        pending += chunk
        whole_bytes = len(pending) - len(pending) % (channels * kind.itemsize)
        with np.errstate(invalid="ignore"):
            frames = np.frombuffer(pending[:whole_bytes], kind).reshape(-1, channels).astype(float)
        pending = pending[whole_bytes:]
        yield frames.T
    if pending:
        raise RecordingError(
            f"it ended {len(pending)} bytes into a frame; are --channels and --format right?"
        )


def _from_lines(chunks: Iterator[bytes], channels: int) -> Iterator[Floats]:
    pending, lines_read = b"", 0
    for chunk in chunks:
        *lines, pending = (pending + chunk).split(b"\n")
        numbered = enumerate(lines, start=lines_read + 1)
        rows = [_row(line, number, channels) for number, line in numbered if line.strip()]
        lines_read += len(lines)
        if len(pending) > limits.MAX_LINE_CHARACTERS:
            raise RecordingError(f"line {lines_read + 1} has no end; is --format right?")
        yield np.reshape(rows, (-1, channels)).T
    if pending.strip():
        yield np.transpose([_row(pending, lines_read + 1, channels)])


def _row(line: bytes, number: int, channels: int) -> list[float]:
    try:
        values = [float(cell) for cell in line.replace(b",", b" ").split()]
    except ValueError:
        values = []
    if len(values) != channels:
        raise RecordingError(f"line {number} is not {channels} numbers")
    return values
