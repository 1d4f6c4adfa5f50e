"""Print a stream's lines, without letting a reader that has stopped reading hold up a signal."""

import errno
import queue
import threading
from collections.abc import Callable, Iterable
from typing import Any

from interictal.output.terminal.console import show_json

_PATIENCE_S = 1.0


def print_lines(
    lines: Iterable[Any], stop: threading.Event, show: Callable[[Any], None] = show_json
) -> bool:
    """False if the reader has left, or if it is not reading although `stop` is set."""
    to_print: queue.SimpleQueue[Any] = queue.SimpleQueue()
    outcomes: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()

    def keep_printing() -> None:
        while True:
            try:
                show(to_print.get())
                outcomes.put(None)
            except Exception as error:  # raised again below
                outcomes.put(error)

    threading.Thread(target=keep_printing, daemon=True).start()
    for line in lines:
        to_print.put(line)
        while True:
            was_stopped = stop.is_set()
            try:
                failure = outcomes.get(timeout=_PATIENCE_S)
                break
            except queue.Empty:
                if was_stopped:
                    return False
        # On Windows, a closed pipe gives EINVAL.
        if isinstance(failure, OSError) and failure.errno in (errno.EPIPE, errno.EINVAL):
            return False
        if failure:
            raise failure
    return True
