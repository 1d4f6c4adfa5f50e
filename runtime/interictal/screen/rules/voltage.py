"""Which pages are EEG, and how much of them is suppressed."""

import math

import numpy as np

from interictal.bundle.graphs import Arrays
from interictal.recording.arrays import Flags, Singles
from interictal.recording.median import median
from interictal.recording.spans import Span
from interictal.screen import coverage
from interictal.screen.background import suppression_finding
from interictal.screen.layout import RING, Layout, pairs_between
from interictal.screen.method import SWINGS
from interictal.screen.rules.candidates import Candidate

_SUPPRESSED_UV = 10.0
_NO_SIGNAL_UV = 0.3
_IMPLAUSIBLE_UV = 1500
_IGNORED_PAIRS = 2  # the largest, which one noisy electrode spoils
# Without the structure of EEG, a longer silence may as well be an impedance check.
_LONGEST_DOUBTFUL_S = 30
_FEWEST_DOUBTFUL_SILENCES = 3


def verdicts(features: Singles, tested: Arrays, isolated: Flags) -> Arrays:
    """What a newer screen's feature graph says of each page, from the same inputs."""
    working, like_eeg, present = tested["working"], tested["like_eeg"], tested["live"] > 0
    sound_pairs = pairs_between((working & ~isolated) | ~present)
    swings_uv = features[..., SWINGS]
    voltage_uv = np.sort(swings_uv * sound_pairs[..., None], axis=1)[:, -1 - _IGNORED_PAIRS]
    silent = voltage_uv < _SUPPRESSED_UV
    lacks_a_side = (working.reshape(-1, 2, RING).sum(axis=2) < 2).any(axis=1)
    is_plausible = median(swings_uv.reshape(len(features), -1), axis=1) < _IMPLAUSIBLE_UV
    faults = {
        coverage.NO_SIGNAL: tested["held"],
        coverage.LOST: lacks_a_side & (tested["missing"].sum(axis=1) >= present.sum() / 2),
        coverage.FAULTY: lacks_a_side,
        coverage.NOT_EEG: ~((voltage_uv.max(axis=1) > _NO_SIGNAL_UV) & is_plausible),
    }
    tells_voltage = ~np.any(list(faults.values()), axis=0)
    faults[coverage.NOT_EEG] |= ~(like_eeg | (silent.any(axis=1) & ~silent.all(axis=1)))
    reasons = np.select(list(faults.values()), list(map(coverage.REASONS.index, faults)), -1)
    none = np.zeros(len(features), dtype=bool)
    return {
        "rows": np.empty((len(features), 0), dtype=np.float32),
        "signs": np.empty((len(features), 0), dtype=np.float32),
        "reasons": reasons,
        "sound_pairs": sound_pairs,
        "suppressed": silent,
        "tells_voltage": tells_voltage,
        "tells_background": (reasons < 0) & like_eeg,
        "tells_state": none,
        "has_alpha": none,
    }


class Suppression:
    """Counts the suppressed seconds of a recording, and keeps the longest stretch of them."""

    def __init__(self) -> None:
        self._next_s = -math.inf
        self._seconds = self._sure_s = self._doubtful_s = self._doubtful_silences = 0
        self._silence_s, self._silence_is_sure = 0, True
        self._longest: Span = (0.0, 0.0)

    def push(self, pages: Arrays) -> None:
        for onset_s, like_eeg, seconds in zip(
            pages["voltage_s"].tolist(), pages["like_eeg"], pages["suppressed"], strict=True
        ):
            if onset_s > self._next_s + 0.5:
                self._end_silence()
                self._next_s = onset_s
            for is_suppressed in seconds[round(self._next_s - onset_s) :].tolist():
                if is_suppressed:
                    self._silence_s += 1
                    self._silence_is_sure &= bool(like_eeg)
                else:
                    self._end_silence()
                    self._seconds += 1
                self._next_s += 1

    def candidates(self, layout: Layout) -> list[Candidate]:
        self._end_silence()
        suppressed_s = self._sure_s
        if self._doubtful_silences >= _FEWEST_DOUBTFUL_SILENCES:
            suppressed_s += self._doubtful_s
        if suppressed_s < 2:
            return []
        share = suppressed_s / (suppressed_s + self._seconds)
        start_s, stop_s = self._longest
        finding = suppression_finding(share, start_s, stop_s - start_s, layout)
        return [Candidate("suppression", share, finding)]

    def _end_silence(self) -> None:
        length_s = self._silence_s
        if self._silence_is_sure:
            self._sure_s += length_s
        elif length_s <= _LONGEST_DOUBTFUL_S:
            self._doubtful_s += length_s
            self._doubtful_silences += 1
        else:
            length_s = 0
        if length_s > self._longest[1] - self._longest[0]:
            self._longest = (self._next_s - length_s, self._next_s)
        self._silence_s, self._silence_is_sure = 0, True
