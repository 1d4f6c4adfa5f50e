"""Score files in several processes. The results come in the order of the files."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager

from interictal.errors import InterictalError
from interictal.output.file_results import FileResults

Score = Callable[[str], FileResults]

_score: Score  # of this worker


@contextmanager
def in_processes(score: Score, paths: Sequence[str], jobs: int) -> Iterator[Iterator[FileResults]]:
    """Start before any thread does, since on Linux the workers are forks of this process."""
    # A fork has the imports done. The third way, a fork server, would open a socket.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(min(jobs, len(paths)), context, _start, (score,))
    try:
        yield pool.map(_work, paths)
    except BaseException as error:
        for worker in multiprocessing.active_children():
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise InterictalError(
                "a worker process died, perhaps for lack of memory; try fewer --jobs"
            ) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start(score: Score) -> None:
    global _score
    _score = score
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(path: str) -> FileResults:
    return _score(path)
