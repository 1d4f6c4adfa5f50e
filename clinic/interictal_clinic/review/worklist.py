"""The recordings that were opened, and a thread that scores them one after another."""

import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from interictal.assessment.files import FileScorer, refusal_for
from interictal.assessment.model_set import ModelSet
from interictal.errors import RecordingError
from interictal.readers import ReadOptions, review_file
from interictal.recording import Recording
from interictal.recording.from_mne import files_of
from interictal.recording.review import Review
from interictal_clinic.review.entry import Entry, Scored
from interictal_clinic.review.trends import Trends

_KEPT_OPEN, _KEPT_FOR_REPORTS = 3, 20


class Worklist:
    """Its methods may be called from any thread."""

    def __init__(self, options: ReadOptions) -> None:
        self.entries: list[Entry] = []
        self.models, self.closed = ModelSet([]), threading.Event()
        self._options = options
        self._wanted: Entry | None = None
        self._with_traces: deque[Entry] = deque()
        self._has_work = threading.Condition()
        self._open = lru_cache(_KEPT_OPEN)(self._read)
        threading.Thread(target=self._work, daemon=True).start()

    def add(self, paths: Iterable[Path], folder: Path, is_upload: bool = False) -> list[Entry]:
        with self._has_work:
            added = [
                Entry(number, path, path.relative_to(folder).as_posix(), folder, is_upload)
                for number, path in enumerate(paths, len(self.entries))
            ]
            self.entries += added
            self._has_work.notify()
        return added

    def close(self) -> None:
        """Any scoring that is under way stops too."""
        with self._has_work:
            self.closed.set()
            self._has_work.notify()

    def prefer(self, entry: Entry) -> None:
        """Score this one next, whenever it is waiting."""
        self._wanted = entry

    def score_again(self, entry: Entry) -> None:
        with self._has_work:
            entry.is_waiting = True
            self._has_work.notify()

    def opened(self, entry: Entry) -> tuple[Recording, Review]:
        """As their files have them now. The review is not applied."""
        entry.look()
        recording = self._open(entry, entry.version)
        entry.review = review = review_file.load(entry.path, recording) or Review()
        return recording, review

    def scored(self, entry: Entry, with_traces: bool = False) -> Scored:
        """For its files and its review as they are now. It scores only if it must."""
        with entry.scoring:
            entry.is_waiting = False
            scored = self._scored_now(entry, with_traces)
            if scored is not entry.scored:
                entry.scored = scored
                entry.times_scored += 1
                self._keep_traces_of(entry)
        return scored

    def _scored_now(self, entry: Entry, with_traces: bool) -> Scored:
        scorer = FileScorer(self.models)
        try:
            unreviewed, review = self.opened(entry)
            version, known = entry.version, entry.current
            is_known = known is not None and known.fingerprint is not None
            if (
                known
                and is_known
                and known.review == review.for_scoring()
                and (known.traces or not with_traces)
            ):
                return known
            recording = review_file.with_review(unreviewed, entry.path).stopped_by(self.closed)
            end_s, fingerprint = recording.runs[-1].end_s, review_file.fingerprint_of(unreviewed)
            trends = Trends(end_s)
            results, traces = scorer.answer_with_traces(entry.name, recording, trends.add)
        except Exception as error:  # one odd file must not stop the list
            refusal = scorer.refuse(entry.name, refusal_for(error))
            return Scored(refusal, entry.version, entry.review.for_scoring())
        review = recording.review.for_scoring()
        return Scored(results, version, review, end_s, fingerprint, trends, traces)

    def _keep_traces_of(self, entry: Entry) -> None:
        with self._has_work:
            if entry in self._with_traces:
                self._with_traces.remove(entry)
            self._with_traces.append(entry)
            if len(self._with_traces) > _KEPT_FOR_REPORTS:
                oldest = next(other for other in self._with_traces if other is not self._wanted)
                self._with_traces.remove(oldest)
                oldest.scored = oldest.scored and replace(oldest.scored, traces=None)

    def _read(self, entry: Entry, _version: str) -> Recording:
        recording = self._options.read_unreviewed(entry.path)
        is_packed = entry.path.suffix.lower() == ".zip" or not entry.path.exists()
        for path in [] if is_packed else files_of(recording.source):
            if not path.resolve().is_relative_to(entry.folder.resolve()):
                raise RecordingError("its header names a file outside the folder that was opened")
        return recording

    def _work(self) -> None:
        while entry := self._next():
            self.scored(entry)

    def _next(self) -> Entry | None:
        with self._has_work:
            while not self.closed.is_set():
                for entry in (self._wanted, *self.entries):
                    if entry and entry.is_waiting:
                        return entry
                self._has_work.wait()
        return None
