"""The lines and cells of a text file, in any common encoding and with any common delimiter."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from interictal import limits
from interictal.errors import InterictalError, one_line
from interictal.text.code_pages import WESTERN, decode, guess_code_page

DELIMITERS = ("\t", ";", ",", "|")
MISSING = {"", "n/a", "na", "nan", "null", "#n/a", "-", "?"}

_SAMPLED_BYTES = 1 << 18  # from which the code page is guessed


class LongLineError(InterictalError):
    """A line that is too long to be a row. `start` is as much of it as was read."""

    start = ""


def read_lines(path: Path, longest: int = limits.MAX_LINE_CHARACTERS) -> Iterator[str]:
    """The lines of a text file, gzipped or not, without their endings."""
    with _readable(), path.open("rb") as file:
        binary: io.BufferedReader | gzip.GzipFile = file
        if file.peek(2)[:2] == b"\x1f\x8b":
            binary = gzip.GzipFile(fileobj=file)
        encoding = _encoding(binary.peek(256)[:256])
        code_page = WESTERN
        if encoding == "utf-8-sig":
            first_lines = binary.read(_SAMPLED_BYTES).splitlines()
            code_page = guess_code_page(first_lines) or WESTERN
            binary.seek(0)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(binary, encoding, errors) as text:
            while line := text.readline(longest):
                if len(line) == longest:
                    too_long = LongLineError(
                        f"a line has {longest:,} characters or more; "
                        "a text file must have one row a line"
                    )
                    too_long.start = line
                    raise too_long
                if not line.isascii():
                    line = decode(line.encode("utf-8", "surrogateescape"), code_page)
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
