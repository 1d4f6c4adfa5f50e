"""The recordings that were opened, and a thread that scores them one after another."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from interictal.assessment.file_results import FileResults
from interictal.assessment.files import FileScorer
from interictal.assessment.model_set import ModelSet
from interictal.errors import OUT_OF_MEMORY, InterictalError, RecordingError, one_line
from interictal.readers import ReadOptions, review_file
from interictal.recording import Recording
from interictal.recording.from_mne import files_of
from interictal.recording.review import Review

_KEPT_OPEN = 3


@dataclass(eq=False)
class Entry:
    """`results` are those for the review `scored_with`. `folder` bounds what may be read for it."""

    number: int
    path: Path
    name: str
    folder: Path
    is_upload: bool
    is_waiting: bool = True
    results: FileResults | None = None
    scored_with: Review | None = None


class Worklist:
    """Its methods may be called from any thread."""

    def __init__(self, options: ReadOptions) -> None:
        self.entries: list[Entry] = []
        self.scoring: Entry | None = None
        self._options, self._models = options, ModelSet([])
        self._wanted: Entry | None = None
        self._has_work = threading.Condition()
        self._closed = threading.Event()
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
            self._closed.set()
            self._has_work.notify()

    def prefer(self, entry: Entry, again: bool = False) -> None:
        """Score this one next, if it is waiting or is asked for `again`."""
        with self._has_work:
            entry.is_waiting |= again
            self._wanted = entry
            self._has_work.notify()

    def recording(self, entry: Entry) -> Recording:
        """As the file has it now, without the review."""
        try:
            status = entry.path.stat()
        except OSError:
            return self._open(entry, None)  # it is inside an archive, or `read` names the cause
        return self._open(entry, (status.st_size, status.st_mtime_ns))

    def review(self, entry: Entry) -> Review:
        return review_file.load(entry.path, self.recording(entry)) or Review()

    def reviewed(self, entry: Entry) -> Recording:
        return review_file.with_review(self.recording(entry), entry.path)

    def score(self, entry: Entry, with_report: bool = False) -> FileResults:
        """With the review as it is now. A file that cannot be scored gives a refusal."""
        from interictal_clinic.report.work import ReportingScorer

        scorer, review = (ReportingScorer if with_report else FileScorer)(self._models), Review()
        try:
            recording = self.reviewed(entry)
            review = recording.review
            results = scorer.answer(entry.name, recording.stopped_by(self._closed))
        except MemoryError:
            results = scorer.refuse(entry.name, OUT_OF_MEMORY)
        except InterictalError as error:
            results = scorer.refuse(entry.name, str(error))
        except Exception as error:  # one odd file must not stop the list
            results = scorer.refuse(entry.name, f"it could not be scored: {one_line(error)}")
        if not with_report:
            entry.results, entry.scored_with = results, review
        return results

    def _read(self, entry: Entry, _version: tuple[int, int] | None) -> Recording:
        recording = self._options.read_unreviewed(entry.path)
        is_packed = entry.path.suffix.lower() == ".zip" or not entry.path.exists()
        for path in [] if is_packed else files_of(recording.source):
            if not path.resolve().is_relative_to(entry.folder.resolve()):
                raise RecordingError("its header names a file outside the folder that was opened")
        return recording

    def _work(self) -> None:
        while entry := self._next():
            self.score(entry)

    def _next(self) -> Entry | None:
        with self._has_work:
            self.scoring = None
            while not self._closed.is_set():
                for entry in (self._wanted, *self.entries):
                    if entry and entry.is_waiting:
                        self.scoring, entry.is_waiting = entry, False
                        return entry
                self._has_work.wait()
        return None
