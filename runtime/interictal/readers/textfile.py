"""Text as people and spreadsheets save it: any common encoding, delimiter and title rows."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from interictal import limits
from interictal.errors import InterictalError, one_line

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
