"""What ``detect`` does with each file."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from interictal.errors import RefusalError, TooLittleEEGError
from interictal.model import Model, load_model
from interictal.recording.recording import Recording
from interictal.seizures.detection import Detection
from interictal.seizures.rhythm.layout import Sensitivity


@dataclass(frozen=True)
class FileDetection:
    """Either `detection` or `reason` is given. `too_little` means that usable time was lacking."""

    recording: str
    model: str
    detection: Detection | None = None
    reason: str | None = None
    too_little: bool = False
    started: datetime.datetime | None = None
    end_s: float = 0.0
    chapter: Any = None  # of the clinic's report, if one was asked for

    def to_dict(self) -> dict[str, Any]:
        start = {"schema": 1, "recording": self.recording}
        if self.detection:
            return {**start, "status": "ok", **self.detection.to_dict()}
        nothing = {"seconds_evaluated": 0, "events": [], "warnings": [], "reason": self.reason}
        return {**start, "model": self.model, "status": "refused", **nothing}


@dataclass(frozen=True)
class FileDetector:
    name_or_dir: str
    sensitivity: Sensitivity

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
            return self.with_detection(file, recording)
        except RefusalError as error:
            return replace(file, reason=str(error), too_little=isinstance(error, TooLittleEEGError))

    def refuse(self, path: str, reason: str) -> FileDetection:
        return FileDetection(path, self.model.name, reason=reason)

    def with_detection(self, file: FileDetection, recording: Recording) -> FileDetection:
        return replace(file, detection=self.model.detect(recording, self.sensitivity))
