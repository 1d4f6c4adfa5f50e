"""What ``score`` and ``screen`` do with each file. ``review`` and ``watch`` do the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from interictal.assessment.assess import assess_with_traces, screen_alone
from interictal.assessment.model_set import ModelSet, has_spectra
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.model import load_model, score_with_trace
from interictal.output.file_results import FileResults
from interictal.recording.marks.account import doubts
from interictal.recording.recording import Recording
from interictal.screen.findings import Screening
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork

if TYPE_CHECKING:
    from interictal.output.report.page import Chapter


@dataclass(frozen=True)
class FileScorer:
    """The work of ``score``. `report` adds the file's chapter of the report."""

    models: ModelSet
    segments: Segments | None = None
    report: bool = False

    def answer(self, path: str, recording: Recording) -> FileResults:
        assessment, traces = assess_with_traces(self.models, recording, self.segments)
        file = FileResults(
            recording=path,
            results=assessment.results,
            screen=assessment.screen,
            overall=assessment.overall,
            started=recording.started,
        )
        if self.report:
            return replace(file, chapter=self._chapter(file, recording, traces))
        return file

    def refuse(self, path: str, reason: str) -> FileResults:
        named = self.models.named
        refused = [Result(model.name, model.method, "refused", reason) for model in named]
        file = FileResults(path, tuple(refused or [Result(None, None, "refused", reason)]))
        if not named:
            file = replace(file, screen=Screening("not judged", reason))
        if self.report:
            return replace(file, chapter=self._chapter(file, None, []))
        return file

    def _chapter(
        self, file: FileResults, recording: Recording | None, traces: Sequence[ScoreTrace]
    ) -> "Chapter":
        from interictal.output.report.background import background_chapter
        from interictal.output.report.findings import led_by_screen
        from interictal.output.report.refusal import refusal_chapter

        if recording is None or not file.scored:
            chapter = refusal_chapter(file.recording, recording, file.reasons)
        else:
            for_spectra = self._for_spectra(file, recording, traces)
            chapter = background_chapter(file, recording, traces, for_spectra)
        if recording is None or file.screen is None:
            return chapter
        return led_by_screen(chapter, file, recording)

    def _for_spectra(
        self, file: FileResults, recording: Recording, traces: Sequence[ScoreTrace]
    ) -> ScoreTrace | None:
        """A further model's trace, if no model that ranked the recording has healthy spectra."""
        from interictal.assessment.waking import score_waking_time

        if file.not_ranked or any(has_spectra(t.manifest) and t.is_ranked for t in traces):
            return None
        model = self.models.with_spectra(recording.wiring)
        if model is None:
            return None
        if file.screen is None:
            return score_with_trace(model, recording, self.segments)
        return score_waking_time(model, recording, file.screen, self.segments, SharedWork())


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
