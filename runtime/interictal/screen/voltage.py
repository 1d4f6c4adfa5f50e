"""Suppression (Hirsch et al. 2021): time in which the bipolar chains swing by less than 10 µV."""

import math
from copy import copy

import numpy as np

from interictal.recording.arrays import Flags, Singles
from interictal.recording.spans import Span
from interictal.screen.findings import Candidate, Finding
from interictal.screen.layout import PLACES, Layout
from interictal.screen.method import SWINGS
from interictal.screen.pages import Pages

_SUPPRESSED_UV = 10.0
_NO_SIGNAL_UV = 0.3
_IGNORED_PAIRS = 2  # the largest, which one noisy electrode spoils
# Without the structure of EEG, a longer silence may as well be an impedance check.
_LONGEST_DOUBTFUL_S = 30
_FEWEST_DOUBTFUL_SILENCES = 3


def suppressed_seconds(pages: Pages) -> Flags:
    """``(pages, seconds)``."""
    return _voltage_uv(pages) < _SUPPRESSED_UV


def has_signal(pages: Pages) -> Flags:
    return _voltage_uv(pages).max(axis=1) > _NO_SIGNAL_UV


def _voltage_uv(pages: Pages) -> Singles:
    swings = pages.features[..., SWINGS] * pages.sound_pairs[..., None]
    return np.sort(swings, axis=1)[:, -1 - _IGNORED_PAIRS]


class Suppression:
    """Counts the suppressed seconds of a recording, and keeps the longest stretch of them."""

    def __init__(self) -> None:
        self._next_s = -math.inf
        self._seconds = self._sure_s = self._doubtful_s = self._doubtful_silences = 0
        self._silence_s, self._silence_is_sure = 0, True
        self._longest: Span = (0.0, 0.0)

    def push(self, pages: Pages) -> None:
        for onset_s, like_eeg, seconds in zip(
            pages.onsets_s.tolist(), pages.like_eeg, suppressed_seconds(pages), strict=True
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
        ended = copy(self)
        ended._end_silence()
        suppressed_s = ended._sure_s
        if ended._doubtful_silences >= _FEWEST_DOUBTFUL_SILENCES:
            suppressed_s += ended._doubtful_s
        if suppressed_s < 2:
            return []
        share = suppressed_s / (suppressed_s + ended._seconds)
        pattern = "discontinuous background"
        if share >= 0.5:
            pattern = "suppression" if share > 0.99 else "burst suppression"
        start_s, stop_s = ended._longest
        finding = Finding(
            kind="suppression",
            side="both",
            electrodes=layout.names(range(len(PLACES))),
            onset_s=round(start_s, 3),
            duration_s=round(stop_s - start_s, 3),
            text=f"Possible {pattern}: under {_SUPPRESSED_UV:g} µV for {share:.0%} "
            "of the time. A wrong gain looks the same",
        )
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
