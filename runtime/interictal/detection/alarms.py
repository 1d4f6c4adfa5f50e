"""From each window's verdicts to seizure events, by the rules of Lam et al. 2016, in one pass."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from interictal.recording.source import Floats
from interictal.settings import Settings

Side = Literal["left", "right", "undetermined"]
_SIDES: tuple[Side, Side] = ("left", "right")


@dataclass(frozen=True)
class Seizure:
    """A possible seizure. `confidence` is not calibrated: 0.5 is the threshold, and 1 far above."""

    onset_s: float
    duration_s: float
    side: Side
    confidence: float


@dataclass(frozen=True)
class Notice:
    """An alarm begins, ends as a final event, or is withdrawn because both sides then fired."""

    kind: Literal["alarm_start", "alarm_end", "alarm_withdrawn"]
    known_s: float
    seizure: Seizure


class Alarms:
    """Follows one run. A margin is a detector's log-odds above its threshold."""

    def __init__(self, settings: Settings) -> None:
        self._method, self._window_s = settings.method, 2 * settings.signal.window_s
        self._recent: deque[tuple[float, Floats]] = deque()  # only windows with a positive
        self._reach_s = (self._method.out_of - 0.5) * settings.signal.window_s
        self._begin()

    def push(self, onsets_s: Floats, margins: Floats) -> list[Notice]:
        """`margins` is ``(windows, detectors, sides)``, and NaN for a window not judged."""
        notices = []
        for row in np.flatnonzero((margins >= 0).any(axis=(1, 2))).tolist():
            notices += self._expire(float(onsets_s[row]))
            notices += self._positive(float(onsets_s[row]), margins[row])
        return notices + self._expire(float(onsets_s[-1]))

    def close(self, now_s: float) -> list[Notice]:
        """End the alarm that is open, if there is one."""
        seizure = self._seizure() if self._announced and not self._vetoed() else None
        self._begin()
        return [Notice("alarm_end", now_s, seizure)] if seizure else []

    def _begin(self) -> None:
        self._peaks = np.full((2, 2), -np.inf)  # the highest margin that has carried a vote
        self._start_s, self._end_s, self._announced = np.inf, -np.inf, False

    def _expire(self, onset_s: float) -> list[Notice]:
        """Close once no later vote could reach back to within the merge time."""
        last_s = self._end_s + self._method.merge_s + self._reach_s
        return self.close(last_s + self._window_s) if -np.inf < last_s < onset_s else []

    def _positive(self, onset_s: float, margins: Floats) -> list[Notice]:
        self._recent.append((onset_s, np.nan_to_num(margins, nan=-np.inf)))
        while self._recent[0][0] < onset_s - self._reach_s:
            self._recent.popleft()
        if len(self._recent) < self._method.votes:
            return []
        recent = np.array([own for _, own in self._recent])
        carried = np.sort(recent, axis=0)[-self._method.votes]
        firing = (carried >= 0) & (margins >= 0)
        if not firing.any():
            return []
        start_s = self._recent[int((recent[:, firing] >= 0).any(axis=1).argmax())][0]
        now_s = onset_s + self._window_s
        notices = self.close(now_s) if start_s > self._end_s + self._method.merge_s else []
        was_vetoed = self._vetoed()
        self._start_s, self._end_s = min(self._start_s, start_s), now_s
        self._peaks[firing] = np.maximum(self._peaks, carried)[firing]
        if self._announced and self._vetoed() and not was_vetoed:
            notices.append(Notice("alarm_withdrawn", now_s, self._seizure()))
        elif not self._announced and not self._vetoed() and (self._peaks.min(axis=0) >= 0).any():
            self._announced = True
            notices.append(Notice("alarm_start", now_s, self._seizure()))
        return notices

    def _vetoed(self) -> bool:
        return self._method.both_sides == "discard" and bool((self._peaks.max(axis=0) >= 0).all())

    def _seizure(self) -> Seizure:
        agreed = self._peaks.min(axis=0)  # both detectors, on the same side
        side = "undetermined" if (agreed >= 0).all() else _SIDES[int(agreed.argmax())]
        confidence = round(float(1 / (1 + np.exp(-agreed.max()))), 3)
        start_s = round(float(self._start_s), 3)
        return Seizure(start_s, round(float(self._end_s) - start_s, 3), side, confidence)
