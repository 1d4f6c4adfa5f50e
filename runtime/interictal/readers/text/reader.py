"""Text and gzipped text from OpenBCI, Emotiv and spreadsheets: one row a sample."""

import math
import re
import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.readers.scratch import ScratchFolder
from interictal.readers.text.cells import ends_in_marker
from interictal.readers.text.clock import TIME_OF_DAY, CounterGaps, TimeGaps
from interictal.readers.text.layout import Column, Layout, find_layout
from interictal.readers.text.rows_as_channels import has_channels_as_rows, turn_round
from interictal.readers.text.stamps import STAMP, seconds_of_day
from interictal.recording import Channel, Recording
from interictal.recording.arrays import Floats
from interictal.recording.daisy import daisy_warning
from interictal.recording.source import runs_between
from interictal.recording.units import microvolts_per
from interictal.text.lines import MISSING, read_lines, split_cells

_BLOCK_CELLS = 1 << 16
_CACHE_BYTES = 32 << 20
_KEPT_PLACES = 3  # one for each thread that may be reading


def read_text(
    path: Path, sfreq: float | None, unit: str | None, labels: Sequence[str] | None
) -> Recording:
    if not has_channels_as_rows(path):
        return _read_rows(path, sfreq, unit, labels)
    with ScratchFolder() as scratch:
        turned = scratch.path / "samples.tsv"
        turn_round(path, turned)
        return scratch.kept_for(_read_rows(turned, sfreq, unit, labels))


def _read_rows(
    path: Path,
    sfreq: float | None,
    unit: str | None,
    labels: Sequence[str] | None,
    as_before: bool = False,
) -> Recording:
    """Check every row once, and return a recording that parses rows again when asked.

    Release 0.2 took an event's row for a sample, and every late stamp for a gap.
    """
    layout = find_layout(path, labels)
    if sfreq is None and layout.sfreq is None and layout.time is None:
        raise RecordingError("the file does not give its sampling rate; pass --sfreq")
    source = _TextSource(path.resolve(), layout, skips_events=not as_before)
    counter = CounterGaps()
    clock = TimeGaps(layout.time.unit if layout.time else "", from_host=bool(layout.counter))
    previous = np.empty((len(source.columns), 0))
    with np.errstate(all="ignore"):
        for first, block in source.scan():
            joined, start = np.hstack([previous, block]), first - previous.shape[1]
            if layout.counter:
                counter.add(joined[len(layout.signals)], start)
            if layout.time:
                clock.add(joined[-1], start)
            previous = joined[:, -1:]
        lost = counter.lost()
        rate = sfreq or layout.sfreq or clock.sfreq(lost)
        if rate and not as_before:
            clock.keep_true_gaps(source.stamps, source.samples, rate)

    rate = sfreq or layout.sfreq or clock.sfreq(lost)
    if not rate:
        raise RecordingError("the time column does not show the sampling rate; pass --sfreq")
    warnings = source.warnings
    for origin, other in (("header", layout.sfreq), ("time column", clock.sfreq(lost))):
        if other and abs(other - rate) > 0.02 * rate:
            warnings.append(f"read at {rate:g} Hz, although the {origin} gives {other:g} Hz")
    gaps_s = {sample: count / rate for sample, count in lost.items()}
    gaps_s |= {sample: max(jump_s - 1 / rate, 0.0) for sample, jump_s in clock.jumps_s.items()}
    channels = [
        Channel(c.label, rate, c.unit if microvolts_per(c.unit) else unit or "")
        for c in layout.signals
    ]
    if not any(microvolts_per(channel.unit) for channel in channels) and not layout.names_eeg:
        warnings.append("the columns name no electrodes or unit; see --channels and --unit")
    runs = runs_between(sorted(gaps_s.items()), source.samples, rate)
    if layout.has_daisy and rate < 200:  # by radio, which alternates between the two boards
        warnings.append(daisy_warning("before"))
    recording = Recording(source, channels, runs, (), warnings)
    if source.has_event_rows or clock.strays:
        recording.read_before = partial(_read_rows, path, sfreq, unit, labels, as_before=True)
    return recording


class _TextSource:
    """Parses blocks of lines on demand, and keeps the most recent."""

    def __init__(self, path: Path, layout: Layout, skips_events: bool) -> None:
        self._path, self._layout = path, layout
        self._skips_events, self.has_event_rows = skips_events, False
        self.columns = [c for c in (*layout.signals, layout.counter, layout.time) if c]
        self.warnings: list[str] = []
        self._block_lines = max(512, _BLOCK_CELLS // layout.width)
        self._starts = [0]  # the first sample of each block, then the total
        self._cache: dict[int, Floats] = {}
        self.open_files: dict[int, Iterator[str]] = {}  # the lines from the start of a block
        self._cut_line: int | None = None
        self._has_markers = False
        self._lock = threading.Lock()

    @property
    def samples(self) -> int:
        return self._starts[-1]

    def scan(self) -> Iterator[tuple[int, Floats]]:
        """Yield each block with its first sample, and so learn where the blocks start."""
        while (block := self._load(len(self._starts) - 1)) is not None:
            yield self.samples, block
            self._starts.append(self.samples + block.shape[1])
            check_limit(self.samples, limits.MAX_DURATION_S * 1000, "rows or more")
        if self._cut_line is not None:
            self.warnings.append(f"the last row (line {self._cut_line}) is cut short, and left out")
        if self._has_markers:
            self.warnings.append("some rows end in an extra cell, which is ignored as a marker")

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        result = np.empty((len(channels), stop - start))
        position = start
        with self._lock:
            while position < stop:
                number = bisect_right(self._starts, position) - 1
                first, end = self._starts[number : number + 2]
                block = self._cache[number] if number in self._cache else self._load(number)
                if block is None or block.shape[1] != end - first:
                    raise RecordingError("the file changed while it was being read")
                end = min(end, stop)
                part = block[list(channels), position - first : end - first]
                result[:, position - start : end - start] = part
                position = end
        return result

    def stamps(self, start: int, stop: int) -> Floats:
        """Of the time column."""
        return self.read([len(self.columns) - 1], start, stop)[0]

    def _load(self, number: int) -> Floats | None:
        first_line = self._layout.first_line + number * self._block_lines
        lines = self._lines_of(number)
        if not lines:
            return None
        self._cache[number] = block = self._parse(lines, first_line + 1)
        if len(self._cache) * self._block_lines * len(self.columns) * 8 > _CACHE_BYTES:
            del self._cache[next(iter(self._cache))]
        return block

    def _lines_of(self, number: int) -> list[str]:
        """Text can only be read forwards, so go on from the nearest place before the block."""
        nearest = max((place for place in self.open_files if place <= number), default=None)
        if nearest is None:
            rest = read_lines(self._path)
            skip = self._layout.first_line + number * self._block_lines
        else:
            rest = self.open_files.pop(nearest)
            skip = (number - nearest) * self._block_lines
        lines = list(islice(rest, skip, skip + self._block_lines))
        self.open_files[number + 1] = rest
        if len(self.open_files) > _KEPT_PLACES:
            del self.open_files[next(iter(self.open_files))]
        return lines

    def _parse(self, lines: list[str], first_line: int) -> Floats:
        """``(columns, rows)``. NumPy parses a regular block; anything odd goes cell by cell."""
        layout, delimiter = self._layout, self._layout.delimiter
        widths = {line.count(delimiter) + 1 if delimiter else len(line.split()) for line in lines}
        after_cut = self._cut_line is not None and self._cut_line < first_line
        if widths != {layout.width} and delimiter:
            lines = [self._without_marker(line, delimiter) for line in lines]
            widths = {line.count(delimiter) + 1 for line in lines}
        if widths == {layout.width} and not after_cut:
            plain = lines
            if layout.decimal == "," and delimiter != ",":
                plain = [line.replace(".", "x").replace(",", ".") for line in lines]
            indices = [column.index for column in self.columns]
            stamps: Any = {c.index: _stamp for c in self.columns if c.unit == TIME_OF_DAY}
            with suppress(ValueError):
                return np.loadtxt(
                    plain, float, None, delimiter, stamps or None, usecols=indices, ndmin=2
                ).T
        rows = [self._parse_row(line, number) for number, line in enumerate(lines, first_line)]
        return np.array([row for row in rows if row], float).reshape(-1, len(self.columns)).T

    def _without_marker(self, line: str, delimiter: str) -> str:
        width = self._layout.width
        if line.count(delimiter) < width or '"' in line:
            return line
        cells = split_cells(line, delimiter)
        if not ends_in_marker(cells, width):
            return line
        self._has_markers |= any(cells[width:])
        return delimiter.join(cells[:width])

    def _parse_row(self, line: str, number: int) -> list[float] | None:
        cells = split_cells(line, self._layout.delimiter)
        if not any(cells) or re.match(r"%|#(?![A-Z/0]+[!?]|N/A)", cells[0]):  # not #REF!
            return None
        if self._cut_line is not None and self._cut_line < number:
            raise RecordingError(f"line {self._cut_line} has too few cells")
        if self._skips_events and self._layout.is_event(cells):
            self.has_event_rows = True
            return None
        if any(cells[self._layout.width :]):
            if not ends_in_marker(cells, self._layout.width):
                raise RecordingError(
                    f"line {number} has {len(cells)} cells, not {self._layout.width}"
                )
            self._has_markers = True
        if len(cells) <= max(column.index for column in self.columns):
            self._cut_line = number  # forgiven if no row follows
            return None
        return [self._parse_cell(cells[c.index], number, c) for c in self.columns]

    def _parse_cell(self, cell: str, line: int, column: Column) -> float:
        if cell.casefold() in MISSING:
            return math.nan
        if column.unit == TIME_OF_DAY and STAMP.fullmatch(cell):
            return seconds_of_day(cell)
        decimal = self._layout.decimal
        thousands = "," if decimal == "." else "."
        text = cell.replace("−", "-")
        if re.match(rf"[+-]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]|$)", text):
            text = text.replace(thousands, "")
        try:
            return float(text.replace(thousands, "x").replace(decimal, "."))
        except ValueError:
            shown = "words" if re.search(r"[^\W\d_]{2}", cell) else repr(cell[:20])
            raise RecordingError(
                f"line {line} has {shown} under {column.label}, not a number"
            ) from None


def _stamp(cell: str) -> float:
    """For NumPy's parser. A stamp that it gets in an odd form sends the block the slow way."""
    seconds = seconds_of_day(cell)
    if math.isnan(seconds):
        raise ValueError("not a time stamp")
    return seconds
