"""The settings that decide which EEG is usable."""

from dataclasses import dataclass
from typing import Literal

from interictal.errors import check
from interictal.frontend.settings import modern_channel

Segments = Literal["auto", "annotated", "all"]


Rejectable = Literal["flat", "clipped", "huge", "pop", "muscle", "mains"]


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

    @property
    def needs_whole_file(self) -> bool:
        """ICA and sleep staging both look at all of a recording, so neither can run live."""
        return self.ica != "off" or self.wake_only
