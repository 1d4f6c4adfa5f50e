"""Printing. Results go to standard output, and everything else to standard error."""

import errno
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")


def printable(text: str) -> str:
    """Text from a file, without the control characters that could drive a terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def show(lines: Iterable[str]) -> None:
    print("\n".join(printable(line).rstrip() for line in lines), flush=True)


def show_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def despite_closed_pipe(carry_on: bool) -> Iterator[None]:
    """If the reader has left, as ``head`` does, print to nowhere, and still write the files."""
    try:
        yield
    except OSError as error:
        if not carry_on or error.errno not in (errno.EPIPE, errno.EINVAL):  # the second on Windows
            raise
        for stream in (sys.stdout, sys.stderr):
            try:
                print(end="" if stream is sys.stderr else "\n", file=stream, flush=True)
            except OSError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Rows of cells, aligned."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)) for row in rows]


def paragraphs(items: Sequence[tuple[str, str]], indent: str = "  ") -> list[str]:
    """Headings on the left, and their texts wrapped on the right."""
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 100)
    margin = max(len(heading) for heading, _ in items) + 2
    lines = []
    for heading, text in items:
        first_indent, later_indent = indent + heading.ljust(margin), indent + " " * margin
        lines += textwrap.wrap(
            text,
            width,
            initial_indent=first_indent,
            subsequent_indent=later_indent,
            break_on_hyphens=False,
        )
    return [line.replace("\xa0", " ") for line in lines]


def progress(
    items: Sequence[T], description: str, share_of_item: Callable[[], float] | None = None
) -> Iterator[T]:
    """Go through `items`, with a bar if a person is watching and it takes more than a moment."""
    if not sys.stderr.isatty():
        yield from items
        return
    from interictal.output.terminal.progress_bar import with_bar

    yield from with_bar(items, description, share_of_item)


@contextmanager
def busy(description: str) -> Iterator[None]:
    """The same bar, for one piece of work of unknown length."""
    for _ in progress([None], description):
        yield
