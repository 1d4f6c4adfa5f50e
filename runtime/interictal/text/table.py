"""Tables with a header row, as people and spreadsheets save them: cohorts, events and channels."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from interictal import limits
from interictal.errors import InterictalError, listed
from interictal.text.lines import DELIMITERS, MISSING, read_lines, split_cells

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|somme|suma|soma|gesamt\w*|count|mean|average"
    r"|итого|всего|сумма|合計|合计|总计|總計|小计|計|n ?= ?\d+)(?![^\W\d_]).*",
    re.IGNORECASE | re.DOTALL,
)


def column_name(text: str) -> str:
    """A heading without its case and spacing: ``Trial Type`` becomes ``trial_type``."""
    return re.sub(r"\s+", "_", text.strip(" \t\xa0\ufeff\u200b#").casefold())


@dataclass(frozen=True)
class Row:
    """A table's row. A missing value is an empty string."""

    line: int
    cells: dict[str, str]


def read_table(path: Path, required: Sequence[str]) -> list[Row]:
    """The rows under the first line that names all the `required` columns."""
    try:
        return _read_table(path, required)
    except InterictalError as error:
        raise InterictalError(f"{path}: {error}") from error


def _read_table(path: Path, required: Sequence[str]) -> list[Row]:
    too_large = f"a table may have at most {limits.MAX_TABLE_BYTES:,} characters"
    with suppress(OSError):  # reading it says why
        if path.stat().st_size > limits.MAX_TABLE_BYTES:
            raise InterictalError(too_large)
    lines, size = [], 0
    for line in read_lines(path):
        lines.append(line + "\n")
        if (size := size + len(line) + 1) > limits.MAX_TABLE_BYTES:
            raise InterictalError(too_large)
        if len(lines) > limits.MAX_TABLE_LINES:
            raise InterictalError(f"a table may have at most {limits.MAX_TABLE_LINES:,} lines")
    start, delimiter, names = _find_header(lines, required)
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    rows, line_number = [], start + 2
    try:
        for record in reader:
            cells = [cell.strip(" \t\n\xa0\ufeff\u200b") for cell in record]
            if _is_total(cells):
                cells = []
            if any(cells[len(names) :]):
                raise InterictalError(
                    f"line {line_number} has {len(cells)} cells, but the header has {len(names)}"
                )
            swallowed = (line for cell in cells for line in cell.split("\n")[1:])
            if any(line.count(delimiter) == len(names) - 1 for line in swallowed):
                raise InterictalError(f"line {line_number} opens a quote that it does not close")
            if any(cells) and list(map(column_name, cells)) != names:
                values = ["" if cell.casefold() in MISSING else cell for cell in cells]
                values += [""] * (len(names) - len(values))
                named = {name: value for name, value in zip(names, values, strict=False) if name}
                rows.append(Row(line_number, named))
            line_number = start + 2 + reader.line_num
    except csv.Error as error:
        raise InterictalError(f"line {line_number} is not a table row: {error}") from error
    return rows


def _is_total(cells: list[str]) -> bool:
    """Whether a row sums up the others. One that names a file never does."""
    filled = [cell for cell in cells if cell]
    if not filled or any(re.search(r"\w\.[A-Za-z]\w{0,4}$", cell) for cell in filled):
        return False
    return bool(_TOTAL.fullmatch(filled[0]))


def _find_header(lines: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    fewest = list(required)
    for number, line in enumerate(islice(lines, 100)):
        for delimiter in DELIMITERS:
            names = [column_name(cell) for cell in split_cells(line, delimiter)]
            missing = [name for name in required if name not in names]
            if not missing:
                if twice := [name for name in names if name and names.count(name) > 1]:
                    raise InterictalError(f"the column {twice[0]!r} appears twice")
                return number, delimiter, names
            fewest = min(fewest, missing, key=len)
    if lines and lines[0].startswith("PK\x03\x04"):
        raise InterictalError("this is a workbook; save the sheet as CSV or tab-delimited text")
    raise InterictalError(
        f"no column named {listed(fewest)}; the header must name {listed(required)}"
    )
