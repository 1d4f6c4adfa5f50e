"""What the models that score one recording compute only once. It changes no result."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from interictal.recording import Recording
from interictal.recording.spans import Span, overlap
from interictal.usable.eyes.ranking import Candidate, rank_windows
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.survey import Survey, survey
from interictal.usable.windows import WindowRange

T = TypeVar("T")


class Once:
    """Keeps a value for each key. A thread that asks while another computes it waits for that."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}
        self._adding_a_lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`key` must hold all that the value depends on. An error is not kept."""
        with self._adding_a_lock:
            lock = self._locks.setdefault(key, threading.Lock())
        with lock:
            if key not in self._values:
                self._values[key] = compute()
            return self._values[key]


class SharedWork:
    """For one recording. Threads may share it."""

    def __init__(self) -> None:
        self.measurements = Once()  # for bundles with the same feature graph
        self._rankings = Once()
        self._surveys = Once()

    def survey(self, recording: Recording, spans: list[Span]) -> Survey:
        # All time, and a mark that covers the whole recording, are the same time.
        recorded = overlap(spans, [(recording.runs[0].onset_s, recording.runs[-1].end_s)])
        return self._surveys.get(tuple(recorded), lambda: survey(recording, recorded))

    def rank_by_eyes(
        self,
        recording: Recording,
        preprocessing: Preprocessing,
        ranges: list[WindowRange],
        most: int,
    ) -> list[Candidate] | None:
        signal, quality = preprocessing.signal, preprocessing.quality
        return self._rankings.get(
            (signal.sfreq, signal.window, quality, tuple(ranges), most),
            lambda: rank_windows(recording, signal, quality, ranges, most),
        )
