"""Network dynamics (Myers et al. 2023, EpiScalp): fragility, sources and sinks, and band power.

The metrics come from intracranial EEG. On the scalp they also reflect volume conduction and the
reference, and absolute power follows the amplifier.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

from interictal.background.classifier import PROBABILITY
from interictal.background.methods.base import BackgroundMethod
from interictal.background.standing import ranked_maps
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import check, listed
from interictal.frontend.settings import SignalSettings, modern_channel
from interictal.recording.arrays import Flags
from interictal.usable.settings import SegmentSettings

NETWORK_METRICS = (
    *("fragility", "sink index", "source influence"),
    *("sink connectivity", "source-sink index"),
)
REDUCTIONS = ("time mean", "PC1", "PC2")
QUANTILES = (0.1, 0.5, 0.9)

# Scores that need no patients: the paper's two strongest features.
MEASURES = {
    "fragility-sd": "fragility, time mean, SD of channels",
    "sink-connectivity-sd": "sink connectivity, PC1, SD of channels",
}
_LOBES: dict[str, tuple[str, ...]] = {
    "frontal": ("Fp1", "Fp2", "F3", "F4", "F7", "F8"),
    "temporal": ("T7", "T8", "P7", "P8"),
    "parietal": ("P3", "P4"),
    "occipital": ("O1", "O2"),
}
_BANDS_HZ = {"delta": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 12.0), "beta": (12.0, 30.0)}


@dataclass(frozen=True)
class NetworkSettings:
    """`ridge` is a share of the mean power in a window, so that the unit does not matter."""

    lobes: dict[str, tuple[str, ...]] = field(default_factory=_LOBES.copy)
    model_s: float = 0.5
    ridge: float = 1e-5
    radius: float = 1.25
    spectrum_s: float = 2.0
    bands_hz: dict[str, tuple[float, float]] = field(default_factory=_BANDS_HZ.copy)
    time_bandwidth: float = 2.0
    tapers: int = 3
    features: Literal["search", "paper"] = "search"
    metrics: Literal["all", "network", "power"] = "all"
    candidates: int = 21
    inverse_penalty: float = 1.0

    def __post_init__(self) -> None:
        lobes = {name: tuple(map(modern_channel, lobe)) for name, lobe in self.lobes.items()}
        object.__setattr__(self, "lobes", lobes)


def metric_names(settings: Settings) -> list[str]:
    return [*NETWORK_METRICS, *(f"{band} power" for band in settings.method.bands_hz)]


def statistic_names(settings: Settings) -> list[str]:
    across = [*(f"{q:g} quantile" for q in QUANTILES), "mean", "SD"]
    by_lobe = [f"{kind} of {lobe}" for lobe in settings.method.lobes for kind in ("mean", "SD")]
    return [f"{name} of channels" for name in across] + by_lobe


class NetworkDynamics(BackgroundMethod):
    name = "network-dynamics"
    score_name = "spread of fragility"
    meaning = (
        "How unevenly fragile the electrodes are, where fragile means that a small change to an "
        "electrode's links would make a model of the EEG unstable. It is not a probability."
    )
    defaults = Settings(
        SignalSettings(
            channels=tuple(name for lobe in _LOBES.values() for name in lobe),
            reference=("C3", "C4"),
            sfreq=200,
            band_hz=(1.0, 30.0),
            filter_order=4,
            filter_s=4.0,
        ),
        NetworkSettings(),
        segments=SegmentSettings(max_windows=360),
    )

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        check(
            len(signal.channels) >= 3 + settings.quality.max_dead_channels,
            "signal.channels must number three more than quality.max_dead_channels",
        )
        for name, fewest in (("model_s", len(signal.channels) + 2), ("spectrum_s", 32)):
            samples = round(getattr(method, name) * signal.sfreq)
            check(
                samples >= fewest and signal.window % samples == 0,
                f"method.{name} must divide signal.window_s, and hold {fewest} samples or more",
            )
        for name, lobe in method.lobes.items():
            check(
                bool(lobe) and {*lobe} <= {*signal.channels},
                f"method.lobes.{name} must be among signal.channels ({listed(signal.channels)})",
            )
        check(1 <= len(method.bands_hz) <= 6, "method.bands_hz must name one to six bands")
        for name, (low, high) in method.bands_hz.items():
            check(
                low > 0 and low + 1 / method.spectrum_s <= high < signal.sfreq / 2,
                f"method.bands_hz.{name} must rise within 0 to {signal.sfreq / 2:g} Hz",
            )
        check(
            1 <= method.tapers <= 2 * method.time_bandwidth < 32,
            "method needs 1 <= tapers <= 2 * time_bandwidth < 32",
        )
        check(
            method.ridge >= 1e-10 and min(method.radius, method.candidates) >= 1,
            "method needs a ridge of 1e-10 or more, and a radius and candidates of 1 or more",
        )
        check(method.inverse_penalty > 0, "method.inverse_penalty must be above 0")

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        bands_hz = [settings.signal.band_hz, *settings.method.bands_hz.values()]
        return max(high for _, high in bands_hz)

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        names = [PROBABILITY, *MEASURES] if classified else list(MEASURES)
        return names, names[0]

    def feature_names(self, settings: Settings) -> list[str]:
        return [
            f"{metric}, {reduction}, {statistic}"
            for metric in metric_names(settings)
            for reduction in REDUCTIONS
            for statistic in statistic_names(settings)
        ]

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        names, channels = metric_names(settings), settings.signal.channels
        return {"maps": ranked_maps(names, outputs, tables, working, channels)}

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        def highest(metric: str) -> str:
            places = {name: place for name, place in details["maps"][metric].items() if place}
            names = sorted(places, key=lambda name: -places[name]["value"])[:3]
            return ", ".join(
                f"{n}\xa0(percentile\xa0{places[n]['percentile'] or 0:.0f})" for n in names
            )

        return [("Most fragile", highest("fragility")), ("Main sinks", highest("sink index"))]
