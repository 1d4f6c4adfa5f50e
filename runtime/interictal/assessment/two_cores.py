"""Work on one recording in two threads. NumPy and onnxruntime let both run at once."""

import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from interictal.recording.recording import Recording


@contextmanager
def two_threads(recording: Recording) -> Iterator[tuple[Executor, Recording]]:
    """Yield the threads, and the recording as they should read it.

    After an error or Ctrl-C, each ends at its next read, so that a day's EEG does not hold them up.
    """
    stop = threading.Event()
    threads = ThreadPoolExecutor(2)
    try:
        yield threads, recording.stopped_by(stop)
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)
