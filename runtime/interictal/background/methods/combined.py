"""One calibrated model over the four background methods, from one pass over the recording.

It prefers what survives a change of amplifier and reference: its own average reference, no
absolute power, nothing above 40 Hz, and means over the two sides of the head.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from interictal.background.classifier import PROBABILITY
from interictal.background.methods.base import BackgroundMethod
from interictal.background.methods.network_dynamics import MEASURES as NETWORK_MEASURES
from interictal.background.methods.tensor_factors import TENSORS, TensorSettings
from interictal.background.overall import UNUSUALNESS
from interictal.background.standing import ranked_maps
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import check
from interictal.frontend.settings import AVERAGE, SignalSettings, modern_channel
from interictal.recording.arrays import Flags
from interictal.recording.electrodes import CORE
from interictal.usable.settings import SegmentSettings

Group = Literal["alpha", "entropy", "network", "tensor", "shares", "asymmetry", "peak", "slope"]

TOP_HZ = 40
NETWORK_MAPS = ("fragility", "sink index")
_MOST_DEVIATIONS = 10
# Scores that need no patients, and the features that they are.
MEASURES = {
    "alpha-normality": "alpha normality",
    "spectral-entropy": "spectral entropy, all regions",
    "fragility-sd": NETWORK_MEASURES["fragility-sd"],
    "alpha-factor": "alpha factor of power",
    "peak-alpha-hz": "peak alpha frequency",
    "aperiodic-slope": "aperiodic slope",
}
_REGIONS = {
    "frontal": ("F3", "F4"),
    "front temporal": ("F7", "F8"),
    "mid temporal": ("T7", "T8"),
    "back temporal": ("P7", "P8"),
    "occipital": ("O1", "O2"),
}
_BANDS_HZ = {"delta": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
_PAIRS = ("F7-F3", "F8-F4", "T7-F3", "T8-F4", "P7-T7", "P8-T8", "O1-P7", "O2-P8")


@dataclass(frozen=True)
class CombinedSettings:
    """A region is a left and a right electrode. The classifier sees the features of `groups`.

    The defaults here are those of bundles that do not name the setting. `Combined.defaults` has
    those for training.
    """

    regions: dict[str, tuple[str, str]] = field(default_factory=_REGIONS.copy)
    alpha_pairs: tuple[str, ...] = _PAIRS
    bands_hz: dict[str, tuple[float, float]] = field(default_factory=_BANDS_HZ.copy)
    peak_hz: tuple[float, float] = (7.0, 13.0)
    slope_hz: tuple[tuple[float, float], ...] = ((2.0, 6.0), (14.0, 30.0))
    groups: tuple[Group, ...] = get_args(Group)
    choose_groups: bool = False  # keep only those of `groups` that help in the inner folds
    unusualness: bool = False  # the score without a classifier; otherwise that is alpha normality
    classify: bool = True  # false fits on the healthy people alone, even if there are patients
    network_ridge: float = 1e-5

    def __post_init__(self) -> None:
        regions = {name: tuple(map(modern_channel, pair)) for name, pair in self.regions.items()}
        object.__setattr__(self, "regions", regions)
        object.__setattr__(self, "alpha_pairs", tuple(map(modern_channel, self.alpha_pairs)))


def features_by_group(settings: Settings) -> dict[str, list[str]]:
    """The names of all features, in the order of the head graph's `values`."""
    regions, bands = settings.method.regions, settings.method.bands_hz
    factors = TensorSettings().physiological
    by_region = (
        f"{metric}, time mean, mean of {region}" for metric in NETWORK_MAPS for region in regions
    )
    return {
        "alpha": ["alpha normality", "normality of low alpha", "normality of high alpha"],
        "entropy": [f"spectral entropy, {region}" for region in (*regions, "all regions")],
        "network": [*NETWORK_MEASURES.values(), *by_region],
        "tensor": [f"{factor} factor of {tensor}" for tensor in TENSORS for factor in factors],
        "shares": [f"{band} share, {region}" for band in bands for region in regions],
        "asymmetry": [f"{band} share, left against right" for band in bands],
        "peak": ["peak alpha frequency"],
        "slope": ["aperiodic slope"],
    }


class Combined(BackgroundMethod):
    name = "combined"
    score_name = "probability of normality"
    meaning = (
        "Without patients to train on, the score is a standing among healthy people, and each "
        "method's own measure is a variant. It is not the chance of being healthy."
    )
    shares = ("alpha-normality",)
    overall = True
    defaults = Settings(
        SignalSettings(CORE, AVERAGE),
        CombinedSettings(choose_groups=True, unusualness=True, network_ridge=1e-3),
        segments=SegmentSettings(max_windows=30),
    )

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        named = {electrode for pair in method.regions.values() for electrode in pair}
        named |= {electrode for pair in method.alpha_pairs for electrode in pair.split("-")}
        fewest_channels = 3 + settings.quality.max_dead_channels
        check(
            bool(method.regions and method.alpha_pairs and method.groups)
            and named <= {*signal.channels}
            and all(pair.count("-") == 1 for pair in method.alpha_pairs),
            "method needs groups, and regions and alpha_pairs made of signal.channels",
        )
        check(
            signal.sfreq > 2 * TOP_HZ
            and signal.sfreq % 2 == 0
            and signal.window_s % 2 == 0
            and fewest_channels <= len(signal.channels) <= signal.sfreq / 2 - 2,
            f"signal needs an even sfreq above {2 * TOP_HZ}, an even window_s, three more channels "
            "than quality.max_dead_channels, and fewer than sfreq / 2 - 1",
        )
        bands = [*method.bands_hz.values(), method.peak_hz, *method.slope_hz]
        check(
            bool(method.bands_hz and method.slope_hz)
            and all(low >= 0.5 and low + 1 <= high <= TOP_HZ for low, high in bands),
            f"method.bands_hz, peak_hz and slope_hz must be 1 Hz wide, within 0.5 to {TOP_HZ} Hz",
        )

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return TOP_HZ

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        names = list(MEASURES)
        if classified:
            names.insert(0, PROBABILITY)
        elif settings.method.unusualness:
            names.insert(0, UNUSUALNESS)
        return names, names[0]

    def feature_names(self, settings: Settings) -> list[str]:
        return [name for names in features_by_group(settings).values() for name in names]

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        names = [f"{band} share" for band in settings.method.bands_hz]
        details = {"maps": ranked_maps(names, outputs, tables, working, settings.signal.channels)}
        if "deviations" in outputs:
            features, deviations = self.feature_names(settings), outputs["deviations"].tolist()
            farthest_first = np.argsort(-outputs["excesses"], kind="stable")[:_MOST_DEVIATIONS]
            details["deviations"] = {features[i]: round(deviations[i], 3) for i in farthest_first}
        return details

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        farthest = list(details.get("deviations", {}).items())[:3]
        text = "; ".join(f"{name}\xa0({deviation:+.1f}\xa0SD)" for name, deviation in farthest)
        return [("Farthest out", text)] if farthest else []
