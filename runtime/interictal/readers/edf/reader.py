"""EDF, EDF+ and BDF, a few data records at a time."""

import datetime
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import edfio
import numpy as np
from numpy.typing import NDArray

from interictal.errors import RecordingError, one_line
from interictal.readers.edf.header import Header, identity, read_header, stated_age
from interictal.readers.edf.padding import padding_warnings
from interictal.readers.edf.timeline import read_timeline
from interictal.recording import Channel, Recording
from interictal.recording.age import age_kept_in_edf, age_on
from interictal.recording.arrays import Floats
from interictal.recording.marks.redaction import redactor
from interictal.recording.units import microvolts_per

_BLOCK_BYTES = 1 << 20
_SHORT_BYTES = 16 << 20  # a file this short is decoded once, for all models and passes
_KEPT_BLOCKS = 3  # one for each thread that may be reading
_DECODING_WHOLE = threading.Lock()
# Some records, and for each number of samples in a record, those signals as ``(rows, samples)``.
_Block = tuple[range, dict[int, NDArray[Any]]]


def read_edf(path: Path, unit: str | None) -> Recording:
    """Open a file. `unit` serves the signals whose own is blank or unknown."""
    with path.open("rb") as file:
        header = read_header(file, path.stat().st_size)
    names, birthday = identity(header.patient)
    redact = redactor(names, birthday)
    with path.open("rb", buffering=0) as unbuffered:
        runs, annotations, warnings = read_timeline(unbuffered, header, redact)
        warnings += padding_warnings(unbuffered, header)
    kept = [i for i, s in enumerate(header.signals) if s.samples and not s.holds_annotations]
    channels = [
        Channel(
            signal.label,
            round(signal.samples / header.record_s, 9),
            unit if unit and microvolts_per(signal.unit) is None else signal.unit,
            signal.problem,
            signal.passband_hz,
        )
        for signal in (header.signals[index] for index in kept)
    ]
    source = _EdfSource(path.resolve(), header, kept)
    return Recording(
        source=source,
        channels=channels,
        runs=runs,
        annotations=annotations,
        warnings=[*header.warnings, *warnings],
        started=header.started,
        redact=redact,
        age_years=_age(header, birthday),
    )


def _age(header: Header, birthday: datetime.date | None) -> int | None:
    if (years := stated_age(header.patient)) is not None:
        return years
    return age_kept_in_edf(birthday) if header.keeps_age else age_on(header.started, birthday)


class _EdfSource:
    """Hands edfio one block of records at a time.

    Given a path, edfio would load a BDF whole and map an EDF, so memory would follow duration.
    """

    def __init__(self, path: Path, header: Header, signals: Sequence[int]) -> None:
        self._path, self._header, self._signals = path, header, signals
        self._signals_by_rate: dict[int, list[int]] = {}
        for index in signals:
            self._signals_by_rate.setdefault(header.signals[index].samples, []).append(index)
        self._row = {
            index: row
            for indices in self._signals_by_rate.values()
            for row, index in enumerate(indices)
        }
        self._latest_blocks: tuple[_Block, ...] = ()
        self._step = max(1, _BLOCK_BYTES // header.record_bytes)
        self._short = header.records * header.record_bytes <= _SHORT_BYTES

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        indices = [self._signals[channel] for channel in channels]
        signals = [self._header.signals[index] for index in indices]
        rows, per_record = [self._row[index] for index in indices], signals[0].samples
        values = np.empty((len(indices), stop - start))
        position = start
        while position < stop:
            records, decoded = self._block(position // per_record)
            first = records.start * per_record
            end = min(stop, records.stop * per_record)
            digital = decoded[per_record][rows, position - first : end - first]
            values[:, position - start : end - start] = digital
            position = end
        values *= np.array([[signal.gain] for signal in signals])
        values += np.array([[signal.offset] for signal in signals])
        return values

    def _block(self, record: int) -> _Block:
        if self._short:
            with _DECODING_WHOLE:
                self._latest_blocks = self._latest_blocks or (self._whole(),)
        for block in self._latest_blocks:
            if record in block[0]:
                return block
        block = self._decode(record)
        self._latest_blocks = (block, *self._latest_blocks)[:_KEPT_BLOCKS]
        return block

    def _whole(self) -> _Block:
        header = self._header
        kind = np.int16 if header.sample_bytes == 2 else np.int32
        whole = {
            per_record: np.empty((len(indices), header.records * per_record), kind)
            for per_record, indices in self._signals_by_rate.items()
        }
        for record in range(0, header.records, self._step):
            records, decoded = self._decode(record)
            for per_record, part in decoded.items():
                whole[per_record][:, records.start * per_record : records.stop * per_record] = part
        return range(header.records), whole

    def _decode(self, record: int) -> _Block:
        header = self._header
        count = min(header.records - record, self._step)
        try:
            with self._path.open("rb") as file:
                file.seek(header.header_bytes + record * header.record_bytes)
                content = file.read(count * header.record_bytes)
        except OSError as error:
            raise RecordingError(f"the file can no longer be read: {one_line(error)}") from error
        if len(content) < count * header.record_bytes:
            raise RecordingError("the file became shorter while it was being read")
        content = header.for_edfio(count) + content
        parsed = edfio.read_bdf(content) if header.sample_bytes == 3 else edfio.read_edf(content)
        signals = parsed.signals
        decoded = {
            per_record: np.array([signals[index].digital for index in indices])
            for per_record, indices in self._signals_by_rate.items()
        }
        return range(record, record + count), decoded
