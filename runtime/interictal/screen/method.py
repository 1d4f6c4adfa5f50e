"""The screen's settings, and what its graphs hand to the runtime."""

from dataclasses import dataclass, field

import numpy as np

from interictal.bundle.graphs import Arrays, Graph
from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.errors import BundleError, check, listed
from interictal.frontend.settings import AVERAGE, SignalSettings
from interictal.screen.findings import FindingKind
from interictal.screen.layout import PLACES
from interictal.usable.settings import QualitySettings

SFREQ = 128
PAGE_S, STEP_S = 10, 5

# The columns of `features`, for each page and pair.
SPECTRUM_HZ = np.arange(300) / PAGE_S  # the first hold the µV² in each of these bins
SWINGS = slice(-PAGE_S, None)  # µV from peak to trough, in each second
COLUMNS = len(SPECTRUM_HZ) + PAGE_S

# The network's `rows` are ``(pages, cells, columns)``, and every entry is a probability.
CELLS_PER_S = 4
PATTERNS = ("seizure", "spike-and-wave", "periodic", "rhythmic")  # the first columns
PATTERN_SIDES = slice(4, 6)  # that the pattern is on the left, and on the right. The rest is both
SPIKES = slice(6, 8)  # that a spike peaks on the left, and on the right
ROW_COLUMNS = 8
SPIKE_S = 0.5  # the time that the head gives a single spike

LIMITS = "limits"  # the table of the value of each measure above which it is a finding
# The head's `scores`. Ratios are in log10.
BACKGROUND_MEASURES = (
    "slowing",  # theta over alpha, at the back of the head
    "gross slowing",  # delta and theta over all that is faster
    "slow rhythm",  # how many Hz the posterior rhythm is below 8, on its faster side
    "focal slowing",  # slow power, one side over the other, in the second most different pair
    "rhythm asymmetry",  # the posterior rhythm's voltage, one side over the other
    "voltage asymmetry",  # the same for all activity, in the median pair
    "frequency asymmetry",  # of the posterior rhythm, in Hz
)
EVENT_MEASURES = (
    "seizure",
    "pattern",
    "discharges",
)  # the network's log-odds, as the head sums them
MEASURES = (*BACKGROUND_MEASURES, "suppression", *EVENT_MEASURES)
KIND_OF_MEASURE: dict[str, FindingKind] = {
    "slowing": "slowing",
    "gross slowing": "slowing",
    "slow rhythm": "slowing",
    "focal slowing": "focal-slowing",
    "rhythm asymmetry": "asymmetry",
    "voltage asymmetry": "asymmetry",
    "frequency asymmetry": "asymmetry",
    "suppression": "suppression",
    "seizure": "seizure",
    "pattern": "periodic",  # or rhythmic
    "discharges": "sharp-transient",
}
RULE_MEASURES = ("sharpness", "periodicity", "rhythmicity")  # in their place, in release 0.2
SEIZURE_LIMITS = "seizure_limits"  # a table for `detect`, at a low, usual and high sensitivity
STATE_WEIGHTS = "state_weights"  # a table of the regressions that tell the person's state

_LOWEST_LIMITS = {
    "slowing": -0.3,
    "gross slowing": 0.3,
    "slow rhythm": 0.0,
    "focal slowing": 0.55,
    "rhythm asymmetry": 0.3,
    "voltage asymmetry": 0.3,
    "frequency asymmetry": 1.0,
    "suppression": 0.1,
    "seizure": 1.5,
    "pattern": 1.0,
    "discharges": 6.0,
}


@dataclass(frozen=True)
class ScreenSettings:
    """A measure's limit is a quantile of healthy people's, but at least its `lowest_limits`."""

    lowest_limits: dict[str, float] = field(default_factory=_LOWEST_LIMITS.copy)
    slowing_quantile: float = 0.95
    quantile: float = 0.98
    seizure_quantile: float = 1.0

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
            "the screen works only with its own [signal], and without [cleaning]",
        )
        check(
            set(method.lowest_limits) <= {*MEASURES, *RULE_MEASURES},
            f"method.lowest_limits may name {listed(MEASURES, 20)}",
        )
        for name in ("quantile", "slowing_quantile", "seizure_quantile"):
            check(0.5 <= getattr(method, name) <= 1, f"method.{name} must be 0.5 to 1")

    def highest_hz(self, settings: Settings, tables: Arrays) -> float:
        return 30.0


def has_network(feature_graph: Graph) -> bool:
    """A screen of release 0.2 has rules instead."""
    if "rows" in feature_graph.outputs and "reasons" not in feature_graph.outputs:
        raise BundleError("this screen is from a version between two releases; train it again")
    return "rows" in feature_graph.outputs


def limits_of(tables: Arrays) -> dict[str, float]:
    return dict(zip(MEASURES, tables[LIMITS].tolist(), strict=True))
