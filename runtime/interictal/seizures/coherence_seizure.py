"""Seizures from coherence (Lam et al. 2016): is a temporal-lobe seizure under way, and where?

The paper found seizures that do not show on the scalp. A model trained on visible ones may not.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from interictal.bundle.graphs import Arrays
from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.errors import check, listed
from interictal.frontend.settings import SignalSettings
from interictal.seizures.rhythm import layout
from interictal.usable.settings import QualitySettings

_CHAINS = (
    *("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"),
    "T1 T7 C3 Cz C4 T8 T2 T1",
)
_BANDS_HZ = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 12.0),
    "beta": (12.0, 30.0),
    "gamma": (30.0, 50.0),
}


@dataclass(frozen=True)
class CoherenceSettings:
    """A window is two of the signal's, so that `signal.window_s` is the step between windows.

    The baseline and its buffer are counted in steps. `both_sides` says what becomes of an alarm
    that fires on the left and the right.

    The `detector` ``rhythm`` is ours. Of the other settings it uses only `merge_s`.
    """

    bands_hz: dict[str, tuple[float, float]] = field(default_factory=_BANDS_HZ.copy)
    time_bandwidth: float = 2.0
    tapers: int = 3
    power: bool = False
    asymmetry: bool = False
    baseline: int = 120
    buffer: int = 60
    baseline_every: int = 1
    max_artefact_share: float = 0.1
    votes: int = 4
    out_of: int = 10
    merge_s: float = 60.0
    both_sides: Literal["discard", "undetermined"] = "discard"
    false_alarms_per_hour: float = 0.08
    ridge: float = 0.1
    components: int = 100
    detector: Literal["lam", "rhythm"] = "lam"


def mirrored(channels: tuple[str, ...]) -> list[int]:
    """For each channel, the number of its mirror image, whichever way round that is written."""

    def opposite(place: re.Match[str]) -> str:
        number = int(place[0])
        return str(number + (1 if number % 2 else -1))

    ends = [set(channel.split("-")) for channel in channels]
    images = [set(re.sub(r"\d+", opposite, channel).split("-")) for channel in channels]
    alone = [channel for channel, image in zip(channels, images, strict=True) if image not in ends]
    check(not alone, f"signal.channels must be symmetric, but nothing mirrors {listed(alone)}")
    return [ends.index(image) for image in images]


class CoherenceSeizure(Method):
    name = "coherence-seizure"
    meaning = (
        "An alarm marks a change in the EEG like those of the seizures that the model was trained "
        "on. It needs a reader's review, and the absence of alarms does not rule out seizures."
    )
    defaults = Settings(
        SignalSettings(
            channels=tuple("-".join(p) for chain in _CHAINS for p in pairwise(chain.split())),
            band_hz=(0.5, 58.0),
            filter_order=4,
            filter_s=4.0,
            window_s=1.0,
        ),
        CoherenceSettings(),
        QualitySettings(huge_uv=1000.0, reject=("flat", "clipped", "huge"), max_dead_channels=4),
    )

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        mirrored(signal.channels)
        check(
            method.detector == "lam"
            or (signal.channels, signal.sfreq, signal.window_s)
            == (layout.CHANNELS, layout.SFREQ, 1),
            "the rhythm detector has its own signal.channels, sfreq and window_s; leave them out",
        )
        check(len(signal.channels) >= 2, "signal.channels must name two channels or more")
        check(bool(method.bands_hz), "method.bands_hz must name a band")
        for name, (low, high) in method.bands_hz.items():
            check(
                low > 0 and low + 0.5 / signal.window_s <= high < signal.sfreq / 2,
                f"method.bands_hz.{name} must rise within 0 to {signal.sfreq / 2:g} Hz",
            )
        check(
            2 <= method.tapers <= min(2 * method.time_bandwidth, 7) and method.time_bandwidth <= 16,
            "method needs 2 to 7 tapers, and no more than twice its time_bandwidth",
        )
        check(
            10 <= method.baseline <= 3600 and 0 <= method.buffer <= 3600,
            "method.baseline must be 10 to 3600 steps, and method.buffer 0 to 3600",
        )
        check(
            1 <= method.votes <= method.out_of <= 100 and 1 <= method.baseline_every <= 600,
            "method needs 1 <= votes <= out_of <= 100, and a baseline_every of 1 to 600",
        )
        check(
            min(method.merge_s, method.false_alarms_per_hour) >= 0
            and min(method.ridge, method.components) > 0
            and 0 <= method.max_artefact_share < 1,
            "method.ridge and components must be above 0, and no other setting may be negative",
        )
        check(
            not settings.cleaning.needs_whole_file,
            "a detector runs on live data, so it cannot use ICA or sleep staging",
        )

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        if settings.method.detector == "rhythm":
            return 40.0
        return float(max(high for _, high in settings.method.bands_hz.values()))
