"""All of a model's settings. A bundle stores them; a config file changes them."""

from dataclasses import dataclass, fields
from typing import Any

from interictal.errors import check
from interictal.frontend.coefficients import Coefficients
from interictal.frontend.settings import SignalSettings
from interictal.text.schema import build
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.settings import CleaningSettings, QualitySettings, SegmentSettings


@dataclass(frozen=True)
class ClassifierSettings:
    """For the methods that end in a probability. `folds` are those inside a training set."""

    predictive_value: float = 0.9
    guard_quantile: float = 0.95
    folds: int = 5
    seed: int = 0

    def __post_init__(self) -> None:
        check(0.5 < self.predictive_value < 1, "classifier.predictive_value must be 0.5 to 1")
        check(0.5 < self.guard_quantile <= 1, "classifier.guard_quantile must be 0.5 to 1")
        check(self.folds >= 2, "classifier.folds must be 2 or more")
        check(0 <= self.seed < 2**32, "classifier.seed must be 0 to 4294967295")


@dataclass(frozen=True)
class Settings:
    """Everything that decides a model's features. `method` is the method's own dataclass."""

    signal: SignalSettings
    method: Any
    quality: QualitySettings = QualitySettings()
    segments: SegmentSettings = SegmentSettings()
    cleaning: CleaningSettings = CleaningSettings()
    classifier: ClassifierSettings = ClassifierSettings()

    def changed(self, values: dict[str, Any]) -> "Settings":
        """A copy with the sections in `values` laid over it."""
        sections = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, section in values.items():
            sections[name] = build(type(sections[name]), section, name, sections[name])
        return Settings(**sections)

    def preprocessing(self, coefficients: Coefficients, highest_hz: float) -> Preprocessing:
        """The sections that lead up to the feature graph."""
        return Preprocessing(
            signal=self.signal,
            quality=self.quality,
            segments=self.segments,
            cleaning=self.cleaning,
            coefficients=coefficients,
            highest_hz=highest_hz,
        )
