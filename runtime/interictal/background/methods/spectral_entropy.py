"""Spectral entropy (Urigüen et al. 2017): how irregular is the spectrum in a band?

The paper had ten patients in each group. Weak alpha, from any cause, flattens the band too.
"""

from dataclasses import dataclass
from typing import Any

from interictal.background.methods.base import BackgroundMethod
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import check, listed
from interictal.frontend.settings import AVERAGE, SignalSettings, modern_channel
from interictal.recording.arrays import Flags
from interictal.recording.electrodes import TEN_TWENTY
from interictal.usable.settings import QualitySettings, SegmentSettings

# The bundle's band at its channels; the band that was set before any search; the whole range.
VARIANTS = ["band", "preset-band", "whole-spectrum"]


@dataclass(frozen=True)
class EntropySettings:
    """`band_hz` and `channels` hold unless training finds a significant cluster.

    A band includes its lower edge and not its upper.
    """

    band_hz: tuple[float, float] = (6.25, 12.89)
    channels: tuple[str, ...] = ("O1", "O2")
    segment: int = 512
    overlap: int = 128
    local_width_hz: float = 5.0
    local_top_hz: float = 45.0
    search: bool = True
    permutations: int = 5000
    fold_permutations: int = 1000
    alpha: float = 0.05
    best_channels: int = 2
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(map(modern_channel, self.channels)))


class SpectralEntropy(BackgroundMethod):
    name = "spectral-entropy"
    score_name = "spectral entropy in bits"
    meaning = (
        "How flat the spectrum is within a band. A clear rhythm gives low entropy. Higher values "
        "have been seen in active generalised epilepsy, and also come with weak alpha of any cause."
    )
    defaults = Settings(
        SignalSettings(TEN_TWENTY, AVERAGE, 200, (0.5, 70.0), filter_s=12.0, window_s=10.24),
        EntropySettings(),
        QualitySettings(max_dead_channels=3, outlier_sd=3.0),
        SegmentSettings(max_windows=360),
    )

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        check(
            0 <= method.overlap < method.segment <= signal.window and method.segment >= 32,
            f"method needs 0 <= overlap < segment, and a segment of 32 to {signal.window} samples",
        )
        step_hz, top_hz = signal.sfreq / method.segment, method.local_top_hz + method.local_width_hz
        check(
            min(method.local_width_hz, method.local_top_hz) >= 2 * step_hz
            and top_hz < signal.sfreq / 2,
            "method.local_width_hz and local_top_hz must each span two bins, and together stay "
            f"below {signal.sfreq / 2:g} Hz",
        )
        low, high = method.band_hz
        check(
            low >= 0 and low + 2 * step_hz <= high <= top_hz,
            f"method.band_hz must span two bins within 0 to {top_hz:g} Hz, not {[low, high]}",
        )
        check(
            bool(method.channels) and {*method.channels} <= {*signal.channels},
            f"method.channels must be among signal.channels ({listed(signal.channels)})",
        )
        check(
            min(method.permutations, method.fold_permutations) >= 100
            and 0 < method.alpha < 1
            and method.best_channels >= 1
            and method.seed >= 0,
            "method needs 100 permutations or more, 0 < alpha < 1, best_channels >= 1, seed >= 0",
        )

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return float(tables["bands_hz"][0, 1] if tables else settings.method.band_hz[1])

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        return VARIANTS, VARIANTS[0]

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        names = settings.signal.channels
        in_score = zip(names, tables["members"][0], strict=True)
        by_channel = zip(names, outputs["channel_scores"].tolist(), working, strict=True)
        details: dict[str, Any] = {
            "band_hz": [round(edge, 2) for edge in tables["bands_hz"][0].tolist()],
            "score_channels": [name for name, is_member in in_score if is_member],
            "channels": {
                name: {"score": round(bits, 6)} if works else None
                for name, bits, works in by_channel
            },
            "threshold": None,
        }
        if "threshold" in tables:
            bits, sign = tables["threshold"].tolist()
            details["threshold"] = {
                "bits": round(bits, 4),
                "positive": "above" if sign > 0 else "below",
            }
        return details

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        low, high = details["band_hz"]
        lines = [("Band", f"{low:g} to {high:g} Hz at {listed(details['score_channels'])}")]
        if threshold := details["threshold"]:
            side = f"{threshold['positive']} {threshold['bits']:.2f} bits"
            lines.append(("Threshold", f"in training, the patients tended to lie {side}"))
        return lines
