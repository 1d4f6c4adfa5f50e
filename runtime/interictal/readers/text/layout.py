"""Work out from a text file's first lines which columns hold what, and how numbers are spelled."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from statistics import median_high

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.readers.text.cells import NUMBER, count_numbers, filled_width, place_headings
from interictal.readers.text.clock import TIME_OF_DAY
from interictal.readers.text.stamps import STAMP
from interictal.recording.electrodes import parse_label, parse_labels
from interictal.recording.units import microvolts_per
from interictal.text.lines import DELIMITERS, MISSING, read_lines, split_cells

NOT_EEG = "not an EEG file that Interictal can read: it is neither EDF, BDF nor rows of samples"

_NUMBERED = re.compile(r"(exg|eeg|ch|channel)[ ._-]*(channel|ch)?[ ._-]*\d+", re.IGNORECASE)
_COUNTER = re.compile(r"(eeg\.)?counter|sample ?_?index|package[ _]?num(ber)?", re.IGNORECASE)
_TIME = re.compile(
    r"t|times?|(lsl_|unix_?)?time[ _]?stamps?|date[ _]?time|seconds|secs?|time: ?[\d.]+ ?hz",
    re.IGNORECASE,
)
_RATE_IN_HEADING = re.compile(r"time: ?(\d+(?:\.\d+)?) ?hz", re.IGNORECASE)  # OpenViBE
_UNIT = re.compile(r"(.*?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|[ _]([uµμmn]?V|[uµμmn]?s|sec))")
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
    has_daisy: bool = False
    marker_columns: frozenset[int] = frozenset()  # which are empty in most rows

    def is_event(self, cells: list[str]) -> bool:
        """Whether a row tells of an event, and has no sample. A lost sample's tells of nothing."""
        if any(cells[column.index] for column in self.signals if column.index < len(cells)):
            return False
        return any(
            cell and (index in self.marker_columns or index >= self.width)
            for index, cell in enumerate(cells)
        )


def find_layout(path: Path, labels: Sequence[str] | None) -> Layout:
    """Examine a file. `labels` name its signal columns, or else all of its columns."""
    lines = list(islice(read_lines(path), 300))
    delimiter = _find_delimiter(lines)
    rows = [split_cells(line, delimiter) for line in lines]
    counts = [count_numbers(row) for row in rows]
    first = next(i for i, count in enumerate(counts) if 3 * count >= max(counts) and count > 1)
    check_limit(len(rows[first]), 2 * limits.MAX_CHANNELS, "columns")
    preamble, samples = "\n".join(lines[:first]), rows[first:]
    openbci = preamble.lstrip('"').startswith("%OpenBCI")
    emotiv = "title:" in preamble or "EEG.AF3" in preamble

    width = median_high(filled_width(row) for row in samples if count_numbers(row))
    headings = _find_headings(rows[:first], preamble, width)
    if headings is None:
        headings = _openbci_headings(preamble, counts[first]) if openbci else []
        width = max(filled_width(row) for row in samples[:20])
    elif width > len(headings):
        headings = place_headings(headings, samples, width)
    width = max(width, len(headings))
    headings += [""] * (width - len(headings))

    numeric = _columns_with(NUMBER, samples, width)
    columns = [_column(index, heading) for index, heading in enumerate(headings)]
    signals = _find_signals(columns, numeric)
    if labels is not None:
        columns, signals = _labelled(columns, signals, numeric, labels)
    if not signals:
        raise RecordingError(NOT_EEG)
    if openbci or emotiv:
        signals = [replace(column, unit=column.unit or "uV") for column in signals]

    rate = _RATE.search(preamble) or _RATE_IN_HEADING.search(preamble)
    return Layout(
        first_line=first,
        delimiter=delimiter,
        decimal=_find_decimal(samples, signals),
        width=width,
        signals=tuple(signals),
        counter=next((c for c in columns if c.index in numeric and _is(_COUNTER, c)), None),
        time=_find_time(columns, numeric, _columns_with(STAMP, samples[:20], width)),
        sfreq=float(rate[1]) if rate and float(rate[1]) > 0 else None,
        names_eeg=openbci or any(parse_label(column.label) for column in signals),
        has_daisy=openbci and bool(re.search(r"daisy|channels = 16\b", preamble, re.IGNORECASE)),
        marker_columns=frozenset(_mostly_empty(samples, width)),
    )


def _mostly_empty(rows: list[list[str]], width: int) -> list[int]:
    filled = Counter(index for row in rows for index, cell in enumerate(row) if cell)
    return [index for index in range(width) if 2 * filled[index] < len(rows)]


def _columns_with(pattern: re.Pattern[str], rows: list[list[str]], width: int) -> set[int]:
    return {i for row in rows for i, cell in enumerate(row[:width]) if pattern.fullmatch(cell)}


def _labelled(
    columns: list[Column], signals: list[Column], numeric: set[int], labels: Sequence[str]
) -> tuple[list[Column], list[Column]]:
    """The columns and the signals, under the user's labels."""
    names_a_clock = any(_COUNTER.fullmatch(name) or _TIME.fullmatch(name) for name in labels)
    if len(labels) == len(signals) and not (names_a_clock and len(labels) == len(columns)):
        return columns, [replace(c, label=name) for c, name in zip(signals, labels, strict=True)]
    if len(labels) != len(columns):
        raise RecordingError(
            f"--channels names {len(labels)} channels, but the file has {len(signals)} signals "
            f"in {len(columns)} columns"
        )
    renamed = [_column(index, label) for index, label in enumerate(labels)]
    renamed = [replace(c, unit=c.unit or columns[c.index].unit) for c in renamed]
    return renamed, _find_signals(renamed, numeric)


def _find_time(columns: list[Column], numeric: set[int], stamped: set[int]) -> Column | None:
    named = [column for column in columns if _is(_TIME, column)]
    in_numbers = [column for column in named if column.index in numeric]
    as_stamps = [replace(c, unit=TIME_OF_DAY) for c in named if c.index in stamped]
    return next(iter(in_numbers + as_stamps), None)


def _is(pattern: re.Pattern[str], column: Column) -> bool:
    return bool(pattern.fullmatch(column.label))


def _find_delimiter(lines: list[str]) -> str | None:
    last = [line for line in lines if line.strip(" \t,;|")][-10:]
    for delimiter in (*DELIMITERS, None):
        rows = [split_cells(line, delimiter) for line in last]
        # "1,5 2,5" has two numbers between spaces, not three cells between commas.
        if delimiter == "," and any(re.fullmatch(r"\d+\s+-?\d+", c) for row in rows for c in row):
            continue
        if 2 * sum(count_numbers(row) > 1 for row in rows) > len(rows):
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
            return [name for name in names if name] if row[0] in ("#", "%") else names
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
    links = parse_labels([column.label for column in columns])
    if named := [c for c, link in zip(columns, links, strict=True) if link or _is(_NUMBERED, c)]:
        return named
    # Other headings are not repeated, since the line may be a title with a patient's name.
    return [
        Column(column.index, f"column {column.index + 1}", column.unit)
        for column in columns
        if column.index in numeric and not _is(_COUNTER, column) and not _is(_TIME, column)
    ]


def _find_decimal(rows: list[list[str]], signals: list[Column]) -> str:
    cells = [row[c.index] for row in rows for c in signals if c.index < len(row)]
    with_comma = [cell for cell in cells if "," in cell and NUMBER.fullmatch(cell)]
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
