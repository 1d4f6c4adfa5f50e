"""A progress bar that appears only once work has taken a while, so quick runs never load it."""

import sys
import threading
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

_DELAY_S = 0.7


def with_bar(items: Sequence[T], description: str) -> Iterator[T]:
    finished, done = threading.Event(), 0

    def draw() -> None:
        if finished.wait(_DELAY_S):
            return
        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn(description, markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True, soft_wrap=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        ) as bar:
            task = bar.add_task("", total=len(items) if len(items) > 1 else None)
            while not finished.wait(0.1):
                bar.update(task, completed=done)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        for item in items:
            yield item
            done += 1
    finally:
        finished.set()
        thread.join()
