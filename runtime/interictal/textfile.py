"""Text as people and spreadsheets save it: any common encoding, delimiter and title rows."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from interictal import limits
from interictal.errors import InterictalError, listed, one_line

DELIMITERS = ("\t", ";", ",", "|")
MISSING = {"", "n/a", "na", "nan", "null", "#n/a", "-", "?"}


def _as_windows_1252(error: UnicodeError, latin_only: bool) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, which contains the letters of Latin-1."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    if latin_only and re.match(rb"[\x80-\xff]{4}", error.object[error.start : error.start + 4]):
        raise InterictalError("its text is in an unknown code page; save it as UTF-8")
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("interictal.any", partial(_as_windows_1252, latin_only=False))
codecs.register_error("interictal.latin", partial(_as_windows_1252, latin_only=True))


def decode_field(field: bytes) -> str:
    """A header field or annotation in UTF-8 or Latin-1, without its padding."""
    field = field.strip(b" \0").split(b"\0")[0]
    try:
        return field.decode("utf-8").strip()
    except UnicodeDecodeError:
        return field.decode("latin-1").strip()


def read_lines(path: Path, words_matter: bool = True) -> Iterator[str]:
    """The lines of a text file, gzipped or not, without their endings.

    If `words_matter`, text in a code page that cannot be guessed is an error.
    """
    with _readable(), path.open("rb") as file:
        binary: io.BufferedReader | gzip.GzipFile = file
        if file.peek(2)[:2] == b"\x1f\x8b":
            binary = gzip.GzipFile(fileobj=file)
        encoding = _encoding(binary.peek(256)[:256])
        fallback = "interictal.latin" if words_matter else "interictal.any"
        errors = fallback if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(binary, encoding, errors) as text:
            while line := text.readline(limits.MAX_LINE_CHARACTERS):
                if len(line) == limits.MAX_LINE_CHARACTERS:
                    raise InterictalError(
                        f"a line has {limits.MAX_LINE_CHARACTERS:,} characters or more; "
                        "a text file must have one row a line"
                    )
                yield line.rstrip("\n\0\x1a")


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """The trimmed cells of one line. A delimiter of None means any white space."""
    if delimiter is None:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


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
    lines, size = [], 0
    for line in read_lines(path):
        lines.append(line + "\n")
        if (size := size + len(line) + 1) > limits.MAX_TABLE_BYTES:
            raise InterictalError(f"a table may have at most {limits.MAX_TABLE_BYTES:,} characters")
    start, delimiter, names = _find_header(lines, required)
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    rows, line_number = [], start + 2
    try:
        for record in reader:
            cells = [cell.strip(" \t\n\xa0\ufeff\u200b") for cell in record]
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


def _encoding(start: bytes) -> str:
    if start[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if 3 * start[1::2].count(0) > len(start) and 0 not in start[::2]:
        return "utf-16-le"
    if 3 * start[::2].count(0) > len(start) and 0 not in start[1::2]:
        return "utf-16-be"
    return "utf-8-sig"


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InterictalError(f"the gzip data are damaged: {one_line(error)}") from error
    except OSError as error:
        raise InterictalError(f"cannot be read: {one_line(error)}") from error
