"""The channels of the rhythm detector, and the columns of its features."""

from typing import Literal

import numpy as np

# No pair crosses the midline, so the double banana and the two-ear reference give them all.
_LEFT = ("F7-T7", "T7-P7", "T7-C3", "P7-P3", "F7-F3", "Fp1-F7", "Fp1-F3", "F3-C3", "C3-P3")
_RIGHT = ("F8-T8", "T8-P8", "T8-C4", "P8-P4", "F8-F4", "Fp2-F8", "Fp2-F4", "F4-C4", "C4-P4")
CHANNELS = (*_LEFT, *_RIGHT)
PAIRS = len(_LEFT)  # on a side
TEMPORAL, POLAR, CENTRAL = slice(0, 5), slice(5, 7), slice(7, 9)
FEWEST_TEMPORAL = 2  # sound pairs on each side, for a window to be judged
MOST_ABSENT = 6  # as when each side lacks one electrode

SFREQ = 128
BINS_HZ = np.arange(2, 30) / 2
BANDS_HZ = ((15, 25), (25, 40.5))
# The columns for each channel. The runtime takes the baseline from the spectrum, and smooths it.
SPECTRUM = slice(0, 30)  # the natural log of power: `BINS_HZ`, and then `BANDS_HZ`
THETA = slice(4, 16)  # 3 to 9 Hz
LEVEL = 30  # the mean of `THETA`, from which no baseline is taken
SOUND = 31  # 1, or 0 for a channel with a fault
COLUMNS = 32

Sensitivity = Literal["low", "usual", "high"]
SENSITIVITIES: tuple[Sensitivity, ...] = ("low", "usual", "high")
THRESHOLDS, SIDE_MARGIN = "thresholds", "side_margin"  # tables
