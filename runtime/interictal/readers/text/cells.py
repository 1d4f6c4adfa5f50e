"""What the cells of a text recording look like: numbers, markers, and a column without a name."""

import re

import numpy as np

from interictal.errors import RecordingError

NUMBER = re.compile(r"[+\-−]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?|[+-]?(?i:nan|inf)")
_WHOLE = re.compile(r"[+-]?\d+([.,]0)?")
_TIME_OR_COUNT = re.compile(r"t$|time|sec|count|sample|index", re.IGNORECASE)
_MOST_MARKER_VALUES = 3  # in the first few hundred rows


def count_numbers(cells: list[str]) -> int:
    """How many cells are numbers; 0 for a line that is mostly words."""
    count = sum(1 for cell in cells if NUMBER.fullmatch(cell) and not _many_commas(cell))
    return count if 2 * count >= sum(map(bool, cells)) else 0


def filled_width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def ends_in_marker(cells: list[str], width: int) -> bool:
    """Whether the cells beyond `width` are a marker, and not samples that a stray cell has pushed.

    A marker is a word, or a whole number in a row of samples that have decimals.
    """
    whole_numbers = sum(1 for cell in cells[:width] if _WHOLE.fullmatch(cell))
    samples_have_decimals = 2 * whole_numbers < width
    return all(
        not NUMBER.fullmatch(cell) or (samples_have_decimals and _WHOLE.fullmatch(cell))
        for cell in cells[width:]
    )


def place_headings(headings: list[str], rows: list[list[str]], width: int) -> list[str]:
    """Headings for rows that have more cells than the header names, if it is clear which."""
    rows = [row for row in rows if len(row) >= width]
    spare = width - len(headings)
    first_names_rows = _names_rows([row[0] for row in rows])
    if _TIME_OR_COUNT.match(headings[0]):  # then that heading has a column of this kind too
        first_names_rows = first_names_rows and _names_rows([row[1] for row in rows])
    if spare == 1 and first_names_rows:
        return ["", *headings]  # as R writes a table
    extra_columns = ([row[index] for row in rows] for index in range(len(headings), width))
    if all(_is_marker_or_count(column) for column in extra_columns):
        return headings + [""] * spare
    raise RecordingError(
        f"the header names {len(headings)} columns, but the rows have {width}, so it is unclear "
        "which name belongs to which column. Name every column; and commas cannot be both the "
        "delimiter and the decimal mark"
    )


def _is_marker_or_count(column: list[str]) -> bool:
    return len(set(column)) <= _MOST_MARKER_VALUES or _names_rows(column)


def _names_rows(column: list[str]) -> bool:
    """Whether a column holds words, or numbers that rise in even steps."""
    if not any(NUMBER.fullmatch(cell) for cell in column):
        return True
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in column])
    except ValueError:
        return False
    return len(steps) > 0 and bool(steps.min() > 0 and steps.max() <= 2 * steps.min())


def _many_commas(cell: str) -> bool:
    return cell.count(",") > 1 or cell.endswith(",") or cell.count(".") > 1
