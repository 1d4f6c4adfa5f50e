"""Work out from a text file's first lines which columns hold what, and how numbers are spelled."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.readers.textfile import DELIMITERS, MISSING, read_lines, split_cells
from interictal.recording.electrodes import parse_label
from interictal.recording.units import microvolts_per

NOT_EEG = "not an EEG file that Interictal can read: it is neither EDF, BDF nor rows of samples"

_NUMBER = re.compile(r"[+\-−]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?|[+-]?(?i:nan|inf)")
_NUMBERED = re.compile(r"(exg|eeg|ch|channel)[ ._-]*(channel|ch)?[ ._-]*\d+", re.IGNORECASE)
_COUNTER = re.compile(r"(eeg\.)?counter|sample ?_?index", re.IGNORECASE)
_TIME = re.compile(r"t|time|times|time ?stamps?|seconds|secs?", re.IGNORECASE)
_UNIT = re.compile(r"(.*?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|[ _]([uµμmn]?V|m?s|sec))")
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|frequency)?|sfreq|srate)\s*(?:[(\[]hz[)\]])?"
    r"[:=,;\t ]+(?:eeg_?)?(\d+(?:\.\d+)?)(?![\d.]|\s*khz)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    unit: str


@dataclass(frozen=True)
class Layout:
    """Where the samples are. `first_line` counts from 0; a `delimiter` of None is white space."""

    first_line: int
    delimiter: str | None
    decimal: str
    width: int
    signals: tuple[Column, ...]
    counter: Column | None
    time: Column | None
    sfreq: float | None
    names_eeg: bool


def find_layout(path: Path, labels: Sequence[str] | None) -> Layout:
    """Examine a file. `labels` name its signal columns, or else all of its columns."""
    lines = list(islice(read_lines(path, words_matter=False), 300))
    delimiter = _find_delimiter(lines)
    rows = [split_cells(line, delimiter) for line in lines]
    counts = [_count_numbers(row) for row in rows]
    first = next(i for i, count in enumerate(counts) if 3 * count >= max(counts) and count > 1)
    check_limit(len(rows[first]), 2 * limits.MAX_CHANNELS, "columns")
    preamble = "\n".join(lines[:first])
    openbci = preamble.lstrip('"').startswith("%OpenBCI")
    emotiv = "title:" in preamble or "EEG.AF3" in preamble

    width = max(_filled_width(row) for row in rows[first : first + 20])
    headings = _find_headings(rows[:first], preamble, width)
    if headings is None:
        headings = _openbci_headings(preamble, counts[first]) if openbci else []
    elif width > len(headings):
        raise RecordingError(
            f"the header names {len(headings)} columns, but the rows have {width}; "
            "commas cannot be both the delimiter and the decimal mark"
        )
    width = max(width, len(headings))
    headings += [""] * (width - len(headings))
    numeric = {
        index
        for row in rows[first:]
        for index, cell in enumerate(row[:width])
        if _NUMBER.fullmatch(cell)
    }
    columns = [_column(index, heading) for index, heading in enumerate(headings)]
    signals = _find_signals(columns, numeric)
    if labels is not None and len(labels) == len(signals):
        signals = [Column(c.index, name, c.unit) for c, name in zip(signals, labels, strict=True)]
    elif labels is not None and len(labels) == width:
        columns = [_column(index, label) for index, label in enumerate(labels)]
        signals = _find_signals(columns, numeric)
    elif labels is not None:
        raise RecordingError(
            f"--channels names {len(labels)} channels, but the file has {len(signals)} signals "
            f"in {width} columns"
        )
    if not signals:
        raise RecordingError(NOT_EEG)
    if openbci or emotiv:
        signals = [Column(c.index, c.label, c.unit or "uV") for c in signals]
    rate = _RATE.search(preamble)
    return Layout(
        first_line=first,
        delimiter=delimiter,
        decimal=_find_decimal(rows[first:], signals),
        width=width,
        signals=tuple(signals),
        counter=next((c for c in columns if c.index in numeric and _is(_COUNTER, c)), None),
        time=next((c for c in columns if c.index in numeric and _is(_TIME, c)), None),
        sfreq=float(rate[1]) if rate and float(rate[1]) > 0 else None,
        names_eeg=openbci or any(parse_label(column.label) for column in signals),
    )


def _is(pattern: re.Pattern[str], column: Column) -> bool:
    return bool(pattern.fullmatch(column.label))


def _count_numbers(cells: list[str]) -> int:
    """How many cells are numbers; 0 for a line that is mostly words."""
    count = sum(1 for cell in cells if _NUMBER.fullmatch(cell) and not _many_commas(cell))
    return count if 2 * count >= sum(map(bool, cells)) else 0


def _many_commas(cell: str) -> bool:
    return cell.count(",") > 1 or cell.endswith(",") or cell.count(".") > 1


def _filled_width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def _find_delimiter(lines: list[str]) -> str | None:
    last = [line for line in lines if line.strip(" \t,;|")][-10:]
    for delimiter in (*DELIMITERS, None):
        rows = [split_cells(line, delimiter) for line in last]
        # "1,5 2,5" has two numbers between spaces, not three cells between commas.
        if delimiter == "," and any(re.fullmatch(r"\d+\s+-?\d+", c) for row in rows for c in row):
            continue
        if 2 * sum(_count_numbers(row) > 1 for row in rows) > len(rows):
            return delimiter
    raise RecordingError(NOT_EEG)


def _find_headings(above: list[list[str]], preamble: str, width: int) -> list[str] | None:
    if labels := re.search(r"labels:([^,\n]*)", preamble):  # Emotiv TestBench
        return labels[1].split()
    units: list[str] = []
    for row in reversed(above):
        filled = [cell for cell in row if cell.casefold() not in MISSING]
        if filled and not units and any(microvolts_per(cell.strip("()[]")) for cell in filled):
            units = [cell.strip("()[]") for cell in row]
        elif len(filled) > 1 and (2 * len(filled) >= width or any(map(parse_label, filled))):
            names = [row[0].lstrip("%# "), *row[1:]]
            units += [""] * len(names)
            names = [f"{n} ({u})" if u else n for n, u in zip(names, units, strict=False)]
            names = [name for name in names if name] if row[0] in ("#", "%") else names
            return ["", *names] if len(names) == width - 1 else names  # R leaves row names out
    return None


def _openbci_headings(preamble: str, numbers: int) -> list[str]:
    """Before version 5 the GUI wrote no column names: a counter, the EEG, then the rest."""
    stated = re.search(r"Number of channels\s*=\s*(\d{1,2})\b", preamble)
    count = int(stated[1]) if stated else 16 if numbers > 16 else 8 if numbers > 8 else 4
    return ["Sample Index", *(f"EXG Channel {index}" for index in range(count))]


def _column(index: int, heading: str) -> Column:
    with_unit = _UNIT.fullmatch(heading[:200])
    if with_unit is None:
        return Column(index, heading, "")
    return Column(index, with_unit[1], with_unit[2] or with_unit[3] or "")


def _find_signals(columns: list[Column], numeric: set[int]) -> list[Column]:
    if named := [c for c in columns if parse_label(c.label) or _is(_NUMBERED, c)]:
        return named
    # Other headings are not repeated, since the line may be a title with a patient's name.
    return [
        Column(column.index, f"column {column.index + 1}", column.unit)
        for column in columns
        if column.index in numeric and not _is(_COUNTER, column) and not _is(_TIME, column)
    ]


def _find_decimal(rows: list[list[str]], signals: list[Column]) -> str:
    cells = [row[c.index] for row in rows for c in signals if c.index < len(row)]
    with_comma = [cell for cell in cells if "," in cell and _NUMBER.fullmatch(cell)]
    if not with_comma:
        return "."
    if both := next((cell for cell in with_comma if "." in cell), None):
        return "." if both.rfind(".") > both.rfind(",") else ","
    # 4,123 beside a bare 987 may well be thousands; beside 0,5 or 0,123 it cannot be.
    if all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in with_comma):
        if any("." in cell for cell in cells):
            return "."
        raise RecordingError(
            f"the comma in {with_comma[0]!r} may mark decimals or thousands; "
            "save the file with decimal points and no thousands separator"
        )
    return ","
