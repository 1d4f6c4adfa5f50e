"""The screen's settings, and what its graphs hand to the runtime."""

from dataclasses import dataclass, field

import numpy as np

from interictal.bundle.graphs import Arrays
from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.errors import check, listed
from interictal.frontend.settings import AVERAGE, SignalSettings
from interictal.recording.arrays import Singles
from interictal.screen.layout import PLACES
from interictal.usable.settings import QualitySettings

SFREQ = 128
PAGE_S, STEP_S = 10, 5

# The columns of `features`, for each page and pair.
SPECTRUM_HZ = np.arange(300) / PAGE_S
RHYTHM_HZ = 0.9 * 2 ** (np.arange(49) / 16)
SPECTRUM = slice(0, 300)  # µV² in each bin
REPETITION = slice(300, 349)  # at each of `RHYTHM_HZ`: 1 for a perfect rhythm, and 0 for noise
RHYTHM_POWER = slice(349, 398)  # µV² near each of them
STEADY_POWER = 398  # µV² of all that those two were measured on
SWINGS = slice(399, 409)  # µV from peak to trough, in each second
COLUMNS = 409

LIMITS = "limits"  # the table of the value of each measure above which it is a finding
# The head's `scores`, and then those that the runtime computes. Ratios are in log10.
BACKGROUND_MEASURES = (
    "slowing",  # theta over alpha, at the back of the head
    "gross slowing",  # delta and theta over all that is faster
    "slow rhythm",  # how many Hz the posterior rhythm is below 8, on its faster side
    "focal slowing",  # slow power, one side over the other, in the second most different pair
    "rhythm asymmetry",  # the posterior rhythm's voltage, one side over the other
    "voltage asymmetry",  # the same for all activity, in the median pair
    "frequency asymmetry",  # of the posterior rhythm, in Hz
)
MEASURES = (*BACKGROUND_MEASURES, "suppression", "sharpness", "periodicity", "rhythmicity")

_LOWEST_LIMITS = {
    "slowing": -0.3,
    "gross slowing": 0.3,
    "slow rhythm": 0.0,
    "focal slowing": 0.55,
    "rhythm asymmetry": 0.3,
    "voltage asymmetry": 0.3,
    "frequency asymmetry": 1.0,
    "suppression": 0.1,
    "sharpness": 5.4,
    "periodicity": 4.0,
    "rhythmicity": 0.48,
}


@dataclass(frozen=True)
class ScreenSettings:
    """A measure's limit is a quantile of healthy people's, but at least its `lowest_limits`."""

    lowest_limits: dict[str, float] = field(default_factory=_LOWEST_LIMITS.copy)
    slowing_quantile: float = 0.95
    quantile: float = 0.98

    def __post_init__(self) -> None:
        object.__setattr__(self, "lowest_limits", _LOWEST_LIMITS | self.lowest_limits)


class Screen(Method):
    name = "screen"
    meaning = (
        "Findings are candidates for a reader to check in the traces. Without any, the EEG may "
        "still be abnormal."
    )
    required_tables = (LIMITS,)
    defaults = Settings(
        SignalSettings(PLACES, AVERAGE, SFREQ, (0.5, 40.0), window_s=PAGE_S),
        ScreenSettings(),
        QualitySettings(reject=("flat",)),
    )

    def check(self, settings: Settings) -> None:
        method = settings.method
        check(
            settings.signal == self.defaults.signal and not settings.cleaning.needs_whole_file,
            "the screen's rules hold only for its own [signal], and without [cleaning]",
        )
        check(
            set(method.lowest_limits) == set(MEASURES),
            f"method.lowest_limits may name {listed(MEASURES, 20)}",
        )
        check(
            min(method.quantile, method.slowing_quantile) >= 0.5
            and max(method.quantile, method.slowing_quantile) <= 1,
            "method.quantile and slowing_quantile must be 0.5 to 1",
        )

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return 30.0


def band_power(features: Singles, low_hz: float, high_hz: float) -> Singles:
    """``(..., pairs)`` in µV², from ``(..., pairs, columns)``."""
    return features[..., round(low_hz * PAGE_S) : round(high_hz * PAGE_S)].sum(axis=-1)
