"""What ``detect`` does with each file."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from interictal.errors import RefusalError, TooLittleEEGError
from interictal.model import Model, detect_with_trace, load_model
from interictal.output.detections import FileDetection
from interictal.recording.recording import Recording
from interictal.seizures.rhythm.layout import Sensitivity


@dataclass(frozen=True)
class FileDetector:
    """`report` adds the file's chapter of the report."""

    name_or_dir: str
    sensitivity: Sensitivity
    report: bool = False

    @cached_property
    def model(self) -> Model:
        return load_model(self.name_or_dir)

    def __getstate__(self) -> dict[str, Any]:
        """Another process loads the model itself."""
        return {name: value for name, value in vars(self).items() if name != "model"}

    def answer(self, path: str, recording: Recording) -> FileDetection:
        file = FileDetection(
            path, self.model.name, started=recording.started, end_s=recording.runs[-1].end_s
        )
        try:
            if not self.report:
                return replace(file, detection=self.model.detect(recording, self.sensitivity))
            trace = detect_with_trace(self.model, recording, self.sensitivity)
        except RefusalError as error:
            file = replace(file, reason=str(error), too_little=isinstance(error, TooLittleEEGError))
            return self._with_refusal_chapter(file, recording)
        from interictal.output.report.seizures import seizure_chapter

        return replace(
            file, detection=trace.detection, chapter=seizure_chapter(path, recording, trace)
        )

    def refuse(self, path: str, reason: str) -> FileDetection:
        return self._with_refusal_chapter(FileDetection(path, self.model.name, reason=reason), None)

    def _with_refusal_chapter(
        self, file: FileDetection, recording: Recording | None
    ) -> FileDetection:
        if not self.report:
            return file
        from interictal.output.report.refusal import refusal_chapter

        return replace(file, chapter=refusal_chapter(file.recording, recording, [str(file.reason)]))
