"""Samples on standard input: frames of binary numbers, or lines of text."""

import codecs
import os
from collections.abc import Iterator
from typing import Literal

import numpy as np

from interictal import limits
from interictal.errors import RecordingError
from interictal.recording.arrays import Floats
from interictal.stream.framing import FramingCheck

SampleFormat = Literal["float32", "float64", "int16", "int32", "text"]

_MOST_BAD_LINES = 20  # in a row


def from_descriptor(
    descriptor: int, channels: int, form: SampleFormat, sfreq: float, unit: str
) -> Iterator[Floats | float]:
    """``(channels, samples)`` as soon as they arrive, and the seconds of any gap."""
    chunks = iter(lambda: os.read(descriptor, 1 << 16), b"")
    if form == "text":
        return _from_lines(_lines(chunks), channels, sfreq)
    return _from_frames(chunks, channels, form, FramingCheck(form, channels, sfreq, unit))


def _from_frames(
    chunks: Iterator[bytes], channels: int, form: str, check: FramingCheck
) -> Iterator[Floats]:
    pending, kind = b"", np.dtype(form).newbyteorder("<")
    for chunk in chunks:
        check.push(chunk)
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


def _lines(chunks: Iterator[bytes]) -> Iterator[list[str]]:
    """The whole lines of each chunk. A byte-order mark gives the encoding, and is dropped."""
    start = b""
    while len(start) < 2 and (chunk := next(chunks, b"")):
        start += chunk
    is_wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16" if is_wide else "utf-8-sig")("replace")
    pending, chunk = "", start
    while chunk:
        *lines, pending = (pending + decoder.decode(chunk)).split("\n")
        if len(pending) > limits.MAX_LINE_CHARACTERS:
            raise RecordingError("a line has no end; is --format right?")
        yield lines
        chunk = next(chunks, b"")
    yield [pending]


def _from_lines(
    batches: Iterator[list[str]], channels: int, sfreq: float
) -> Iterator[Floats | float]:
    """A line that is not a sample is a gap. Many of them mean that the options are wrong."""
    number = bad_in_a_row = samples = 0
    for lines in batches:
        rows: list[list[float]] = []
        for line in lines:
            number += 1
            values = _numbers(line)
            if len(values) == channels:
                rows.append(values)
                samples, bad_in_a_row = samples + 1, 0
            elif line.strip():
                yield np.reshape(rows, (-1, channels)).T
                rows, bad_in_a_row = [], bad_in_a_row + 1
                if bad_in_a_row > _MOST_BAD_LINES:
                    raise _not_samples(number - _MOST_BAD_LINES, channels)
                if samples:  # before the first sample, it may be a heading
                    yield 1 / sfreq
        yield np.reshape(rows, (-1, channels)).T
    if bad_in_a_row and not samples:
        raise _not_samples(1, channels)


def _not_samples(number: int, channels: int) -> RecordingError:
    return RecordingError(
        f"line {number} is not {channels} numbers, nor are those after it; are --channels and "
        "--format right?"
    )


def _numbers(line: str) -> list[float]:
    try:
        return [float(cell) for cell in line.replace(",", " ").split()]
    except ValueError:
        return []
