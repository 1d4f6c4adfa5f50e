"""Micromed's TRC files, with a header of type 4, through neo. The samples stay on disk.

They keep their stored sign, as in neo. So they do in the EEGLAB plug-in that Micromed hands out,
which negates them when it scales them, and again when it returns them. Brainstorm negates once.
"""

import datetime
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from interictal.errors import RecordingError
from interictal.extras import require
from interictal.readers.vendors.quiet import quietly
from interictal.recording.age import age_on
from interictal.recording.arrays import Floats
from interictal.recording.marks.annotations import annotate, decode_texts
from interictal.recording.marks.redaction import redactor
from interictal.recording.recording import Recording
from interictal.recording.source import Channel, runs_between, time_of
from interictal.text.code_pages import as_bytes

_NOTES = 1  # neo's number for the technician's notes
_BIRTH_DATE_AT = 106  # month, day and year since 1900, which neo does not give
_DATA_START_AT = 138


def read_micromed(path: Path) -> Recording:
    rawio = require("neo.rawio", "clinic", "the Micromed format")
    with quietly("neo", "Micromed TRC"):
        reader = rawio.MicromedRawIO(str(path.resolve()))
        reader.parse_header()
        about = reader.raw_annotations["blocks"][0]
        channels = _channels(reader)
        sfreq = channels[0].sfreq
        segments = range(reader.segment_count(0))
        lengths = [reader.get_signal_size(0, segment, 0) for segment in segments]
        starts_s = [reader.segment_t_start(0, segment) for segment in segments]
        notes = [reader.get_event_timestamps(0, segment, _NOTES) for segment in segments]
    if not sfreq >= 1 or min(lengths) < 0:
        raise RecordingError("the TRC header is damaged: its rate or its segments are impossible")
    firsts = list(accumulate(lengths, initial=0))
    breaks = [
        (firsts[segment], max(later_s - earlier_s - lengths[segment - 1] / sfreq, 0.0))
        for segment, (earlier_s, later_s) in enumerate(pairwise(starts_s), 1)
    ]
    runs = runs_between(breaks, firsts[-1], sfreq)

    names = [about[key].decode("latin-1") for key in ("firstname", "surname")]
    started, birthday = about["rec_datetime"], _birth_date(path)
    redact = redactor(names, birthday)
    texts, warnings = decode_texts([as_bytes(text) for _, _, labels in notes for text in labels])
    samples = [int(sample) for stamps, _, _ in notes for sample in stamps]
    marks = [
        annotate(time_of(runs, sample / sfreq - starts_s[0]), 0.0, text, redact)
        for sample, text in zip(samples, texts, strict=True)
    ]
    source = _MicromedSource(path.resolve(), reader.header["signal_channels"])
    return Recording(
        source, channels, runs, marks, warnings, started, redact, age_on(started, birthday)
    )


def _channels(reader: Any) -> list[Channel]:
    signals = reader.raw_annotations["blocks"][0]["segments"][0]["signals"][0]
    negative_inputs = signals["__array_annotations__"]["ground"]
    channels = []
    for described, against in zip(reader.header["signal_channels"], negative_inputs, strict=True):
        label = str(described["name"]).strip()
        if against.strip() not in ("", "G2"):  # G2 is the common reference
            label += f"-{against.strip()}"
        channels.append(Channel(label, float(described["sampling_rate"]), str(described["units"])))
    return channels


def _birth_date(path: Path) -> datetime.date | None:
    with path.open("rb") as file:
        file.seek(_BIRTH_DATE_AT)
        month, day, year = file.read(3)
    try:
        return datetime.date(1900 + year, month, day)
    except ValueError:
        return None


class _MicromedSource:
    """It keeps no file open, as neo's reader would, since Windows could not delete that."""

    def __init__(self, path: Path, described: Any) -> None:
        self._path, self._described = path, described
        self._kind = np.dtype(described["dtype"][0]).newbyteorder("<")
        with path.open("rb") as file:
            file.seek(_DATA_START_AT)
            self._data_start = int.from_bytes(file.read(4), "little")

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        width = len(self._described)
        offset = self._data_start + start * width * self._kind.itemsize
        try:
            stored = np.fromfile(self._path, self._kind, (stop - start) * width, offset=offset)
            stored = stored.reshape(stop - start, width)[:, list(channels)]
        except (OSError, ValueError) as error:
            raise RecordingError("the file changed while it was being read") from error
        described = self._described[list(channels)]
        return (stored * described["gain"] + described["offset"]).T.copy()
