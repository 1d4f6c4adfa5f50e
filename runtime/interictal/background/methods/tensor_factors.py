"""Tensor factors (Wagh et al.): how strongly is each population pattern expressed?

The paper's patterns came from 6,242 recordings. Those from a few dozen are far less settled, and
loadings of absolute power follow the amplifier.
"""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from interictal.background.classifier import PROBABILITY
from interictal.background.methods.base import BackgroundMethod
from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.errors import check
from interictal.frontend.settings import AVERAGE, SignalSettings
from interictal.recording.arrays import Flags
from interictal.recording.electrodes import TEN_TWENTY
from interictal.usable.settings import QualitySettings, SegmentSettings

Factor = Literal["aperiodic", "delta", "theta", "alpha", "beta", "gamma"]
FACTORS: tuple[Factor, ...] = get_args(Factor)
TENSORS = ("power", "connectivity")
LOADINGS = [f"{factor}-{tensor}" for tensor in TENSORS for factor in FACTORS]


@dataclass(frozen=True)
class TensorSettings:
    """Only `physiological` factors reach the classifier. `features` gives the result's score."""

    top_hz: int = 45
    physiological: tuple[Factor, ...] = ("aperiodic", "theta", "alpha", "beta")
    features: Literal["both", "power", "connectivity"] = "both"
    iterations: int = 100
    inverse_penalty: float = 1.0
    relative: bool = False  # power against the window's own level, so that gain does not matter


def feature_sets(settings: Settings) -> list[str]:
    """What each of the three classifiers sees, the one that gives the score first."""
    first = settings.method.features
    return [first, *(name for name in ("both", *TENSORS) if name != first)]


class TensorFactors(BackgroundMethod):
    name = "tensor-factors"
    score_name = "loading of the alpha factor"
    meaning = (
        "How strongly the population's pattern of alpha power shows in this EEG, in arbitrary "
        "units. It is lower with age, drowsiness and open eyes, and it is not a probability."
    )
    defaults = Settings(
        SignalSettings(TEN_TWENTY, AVERAGE, 256, (0.1, 45.0), filter_s=40.0),
        TensorSettings(),
        QualitySettings(max_dead_channels=3),
        SegmentSettings(max_windows=6, always_rank=True),
    )

    def check(self, settings: Settings) -> None:
        method, signal = settings.method, settings.signal
        check(
            35 <= method.top_hz < signal.sfreq / 2,
            f"method.top_hz must reach gamma, and be below {signal.sfreq / 2:g} Hz",
        )
        check(bool(method.physiological), "method.physiological must name a factor")
        check(
            method.iterations >= 1 and method.inverse_penalty > 0,
            "method.iterations and inverse_penalty must be above 0",
        )
        check(
            len(signal.channels) >= 3 + settings.quality.max_dead_channels and signal.window_s >= 2,
            "signal needs three more channels than quality.max_dead_channels, and 2 s windows",
        )

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return float(settings.method.top_hz)

    def variants(self, settings: Settings, classified: bool) -> tuple[list[str], str]:
        if not classified:
            return LOADINGS, "alpha-power"
        others = (f"{PROBABILITY}-{name}" for name in feature_sets(settings)[1:])
        return [PROBABILITY, *others, *LOADINGS], PROBABILITY

    def feature_names(self, settings: Settings) -> list[str]:
        return LOADINGS

    def details(
        self, outputs: Arrays, tables: Arrays, working: Flags, settings: Settings
    ) -> dict[str, Any]:
        peaks_hz = (1 + tables["frequency_factors"].argmax(axis=0)).tolist()
        factors = {
            name: {"peak_hz": peak_hz, "physiological": name in settings.method.physiological}
            for name, peak_hz in zip(FACTORS, peaks_hz, strict=True)
        }
        return {"factors": factors}

    def describe(self, details: dict[str, Any]) -> list[tuple[str, str]]:
        factors = details["factors"]
        artefacts = [name for name in factors if not factors[name]["physiological"]]
        if not artefacts:
            return []
        return [("Factors", f"taken as artefact: {', '.join(artefacts)}")]
