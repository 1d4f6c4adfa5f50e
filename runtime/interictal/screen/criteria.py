"""The numbers in the screen's decisions that no training sets.

Training builds them into the bundle's graphs, and ``export-c`` writes them into the C library's
tables, so each stands only here.
"""

# Which pages are EEG. A page's voltage is that of its largest pair, but for those ignored.
IGNORED_PAIRS = 2  # which one noisy electrode spoils
NO_SIGNAL_UV = 0.3
SUPPRESSED_UV = 10.0  # from peak to trough, in a second (Hirsch et al. 2021)
IMPLAUSIBLE_UV = 1500.0  # the same, in the median pair and second

# From the network's probabilities to seizures, patterns and discharges.
GOES_ON = 0.5  # the probability above which a cell is a part of something
PAUSE_S = 8.0  # a shorter one does not end a seizure or a pattern
BURST_PAUSE_S = 0.25
BESIDE_BURST_S = 0.5  # a burst of spike-and-wave explains this much time around it
SCORED_S = {"seizure": 8.0, "pattern": 6.0, "burst": 1.0}
SEIZURE_S = 10.0  # at least (Hirsch et al. 2021); for spike-and-wave, without a break
SEIZURE_SLACK_S = 0.5
CUT_WITHIN_S = 1.0  # so near the EEG's end, a seizure may have lasted longer than it is seen
SIDE_S = 20.0  # a seizure's side is that of its start
CLEAR_SIDE = 0.6
DECIDING_DISCHARGES = 4  # a side's score is the sum of those of its clearest
BURST_SPIKES = (2, 4)  # a burst counts as two spikes a second, within these bounds
SPILLED = 0.25  # a group with a smaller share of its neighbour's discharges is a part of it
SUREST = 1 - 1e-5  # no probability counts for more
CLEAR_PATTERN_S = 30.0  # a shorter one that still goes on may turn out to be a seizure's start

AFTER_SEIZURE_S = 300.0  # the EEG is slow for minutes after one
CLEAR_RHYTHM = 0.55  # log10 of the posterior rhythm's peak over the rest of the spectrum

# How far above its limit a measure is when the confidence is about 0.8.
CONFIDENCE_SCALE = {
    "slowing": 0.25,
    "gross slowing": 0.25,
    "slow rhythm": 1.0,
    "focal slowing": 0.25,
    "rhythm asymmetry": 0.25,
    "voltage asymmetry": 0.25,
    "frequency asymmetry": 1.0,
    "suppression": 0.25,
    "seizure": 1.5,
    "pattern": 1.5,
    "discharges": 6.0,
}
