"""One recording of the worklist: its files as they are now, its review, and its results."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from interictal.assessment.file_results import FileResults
from interictal.assessment.screening import with_verdicts
from interictal.background.scoring import ScoreTrace
from interictal.readers import review_file
from interictal.recording.review import Review
from interictal_clinic.review.trends import Trends
from interictal_clinic.versions import names_in, version_of, with_companions


@dataclass(frozen=True)
class Scored:
    """The results for one `version` of the files and one review. A refusal has nothing more."""

    results: FileResults
    version: str
    review: Review
    end_s: float = 0.0
    fingerprint: review_file.Fingerprint | None = None
    trends: Trends | None = None
    traces: Sequence[ScoreTrace] | None = None  # for a report. Only a few recordings keep theirs

    def with_review(self, review: Review) -> FileResults:
        """A decision or a mark shows among the findings at once, before any score follows it."""
        screening = self.results.screen
        return replace(self.results, screen=screening and with_verdicts(screening, review))


@dataclass(eq=False)
class Entry:
    """`folder` bounds what may be read for it. `review` is as it was when last read."""

    number: int
    path: Path
    name: str
    folder: Path
    is_upload: bool
    is_waiting: bool = True
    version: str = ""
    review_version: str = ""
    review: Review = field(default_factory=Review)
    scored: Scored | None = None
    times_scored: int = 0
    scoring: threading.Lock = field(default_factory=threading.Lock)

    @property
    def current(self) -> Scored | None:
        """None once the file has changed."""
        scored = self.scored
        return scored if scored and scored.version == self.version else None

    @property
    def is_busy(self) -> bool:
        return self.is_waiting or self.scoring.locked()

    @property
    def stamp(self) -> str:
        """It changes with anything that the page shows of this recording."""
        return f"{self.version} {self.review_version} {self.times_scored} {self.is_busy}"

    def look(self, names_beside: Sequence[str] | None = None) -> bool:
        """Note the versions of its files and its review. True if the review's is new."""
        stored = next(
            (path for path in (self.path, *self.path.parents) if path.exists()), self.path
        )
        version = review_version = ""
        with suppress(OSError):
            if stored == self.path:
                version = version_of(
                    with_companions(stored, names_beside or names_in(stored.parent))
                )
            elif stored.is_file():  # an archive
                version = version_of([stored])
            review_version = version_of(filter(None, [review_file.find(self.path)]))
        is_new = review_version != self.review_version
        self.version, self.review_version = version, review_version
        return is_new
