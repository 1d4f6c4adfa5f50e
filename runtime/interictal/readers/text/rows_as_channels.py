"""Text with one row a channel, as MATLAB and EEGLAB write it. It is turned round, and then read."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.recording.electrodes import parse_label
from interictal.text.lines import DELIMITERS, LongLineError, read_lines, split_cells

_LINES_EXAMINED = 30
_FEWEST_LABELLED_SAMPLES = 64
_NUMBER = re.compile(r"[+\-−]?[\d.,]+([eE][+-]?\d+)?")


def has_channels_as_rows(path: Path) -> bool:
    """Whether a row holds more numbers than there can be channels, or an electrode and many."""
    lines: list[str] = []
    try:
        for line in islice(read_lines(path), _LINES_EXAMINED):
            lines.append(line)
    except LongLineError as error:
        lines.append(error.start)
    for line in lines:
        if len(line) > 2 * _FEWEST_LABELLED_SAMPLES:
            label, *cells = split_cells(line, _delimiter(line))
            most = _FEWEST_LABELLED_SAMPLES if parse_label(label) else 2 * limits.MAX_CHANNELS
            if len(cells) > most and sum(1 for cell in cells if _NUMBER.fullmatch(cell)) > most:
                return True
    return False


def turn_round(path: Path, target: Path) -> None:
    """Write the file with one row a sample. Any short lines above the rows are kept as they are."""
    limit = limits.MAX_ROWS_AS_CHANNELS_CHARACTERS
    lines, size = [], 0
    for line in read_lines(path, longest=limit):
        check_limit(size := size + len(line) + 1, limit, "characters or more, in rows of samples")
        if line.strip():
            lines.append(line)
        check_limit(len(lines), 2 * limits.MAX_CHANNELS, "rows of samples or more")
    longest = max(lines, key=len)
    first = next(number for number, line in enumerate(lines) if 20 * len(line) > len(longest))
    rows = [_cells(line, _delimiter(longest)) for line in lines[first:]]
    with target.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines[:first])
        try:
            file.writelines("\t".join(sample) + "\n" for sample in zip(*rows, strict=True))
        except ValueError as error:
            raise RecordingError(
                "each row seems to be a channel, but the rows differ in length"
            ) from error


def _delimiter(line: str) -> str | None:
    start = line[: limits.MAX_LINE_CHARACTERS]
    for delimiter in DELIMITERS:
        is_decimal_mark = delimiter == "," and re.search(r"\d +-?\d", start)
        if start.count(delimiter) > _FEWEST_LABELLED_SAMPLES and not is_decimal_mark:
            return delimiter
    return None


def _cells(line: str, delimiter: str | None) -> Iterator[str]:
    """One at a time, since a list of them would take ten times the memory of the line."""
    if delimiter is None:
        return (cell[0].strip('"') for cell in re.finditer(r"\S+", line))
    ended = line if line.rstrip(" ").endswith(delimiter) else line + delimiter
    cells = re.finditer(rf"([^{delimiter}]*)[{delimiter}]", ended)
    return (cell[1].strip(' "') for cell in cells)
