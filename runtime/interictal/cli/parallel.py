"""Work on files in several processes. The results come in the order of the files."""

import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

_work: Callable[[str], Any]  # of this worker


@contextmanager
def in_processes(
    work: Callable[[str], T], refuse: Callable[[str, str], T], paths: Sequence[str], jobs: int
) -> Iterator[Iterator[T]]:
    """`refuse` answers for a file whose process died, as when the system runs out of memory."""
    with tempfile.TemporaryDirectory(prefix="interictal-") as scratch:
        workers = _Workers(work, scratch)
        try:
            coming = workers.start(paths, jobs)
            yield _results(workers, coming, refuse, paths, jobs)
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
        finally:
            workers.stop()


class _Workers:
    """Their temporary files go into `scratch`, so that a killed one leaves none behind."""

    def __init__(self, work: Callable[[str], Any], scratch: str) -> None:
        self._arguments = (work, scratch)
        self._pool: ProcessPoolExecutor | None = None

    def start(self, paths: Sequence[str], jobs: int) -> list[Future[Any]]:
        """Replace any earlier processes by new ones."""
        self.stop()
        # A fork has the imports done, but is safe only while this process has no other thread.
        # The third way, a fork server, would open a socket.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context = multiprocessing.get_context("fork" if can_fork else "spawn")
        self._pool = ProcessPoolExecutor(min(jobs, len(paths)), context, _begin, self._arguments)
        coming: list[Future[Any]] = []
        for path in paths:
            try:
                coming.append(self._pool.submit(_work_on, path))
            except BrokenExecutor as error:
                coming.append(Future())
                coming[-1].set_exception(error)
        return coming

    def stop(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _results(
    workers: _Workers,
    coming: list[Future[Any]],
    refuse: Callable[[str, str], T],
    paths: Sequence[str],
    jobs: int,
) -> Iterator[T]:
    """One death takes all workers with it. The first file that was lost is tried again alone."""
    for index, path in enumerate(paths):
        if _was_lost(coming[index]):
            coming[index] = workers.start([path], 1)[0]
            coming[index].exception()  # wait for it
            lost = [later for later in range(index + 1, len(paths)) if _was_lost(coming[later])]
            if lost:
                again = workers.start([paths[later] for later in lost], jobs)
                for later, future in zip(lost, again, strict=True):
                    coming[later] = future
        if _was_lost(coming[index]):
            yield refuse(path, "its process died, perhaps for lack of memory")
        else:
            yield coming[index].result()


def _was_lost(future: Future[Any]) -> bool:
    return isinstance(future.exception(), BrokenExecutor)


def _begin(work: Callable[[str], Any], scratch: str) -> None:
    global _work
    _work = work
    tempfile.tempdir = scratch
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work_on(path: str) -> Any:
    return _work(path)
