"""Check an EDF or BDF header, and mend what real writers get wrong so that edfio can read it.

Only the patient field's own parser sees that field; no message quotes it.
"""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.recording.age import UNDATED
from interictal.recording.electrodes import parse_label
from interictal.recording.units import microvolts_per
from interictal.text.code_pages import WESTERN, decode, guess_code_page

_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}
_DATE_FIELDS, _TIME_FIELDS = (168, 171, 174), (176, 179, 182)
MARKS_WRITER = "Interictal_marks"
_ONLY_MARKS = [b"1", b"EDF", b"Annotations"]
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True)
class SignalHeader:
    """One signal. Its physical value is ``digital * gain + offset``."""

    label: str
    unit: str
    samples: int
    gain: float
    offset: float
    problem: str | None
    passband_hz: tuple[float, float]

    @property
    def holds_annotations(self) -> bool:
        return self.label.casefold() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    """The layout of a file. `records` is the number it really holds."""

    signals: tuple[SignalHeader, ...]
    sample_bytes: int
    records: int
    record_s: float
    discontinuous: bool
    patient: str
    started: datetime.datetime | None
    keeps_age: bool  # its start is not unknown, but was set to `UNDATED`
    warnings: tuple[str, ...]

    @property
    def header_bytes(self) -> int:
        return 256 * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.samples for signal in self.signals)

    def for_edfio(self, records: int) -> bytes:
        """A strictly valid header for `records` records of this layout, in digital units."""
        count = len(self.signals)
        fixed = (
            ("0", 8),  # version
            ("X", 80),  # patient
            ("X", 80),  # recording
            ("01.01.85", 8),
            ("00.00.00", 8),
            (self.header_bytes, 8),
            ("", 44),
            (records, 8),
            (1, 8),  # seconds in a record
            (count, 4),
        )
        text = "".join(str(value).ljust(width) for value, width in fixed)
        for name, width in _SIGNAL_FIELDS.items():
            if name == "samples per record":
                text += "".join(str(signal.samples).ljust(width) for signal in self.signals)
            else:
                text += ("1" if name.endswith("maximum") else "0").ljust(width) * count
        return text.encode("ascii")


def looks_like_edf(start: bytes) -> bool:
    """Whether a file's first bytes are the version field of EDF or BDF."""
    return start[:8] == b"\xffBIOSEMI" or (len(start) >= 8 and start[:8].strip(b" \0") == b"0")


def is_our_marks_file(path: Path) -> bool:
    """Whether a file is one that ``--marks`` wrote, with annotations and no signal."""
    if path.suffix.lower() != ".edf" or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            header = file.read(272)
    except OSError:
        return False
    return MARKS_WRITER.encode() in header[88:168] and header[252:272].split() == _ONLY_MARKS


def is_unfinished(path: Path) -> bool:
    """Whether an EDF's header says that it is still being recorded, or expects further records."""
    if path.suffix.lower() not in (".edf", ".bdf"):
        return False
    with path.open("rb") as file:
        fixed = file.read(256)
        try:
            records, signals = int(fixed[236:244]), int(fixed[252:256])
            file.seek(256 + 216 * max(signals, 0))
            samples = sum(int(file.read(8)) for _ in range(signals))
        except ValueError:
            return False
    sample_bytes = 3 if fixed[:1] == b"\xff" else 2
    expected_bytes = 256 * (signals + 1) + records * samples * sample_bytes
    return records <= 0 or path.stat().st_size < expected_bytes


def read_header(file: BinaryIO, size: int) -> Header:
    """Read the header of a file of `size` bytes."""
    fixed = file.read(256)
    count_field = _number(fixed[252:256])
    if not looks_like_edf(fixed) and _number(fixed[184:192]) != 256 * (count_field + 1):
        raise RecordingError("not an EDF or BDF file: it does not start with their version field")
    if len(fixed) < 256:
        raise RecordingError(f"the header is cut short: the file has only {size} bytes")
    count = _whole(fixed[252:256], "number of signals", least=1)
    check_limit(count, limits.MAX_CHANNELS, "channels")
    block = file.read(256 * count)
    if len(block) < 256 * count:
        raise RecordingError(f"the header is cut short: it claims {count} signals in {size} bytes")
    labels = [_unpadded(block[16 * index : 16 * (index + 1)]) for index in range(count)]
    units = [_unpadded(block[96 * count + 8 * index :][:8]) for index in range(count)]
    code_page = guess_code_page(labels + units, _is_electrode_or_unit) or WESTERN
    signals = tuple(_signal(block, count, index, code_page) for index in range(count))
    if all(signal.holds_annotations or not signal.samples for signal in signals):
        raise RecordingError("the file holds no signal, only annotations")

    sample_bytes = 3 if fixed[0] == 0xFF or b"BIOSEMI" in fixed[:8] else 2
    record_bytes = sample_bytes * sum(signal.samples for signal in signals)
    check_limit(record_bytes, limits.MAX_RECORD_BYTES, "bytes in a data record")
    record_s = _number(fixed[244:252])
    if not record_s >= 1e-6:
        raise RecordingError(f"the record duration is {_quoted(fixed[244:252])}, not a time")
    records, warnings = _count_records(file, fixed, size, 256 * (count + 1), record_bytes)
    check_limit(records * record_s, limits.MAX_DURATION_S, "seconds")
    if not looks_like_edf(fixed):
        warnings.append("the header's version field is not that of EDF or BDF, but the rest is")
    discontinuous = fixed[193:197].upper() == b"DF+D"
    patient = _unpadded(fixed[8:88]).decode("latin-1")  # the redactor tries every code page
    return Header(
        signals=signals,
        sample_bytes=sample_bytes,
        records=records,
        record_s=record_s,
        discontinuous=discontinuous,
        patient=patient,
        started=_start(fixed),
        keeps_age=fixed[88:168].upper().startswith(b"STARTDATE 01-JAN-1985"),
        warnings=tuple(warnings),
    )


def identity(patient: str) -> tuple[list[str], datetime.date | None]:
    """The identifying words and the birth date of a patient field, so that they can be removed."""
    date = re.search(rf"(\d\d)-({'|'.join(_MONTHS)})-(\d{{4}})", patient, re.IGNORECASE)
    if not date:
        return [patient], None
    other_words = [patient[: date.start()], patient[date.end() :]]
    try:
        return other_words, datetime.date(
            int(date[3]), _MONTHS.index(date[2].upper()) + 1, int(date[1])
        )
    except ValueError:
        return [patient], None


def stated_age(patient: str) -> int | None:
    """Such as ``Age:34`` or ``33yr``, which some writers put in place of a birth date."""
    match = re.search(r"(?<![a-z])age[:=_]? ?(\d{1,3})(?![\w.])|_(\d{1,3})yrs?\b", patient.lower())
    years = int(match[1] or match[2]) if match else 0
    return years if 0 < years <= 120 else None


def _start(fixed: bytes) -> datetime.datetime | None:
    """None if the time of day is unreadable. A day that is unreadable becomes `UNDATED`."""
    try:
        hour, minute, second = (int(fixed[i : i + 2]) for i in _TIME_FIELDS)
        time = datetime.time(hour, minute, second)
    except ValueError:
        return None
    try:
        day, month, year = (int(fixed[i : i + 2]) for i in _DATE_FIELDS)
        date = datetime.date(year + (1900 if year >= 85 else 2000), month, day)
    except ValueError:
        date = UNDATED
    return datetime.datetime.combine(date, time)


def _count_records(
    file: BinaryIO, fixed: bytes, size: int, header_bytes: int, record_bytes: int
) -> tuple[int, list[str]]:
    held, left_over = divmod(size - header_bytes, record_bytes)
    if held == 0:
        raise RecordingError(
            f"the file holds no whole data record: one takes {record_bytes:,} bytes, "
            f"and {left_over:,} follow the header"
        )
    warnings = []
    if _number(fixed[184:192]) != header_bytes:
        message = f"the header gives its size as {_quoted(fixed[184:192])}, not {header_bytes}"
        if left_over:
            raise RecordingError(f"{message}, so it is unclear where the samples start")
        warnings.append(message)
    claimed = _number(fixed[236:244])
    if 0 < claimed <= held and (claimed < held or left_over):
        file.seek(header_bytes + int(claimed) * record_bytes)
        if not file.read(record_bytes).strip(b"\0"):
            return max(int(claimed), 1), warnings  # the rest is padding
    if claimed != held:
        warnings.append(
            f"the header's record count is {_quoted(fixed[236:244])}; "
            f"the {held} records that the file holds are read"
        )
    if left_over:
        warnings.append("the last data record is cut short, and is left out")
    return held, warnings


def _is_electrode_or_unit(text: str) -> bool:
    return bool(parse_label(text) or microvolts_per(text))


def _unpadded(field: bytes) -> bytes:
    return field.strip(b" \0").split(b"\0")[0]


def _text(field: bytes, code_page: str = WESTERN) -> str:
    return decode(_unpadded(field), code_page).strip()


def _signal(block: bytes, count: int, index: int, code_page: str) -> SignalHeader:
    fields, start = {}, 0
    for name, width in _SIGNAL_FIELDS.items():
        fields[name] = block[start + index * width : start + (index + 1) * width]
        start += count * width
    label = _text(fields["label"], code_page)
    samples = _whole(fields["samples per record"], f"samples per record of {label!r}", least=0)
    names = [name for name in fields if name.endswith("mum")]
    low, high, digital_low, digital_high = values = [_number(fields[name]) for name in names]
    problem = None
    if unreadable := [name for name, v in zip(names, values, strict=True) if not abs(v) < 1e30]:
        problem = f"its {unreadable[0]} is {_quoted(fields[unreadable[0]])}, not a usable number"
    elif abs(digital_high - digital_low) < 1:
        problem = "its digital minimum equals its digital maximum"
    elif low == high:
        problem = "its physical minimum equals its physical maximum"
    gain = 0.0 if problem else (high - low) / (digital_high - digital_low)
    offset = 0.0 if problem else low - gain * digital_low
    unit, passband_hz = _text(fields["unit"], code_page), _passband(fields["prefiltering"])
    return SignalHeader(label, unit, samples, gain, offset, problem, passband_hz)


def _passband(field: bytes) -> tuple[float, float]:
    """From ``HP:0.1Hz LP:75Hz``. Without the unit, a number may be a time constant."""
    filters = re.findall(rb"([HL]P) *: *([\d.,]+) *HZ", field.upper())
    edges = {kind: hz for kind, text in filters if (hz := _number(text)) > 0}
    low, high = sorted([edges.get(b"HP", 0.0), edges.get(b"LP", math.inf)])  # some swap them
    return low, high


def _number(field: bytes) -> float:
    """The field's value, whatever its padding and decimal mark; NaN if it has none."""
    try:
        value = float(field.strip(b" \0").split(b"\0")[0].replace(b",", b"."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _whole(field: bytes, name: str, least: int) -> int:
    value = _number(field)
    if not (least <= value < 1e8 and value.is_integer()):
        raise RecordingError(f"the {name} is {_quoted(field)}, not a count")
    return int(value)


def _quoted(field: bytes) -> str:
    return repr(_text(field))
