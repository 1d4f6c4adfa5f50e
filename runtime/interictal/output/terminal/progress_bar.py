"""A progress bar that appears only once work has taken a while, so quick runs never load it."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

_DELAY_S = 0.7


def with_bar(
    items: Sequence[T], description: str, share_of_item: Callable[[], float] | None
) -> Iterator[T]:
    """`share_of_item` tells how much of the current item is done, from 0 to 1."""
    finished, done = threading.Event(), 0

    def draw() -> None:
        if finished.wait(_DELAY_S):
            return
        from rich import progress
        from rich.console import Console

        has_several = len(items) > 1
        with progress.Progress(
            progress.TextColumn(description, markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn() if has_several else progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True, soft_wrap=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        ) as bar:
            task = bar.add_task("", total=len(items) if has_several or share_of_item else None)
            while not finished.wait(0.1):
                # Short of 1, since a full bar stops its clock, and the item is not done yet.
                share = min(share_of_item(), 0.99) if share_of_item else 0
                bar.update(task, completed=done + share)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        for item in items:
            yield item
            done += 1
    finally:
        finished.set()
        thread.join()
