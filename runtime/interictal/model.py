"""The Model class."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from interictal.bundle.load import open_bundle
from interictal.bundle.shipped import locate
from interictal.errors import MissingExtraError, RefusalError, UsageError
from interictal.recording import Recording
from interictal.result import Result
from interictal.scoring import Scorer
from interictal.settings import Segments

if TYPE_CHECKING:  # imported on use, since scoring a file needs neither
    from interictal.detection.detector import Detection
    from interictal.stream import Stream


class Model:
    """A bundle that has passed its checks. Get one from `load_model`."""

    def __init__(self, folder: Path) -> None:
        manifest, self._scorer = open_bundle(folder)
        self.name = manifest.name
        self.method = manifest.method
        self.electrodes = manifest.settings.signal.electrodes
        self.trained_on = manifest.provenance.trained_on

    def score(self, recording: Recording, segments: Segments | None = None) -> Result:
        """Score a recording. One that the model cannot judge gives a refused result, not an error.

        `segments` is ``auto`` (eyes-closed annotations, else detection), ``annotated`` or ``all``.
        It defaults to the bundle's setting, which is ``auto`` in every shipped one.
        """
        if not isinstance(recording, Recording):
            raise UsageError(f"score needs a Recording, not {type(recording).__name__}")
        if not isinstance(self._scorer, Scorer):
            raise UsageError(f"{self.name} detects seizures, and gives no score; use detect")
        if segments not in (None, *get_args(Segments)):
            raise UsageError(f"segments must be auto, annotated or all, not {segments!r}")
        try:
            result = self._scorer.result(self._scorer.extractor.measure(recording, segments))
        except RefusalError as error:
            result = self._scorer.refusal(str(error))
        except MissingExtraError as error:
            result = self._scorer.refusal(f"must be scored as it was trained, and {error}")
        return replace(result, warnings=recording.warnings + result.warnings)

    def detect(self, recording: Recording) -> "Detection":
        """Look for seizures. A recording that the model cannot judge at all raises an error."""
        if not isinstance(recording, Recording):
            raise UsageError(f"detect needs a Recording, not {type(recording).__name__}")
        if isinstance(self._scorer, Scorer):
            raise UsageError(f"{self.name} scores the background, and detects nothing; use score")
        from interictal.detection.detector import detect

        try:
            return detect(self._scorer, recording)
        except RefusalError as error:
            raise RefusalError(f"{self.name} {error}") from None

    def stream(
        self, sfreq: float, channels: Sequence[str], unit: str = "uV", *, rolling_s: float = 60.0
    ) -> "Stream":
        """Start on live samples. A background model scores the latest `rolling_s` seconds."""
        from interictal.stream import Stream

        return Stream(self._scorer, sfreq, channels, unit, rolling_s)

    def __repr__(self) -> str:
        return f"<Model {self.name}>"


def load_model(name_or_dir: str | os.PathLike[str]) -> Model:
    """Load a shipped model by name, or a bundle's folder. Its hashes and self-test must pass."""
    return Model(locate(name_or_dir))
