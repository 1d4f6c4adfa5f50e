"""Alpha normality (Varatharajah et al. 2021): how normal is the alpha rhythm?

Less alpha than healthy people have is not specific to epilepsy: age, drowsiness, open eyes,
medication and the amplifier all lower the score too.
"""

from dataclasses import dataclass, field
from typing import Any

from interictal.background.methods.base import BackgroundMethod, Maps
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import check, listed
from interictal.frontend.settings import SignalSettings, modern_channel
from interictal.recording.arrays import Flags

_TABLE_1 = ("F7-F3", "F8-F4", "T7-C3", "T8-C4", "P7-P3", "P8-P4", "O1-P3", "O2-P4")


@dataclass(frozen=True)
class Variant:
    """The features that a score uses: some channels and some bands. Empty means all."""

    channels: tuple[str, ...] = ()
    bands: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(map(modern_channel, self.channels)))


@dataclass(frozen=True)
class AlphaSettings:
    """Each band includes its lower edge and not its upper. `variant` gives the result's score."""

    bands_hz: dict[str, tuple[float, float]] = field(
        default_factory=lambda: {"low_alpha": (7.5, 10.5), "high_alpha": (10.5, 13.5)}
    )
    total_hz: tuple[float, float] = (0.5, 40.0)
    time_bandwidth: float = 3.0
    tapers: int = 5
    variants: dict[str, Variant] = field(default_factory=dict)
    variant: str = "all"


def variants(settings: Settings) -> dict[str, Variant]:
    """The variants in the settings, or else the paper's three, as far as the montage has them."""
    if settings.method.variants:
        return dict(settings.method.variants)
    paper_variants = {"all": Variant()}
    if frontotemporal := tuple(name for name in settings.signal.channels if name[0] in "AFT"):
        paper_variants["frontotemporal"] = Variant(frontotemporal)
        if "high_alpha" in settings.method.bands_hz:
            paper_variants["frontotemporal-high-alpha"] = Variant(frontotemporal, ("high_alpha",))
    return paper_variants


def fft_size(signal: SignalSettings) -> int:
    """A window padded to a power of two, as Chronux pads it."""
    return 1 << (signal.window - 1).bit_length()


class AlphaNormality(BackgroundMethod):
    name = "alpha-normality"
    score_name = "probability of normality"
    meaning = (
        "How the alpha rhythm's share of the EEG compares with healthy people's, from 0 to 1. "
        "Lower means weaker alpha, which is seen in epilepsy but also with age, drowsiness, open "
        "eyes and medication. It is not the chance of being healthy."
    )
    shares = ("",)  # every name begins so, since all its scores lie between 0 and 1
    defaults = Settings(SignalSettings(channels=_TABLE_1), AlphaSettings())

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        low, high = method.total_hz
        check(
            0 <= low < high < signal.sfreq / 2,
            f"method.total_hz must rise within 0 to {signal.sfreq / 2:g} Hz, not {[low, high]}",
        )
        check(bool(method.bands_hz), "method.bands_hz must name a band")
        for name, (start, stop) in method.bands_hz.items():
            check(
                low <= start and start + 1 / signal.window_s <= stop <= high,
                f"method.bands_hz.{name} must rise within method.total_hz, not {[start, stop]}",
            )
        check(
            1 <= method.tapers <= 2 * method.time_bandwidth <= 32,
            "method needs 1 <= tapers <= 2 * time_bandwidth <= 32",
        )
        choices = variants(settings)
        check(
            method.variant in choices,
            f"method.variant must be {listed(choices, last='or')}, not {method.variant!r}",
        )
        for name, variant in choices.items():
            unknown_channels = set(variant.channels) - set(signal.channels)
            unknown = unknown_channels | (set(variant.bands) - set(method.bands_hz))
            check(not unknown, f"method.variants.{name} names unknown {listed(sorted(unknown))}")

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return float(settings.method.total_hz[1])

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        return list(variants(settings)), settings.method.variant

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        channels: dict[str, Any] = dict.fromkeys(settings.signal.channels)
        for index, name in enumerate(channels):
            if working[index]:
                bands = zip(settings.method.bands_hz, outputs["fractions"][index], strict=True)
                channels[name] = {
                    "score": round(float(outputs["channel_scores"][index]), 6),
                    "fractions": {band: round(float(share), 6) for band, share in bands},
                }
        return {"channels": channels}

    def maps(self, details: dict[str, Any]) -> Maps:
        percentages = {
            name: 100 * channel["score"] if channel else None
            for name, channel in details["channels"].items()
        }
        return {"alpha normality": percentages}

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        cells = (
            f"{name}\xa0{channel['score']:.2f}" if channel else f"{name}\xa0n/a"
            for name, channel in details["channels"].items()
        )
        return [("By channel", ", ".join(cells))]
