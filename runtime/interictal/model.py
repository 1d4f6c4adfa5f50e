"""The Model class."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import numpy as np

from interictal.bundle.load import open_bundle
from interictal.bundle.manifest import Manifest
from interictal.bundle.shipped import locate
from interictal.errors import MissingExtraError, RefusalError, UsageError
from interictal.measurement import Measurement
from interictal.recording import Recording
from interictal.recording.source import Floats
from interictal.result import Result
from interictal.scoring import Scorer
from interictal.settings import Segments
from interictal.sharing import Shared

if TYPE_CHECKING:  # imported on use, since scoring a file needs neither
    from interictal.detection.detector import Detection, Verdicts
    from interictal.stream import Stream


class Model:
    """A bundle that has passed its checks. Get one from `load_model`."""

    def __init__(self, folder: Path) -> None:
        manifest, self._scorer = open_bundle(folder)
        self._manifest = manifest
        self.name = manifest.name
        self.method = manifest.method
        self.electrodes = manifest.settings.signal.electrodes
        self.trained_on = manifest.provenance.trained_on

    def score(self, recording: Recording, segments: Segments | None = None) -> Result:
        """Score a recording. One that the model cannot judge gives a refused result, not an error.

        `segments` is ``auto`` (eyes-closed annotations, else detection), ``annotated`` or ``all``.
        It defaults to the bundle's setting, which is ``auto`` in every shipped one.
        """
        return examine(self, recording, segments).result

    def detect(self, recording: Recording) -> "Detection":
        """Look for seizures. A recording that the model cannot judge at all raises an error."""
        return _detect(self, recording, lambda _: None)

    def stream(
        self, sfreq: float, channels: Sequence[str], unit: str = "uV", *, rolling_s: float = 60.0
    ) -> "Stream":
        """Start on live samples. A background model scores the latest `rolling_s` seconds."""
        from interictal.stream import Stream

        return Stream(self._scorer, sfreq, channels, unit, rolling_s)

    def __repr__(self) -> str:
        return f"<Model {self.name}>"


@dataclass(frozen=True)
class Examination:
    """A result with what it came from, for the report. A refused one may have no measurement."""

    manifest: Manifest
    scorer: Scorer
    result: Result
    measurement: Measurement | None


@dataclass(frozen=True)
class Course:
    """A detection with each window's ``(windows, sides)`` confidence, for the report."""

    manifest: Manifest
    detection: "Detection"
    onsets_s: Floats
    confidence: Floats


def examine(
    model: Model, recording: Recording, segments: Segments | None, shared: Shared | None = None
) -> Examination:
    scorer, measurement = model._scorer, None
    if not isinstance(recording, Recording):
        raise UsageError(f"score needs a Recording, not {type(recording).__name__}")
    if not isinstance(scorer, Scorer):
        raise UsageError(f"{model.name} detects seizures, and gives no score; use detect")
    if segments not in (None, *get_args(Segments)):
        raise UsageError(f"segments must be auto, annotated or all, not {segments!r}")
    try:
        measurement = scorer.extractor.measure(recording, segments, shared)
        result = scorer.result(measurement)
    except RefusalError as error:
        result = scorer.refusal(str(error))
    except MissingExtraError as error:
        result = scorer.refusal(f"must be scored as it was trained, and {error}")
    result = replace(result, warnings=recording.warnings + result.warnings)
    return Examination(model._manifest, scorer, result, measurement)


def follow(model: Model, recording: Recording) -> Course:
    seen: list[tuple[Floats, Floats]] = []
    found = _detect(model, recording, lambda x: seen.append((x.onsets_s, x.confidence())))
    return Course(model._manifest, found, *map(np.concatenate, zip(*seen, strict=True)))


def _detect(model: Model, recording: Recording, watch: Callable[["Verdicts"], None]) -> "Detection":
    if not isinstance(recording, Recording):
        raise UsageError(f"detect needs a Recording, not {type(recording).__name__}")
    if isinstance(model._scorer, Scorer):
        raise UsageError(f"{model.name} scores the background, and detects nothing; use score")
    from interictal.detection.detector import detect

    try:
        return detect(model._scorer, recording, watch)
    except RefusalError as error:
        raise RefusalError(f"{model.name} {error}") from None


def load_model(name_or_dir: str | os.PathLike[str]) -> Model:
    """Load a shipped model by name, or a bundle's folder. Its hashes and self-test must pass."""
    return Model(locate(name_or_dir))
