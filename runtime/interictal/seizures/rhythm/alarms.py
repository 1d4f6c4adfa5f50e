"""From each window's log-odds to alarms, and their side, in one pass."""

import math
from collections import deque

import numpy as np

from interictal.recording.arrays import Floats
from interictal.seizures.alarms import AlarmNotice, Seizure, Side

AVERAGED = 10  # judged windows
LOG_ODDS_LIMITS = (-6.0, 8.0)
SIDE_WINDOWS = 15  # a seizure shows its side early, and then spreads
WINDOW_S = 2.0


class RhythmAlarms:
    """An alarm lasts while the mean log-odds of the latest windows is above the threshold.

    Its side is the mean of the side's log-odds over its first windows that look like a seizure.
    """

    def __init__(self, threshold: float, side_margin: float, merge_s: float) -> None:
        self._threshold, self._side_margin, self._merge_s = threshold, side_margin, merge_s
        self._latest: deque[tuple[float, float, float]] = deque(maxlen=AVERAGED)
        self._start_s: float | None = None
        self._end_s = self._peak = 0.0
        self._sides: list[float] = []

    def push(self, onsets_s: Floats, log_odds: Floats, leftness: Floats) -> list[AlarmNotice]:
        """`log_odds` is NaN for a window that was not judged."""
        notices = []
        limited = np.clip(log_odds, *LOG_ODDS_LIMITS)
        for onset_s, odds, left in zip(
            onsets_s.tolist(), limited.tolist(), leftness.tolist(), strict=True
        ):
            now_s = onset_s + WINDOW_S
            if self._start_s is not None and now_s > self._end_s + self._merge_s:
                notices += self._end(now_s)
            if not math.isnan(odds):
                self._latest.append((onset_s, odds, left))
                notices += self._judge(now_s)
        return notices

    def close(self, now_s: float) -> list[AlarmNotice]:
        """End the alarm that is open, as at a gap."""
        self._latest.clear()
        return self._end(now_s)

    def side_evidence(self) -> float:
        """Of the latest alarm: above 0 for the left."""
        return sum(self._sides) / max(len(self._sides), 1)

    def _judge(self, now_s: float) -> list[AlarmNotice]:
        absent = (AVERAGED - len(self._latest)) * LOG_ODDS_LIMITS[0]
        level = (absent + sum(odds for _, odds, _ in self._latest)) / AVERAGED
        if level < self._threshold:
            return []
        self._end_s = now_s
        if self._start_s is not None:
            self._peak = max(self._peak, level)
            _, odds, left = self._latest[-1]
            if odds >= self._threshold and len(self._sides) < SIDE_WINDOWS:
                self._sides.append(left)
            return []
        above = [window for window in self._latest if window[1] >= self._threshold] or [
            self._latest[-1]
        ]
        self._start_s, self._peak = above[0][0], level
        self._sides = [left for _, _, left in above]
        return [AlarmNotice("alarm_start", now_s, self._seizure(self._start_s))]

    def _end(self, now_s: float) -> list[AlarmNotice]:
        if self._start_s is None:
            return []
        seizure, self._start_s = self._seizure(self._start_s), None
        return [AlarmNotice("alarm_end", now_s, seizure)]

    def _seizure(self, start_s: float) -> Seizure:
        side: Side = "undetermined"
        if abs(self.side_evidence()) >= self._side_margin:
            side = "left" if self.side_evidence() > 0 else "right"
        return Seizure(
            onset_s=round(start_s, 3),
            duration_s=round(self._end_s - start_s, 3),
            side=side,
            confidence=round(1 / (1 + math.exp(self._threshold - self._peak)), 3),
        )
