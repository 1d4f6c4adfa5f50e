"""What ``score`` and ``screen`` do with each file. ``review`` and ``watch`` do the same."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from interictal.assessment.assess import assess_with_traces, screen_alone
from interictal.assessment.file_results import FileResults
from interictal.assessment.model_set import ModelSet
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.errors import OUT_OF_MEMORY, InterictalError, one_line
from interictal.model import load_model
from interictal.recording.marks.account import doubts
from interictal.recording.recording import Recording
from interictal.screen.findings import Screening
from interictal.usable.settings import Segments

if TYPE_CHECKING:
    from interictal.screen.pages import Watch


def refusal_for(error: Exception) -> str:
    """Why a file gets no answer, whatever went wrong with it."""
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if isinstance(error, InterictalError | OSError):
        return str(error)
    return f"it could not be scored: {one_line(error)}"


@dataclass(frozen=True)
class FileScorer:
    """The work of ``score``."""

    models: ModelSet
    segments: Segments | None = None

    def answer(self, path: str, recording: Recording) -> FileResults:
        return self.answer_with_traces(path, recording)[0]

    def answer_with_traces(
        self, path: str, recording: Recording, watch: "Watch | None" = None
    ) -> tuple[FileResults, list[ScoreTrace]]:
        assessment, traces = assess_with_traces(self.models, recording, self.segments, watch)
        file = FileResults(
            recording=path,
            results=assessment.results,
            screen=assessment.screen,
            overall=assessment.overall,
            started=recording.started,
        )
        return file, traces

    def refuse(self, path: str, reason: str) -> FileResults:
        if named := self.models.named:
            return FileResults(
                path, tuple(Result(m.name, m.method, "refused", reason) for m in named)
            )
        refused = Result(None, None, "refused", reason)
        return FileResults(path, (refused,), Screening("not judged", reason))


@dataclass(frozen=True)
class FileScreener:
    """The work of ``screen``, with the shipped screen or the one named."""

    models: ModelSet
    named: str | None = None

    def answer(self, path: str, recording: Recording) -> FileResults:
        screening = screen_alone(
            self.models, recording, load_model(self.named) if self.named else None
        )
        warnings = (*recording.warnings, *doubts(recording))
        return FileResults(path, (), screening, started=recording.started, reader_warnings=warnings)

    def refuse(self, path: str, reason: str) -> FileResults:
        return FileResults(path, (), Screening("not judged", reason))
