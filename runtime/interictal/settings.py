"""The settings that all methods share. A bundle stores them; a config file changes them."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from interictal.recording.electrodes import electrode_name
from interictal.schema import build, check

Segments = Literal["auto", "annotated", "all"]
Rejectable = Literal["flat", "clipped", "huge", "pop", "muscle", "mains"]
AVERAGE = ("average",)


def modern_channel(channel: str) -> str:
    """Spell an electrode or a pair the modern way: ``t3-c3`` becomes ``T7-C3``."""
    names = [electrode_name(part.strip()) or "" for part in channel.split("-")]
    check(
        all(names) and len(set(names)) == len(names),
        f"{channel!r} is not an electrode of the 10-10 system or a pair of two",
    )
    return "-".join(names)


@dataclass(frozen=True)
class SignalSettings:
    """Montage, rate, pass band and window length.

    `channels` are pairs (``F7-F3``), or electrodes (``O1``) that are measured against the
    mean of the `reference` electrodes. A `reference` of ``average`` alone means the channels.
    """

    channels: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    sfreq: int = 128
    band_hz: tuple[float, float] = (1.0, 45.0)
    filter_order: int = 8
    filter_s: float = 6.0
    window_s: float = 10.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(map(modern_channel, self.channels)))
        if self.reference != AVERAGE:
            object.__setattr__(self, "reference", tuple(map(modern_channel, self.reference)))
        check(
            all(name.count("-") == (0 if self.reference else 1) for name in self.channels)
            and not any("-" in name for name in self.reference),
            "signal.channels must be pairs such as F7-F3, or electrodes with a signal.reference",
        )
        check(len(set(self.channels)) == len(self.channels), "signal.channels repeats a channel")
        check(64 <= self.sfreq <= 1024, f"signal.sfreq must be 64 to 1024, not {self.sfreq}")
        check(
            0 < self.band_hz[0] < self.band_hz[1] < self.sfreq / 2,
            f"signal.band_hz must rise from above 0 to below {self.sfreq / 2:g} Hz, "
            f"not {list(self.band_hz)}",
        )
        check(
            self.filter_order in range(2, 33, 2),
            f"signal.filter_order must be even and 2 to 32, not {self.filter_order}",
        )
        check(1 <= self.filter_s <= 60, f"signal.filter_s must be 1 to 60, not {self.filter_s}")
        check(
            1 <= self.window_s <= 60 and abs(self.window_s * self.sfreq - self.window) < 1e-6,
            f"signal.window_s must be 1 to 60 and a whole number of samples, not {self.window_s}",
        )

    @property
    def window(self) -> int:
        """Samples in a window."""
        return round(self.window_s * self.sfreq)

    @property
    def averaged(self) -> tuple[str, ...]:
        """The electrodes whose mean is the reference."""
        return self.channels if self.reference == AVERAGE else self.reference

    @property
    def electrodes(self) -> tuple[str, ...]:
        """Every electrode that the montage needs."""
        names = (name for channel in self.channels for name in channel.split("-"))
        return tuple(dict.fromkeys([*names, *self.averaged]))


@dataclass(frozen=True)
class QualitySettings:
    """When a channel counts as faulty in a window, and which faults reject the window."""

    flat_uv: float = 1.0
    huge_uv: float = 500.0
    pop_uv: float = 100.0
    muscle_uv: float = 15.0
    mains_uv: float = 20.0
    reject: tuple[Rejectable, ...] = ("flat", "clipped", "huge", "pop", "muscle")
    max_dead_channels: int = 2
    outlier_sd: float = 0.0  # 0 leaves out the joint-probability and kurtosis tests

    def __post_init__(self) -> None:
        for name in ("flat_uv", "huge_uv", "pop_uv", "muscle_uv", "mains_uv"):
            check(getattr(self, name) > 0, f"quality.{name} must be above 0")
        for name in ("max_dead_channels", "outlier_sd"):
            check(getattr(self, name) >= 0, f"quality.{name} must not be negative")


@dataclass(frozen=True)
class SegmentSettings:
    """Which time is analysed, and how much of it there must be."""

    mode: Segments = "auto"
    min_windows: int = 3
    detected_windows: int = 6
    min_entropy: float = 0.4
    max_windows: int = 0  # examine at most so many, spread evenly; 0 is no limit
    always_rank: bool = False  # keep the best `detected_windows` even of annotated time

    def __post_init__(self) -> None:
        check(
            self.max_windows == 0 or self.max_windows >= self.min_windows,
            "segments.max_windows must be 0, or min_windows or more",
        )
        check(
            1 <= self.min_windows <= self.detected_windows <= 100,
            "segments needs 1 <= min_windows <= detected_windows <= 100",
        )


@dataclass(frozen=True)
class CleaningSettings:
    """The papers' heavy cleaning, which needs the ``clean`` extra."""

    ica: Literal["off", "non-brain", "eye-heart"] = "off"
    min_brain: float = 0.3
    wake_only: bool = False
    staging_electrode: str = "C4"
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "staging_electrode", modern_channel(self.staging_electrode))
        check(0 < self.min_brain < 1, "cleaning.min_brain must lie between 0 and 1")
        check(0 <= self.seed < 2**32, "cleaning.seed must be 0 to 4294967295")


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
