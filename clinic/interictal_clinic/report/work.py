"""The work of ``score`` and ``detect`` on each file, with that file's chapter of the report."""

from collections.abc import Sequence
from dataclasses import replace

from interictal.assessment.detections import FileDetection, FileDetector
from interictal.assessment.file_results import FileResults
from interictal.assessment.files import FileScorer
from interictal.assessment.model_set import has_spectra
from interictal.assessment.waking import score_waking_time
from interictal.background.scoring import ScoreTrace
from interictal.model import detect_with_trace, score_with_trace
from interictal.recording import Recording
from interictal.usable.sharing import SharedWork
from interictal_clinic.report.chapter import scored_chapter
from interictal_clinic.report.page import Chapter, write
from interictal_clinic.report.refusal import refusal_chapter
from interictal_clinic.report.seizures import seizure_chapter

__all__ = ["ReportingDetector", "ReportingScorer", "write"]


class ReportingScorer(FileScorer):
    def answer(self, path: str, recording: Recording) -> FileResults:
        file, traces = self.answer_with_traces(path, recording)
        return replace(file, chapter=self.chapter(file, recording, traces))

    def refuse(self, path: str, reason: str) -> FileResults:
        file = super().refuse(path, reason)
        return replace(file, chapter=refusal_chapter(path, None, file.reasons))

    def chapter(
        self, file: FileResults, recording: Recording, traces: Sequence[ScoreTrace]
    ) -> Chapter:
        for_spectra = self._for_spectra(file, recording, traces) if file.scored else None
        return scored_chapter(file, recording, traces, for_spectra)

    def _for_spectra(
        self, file: FileResults, recording: Recording, traces: Sequence[ScoreTrace]
    ) -> ScoreTrace | None:
        """A further model's trace, if no model that ranked the recording has healthy spectra."""
        if file.not_ranked or any(has_spectra(t.manifest) and t.is_ranked for t in traces):
            return None
        model = self.models.with_spectra(recording.wiring)
        if model is None:
            return None
        if file.screen is None:
            return score_with_trace(model, recording, self.segments)
        return score_waking_time(model, recording, file.screen, self.segments, SharedWork())


class ReportingDetector(FileDetector):
    def answer(self, path: str, recording: Recording) -> FileDetection:
        file = super().answer(path, recording)
        if file.reason:
            return replace(file, chapter=refusal_chapter(path, recording, [file.reason]))
        return file

    def refuse(self, path: str, reason: str) -> FileDetection:
        return replace(super().refuse(path, reason), chapter=refusal_chapter(path, None, [reason]))

    def with_detection(self, file: FileDetection, recording: Recording) -> FileDetection:
        trace = detect_with_trace(self.model, recording, self.sensitivity)
        chapter = seizure_chapter(file.recording, recording, trace)
        return replace(file, detection=trace.detection, chapter=chapter)
