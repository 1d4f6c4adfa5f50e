"""From each window's margins to seizure events, by the rules of Lam et al. 2016, in one pass."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags, Floats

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
class AlarmNotice:
    """An alarm begins, ends as a final event, or is withdrawn because both sides then fired."""

    kind: Literal["alarm_start", "alarm_end", "alarm_withdrawn"]
    known_s: float
    seizure: Seizure


class Alarms:
    """Follows one run. A margin is a detector's log-odds above its threshold.

    A window with a positive margin is a vote. Enough votes among the latest windows fire a
    detector, and an alarm is announced once both detectors have fired on the same side.
    """

    def __init__(self, settings: Settings) -> None:
        self._method = settings.method
        self._window_s = 2 * settings.signal.window_s
        self._vote_lasts_s = (self._method.out_of - 0.5) * settings.signal.window_s
        self._votes: deque[tuple[float, Floats]] = deque()  # the onset and margins of each
        self._begin()

    def push(self, onsets_s: Floats, margins: Floats) -> list[AlarmNotice]:
        """`margins` is ``(windows, detectors, sides)``, and NaN for a window not judged."""
        notices = []
        for row in np.flatnonzero((margins >= 0).any(axis=(1, 2))).tolist():
            notices += self._expire(float(onsets_s[row]))
            notices += self._vote(float(onsets_s[row]), margins[row])
        return notices + self._expire(float(onsets_s[-1]))

    def close(self, now_s: float) -> list[AlarmNotice]:
        """End the alarm that is open, if there is one."""
        notices = []
        if self._announced and not self._vetoed():
            notices.append(AlarmNotice("alarm_end", now_s, self._seizure()))
        self._begin()
        return notices

    def _begin(self) -> None:
        # By detector and side, the highest margin that has fired it.
        self._peaks = np.full((2, 2), -np.inf)
        self._start_s, self._end_s = np.inf, -np.inf
        self._announced = False

    def _expire(self, onset_s: float) -> list[AlarmNotice]:
        """Close once no later vote could reach back to within the merge time."""
        last_chance_s = self._end_s + self._method.merge_s + self._vote_lasts_s
        if -np.inf < last_chance_s < onset_s:
            return self.close(last_chance_s + self._window_s)
        return []

    def _vote(self, onset_s: float, margins: Floats) -> list[AlarmNotice]:
        self._votes.append((onset_s, np.nan_to_num(margins, nan=-np.inf)))
        while self._votes[0][0] < onset_s - self._vote_lasts_s:
            self._votes.popleft()
        if len(self._votes) < self._method.votes:
            return []
        recent_margins = np.array([vote_margins for _, vote_margins in self._votes])
        deciding_margin = np.sort(recent_margins, axis=0)[-self._method.votes]
        firing = (deciding_margin >= 0) & (margins >= 0)
        if not firing.any():
            return []
        first_vote = int((recent_margins[:, firing] >= 0).any(axis=1).argmax())
        start_s, _ = self._votes[first_vote]
        return self._fire(start_s, onset_s + self._window_s, firing, deciding_margin)

    def _fire(
        self, start_s: float, now_s: float, firing: Flags, margins: Floats
    ) -> list[AlarmNotice]:
        """Merge a firing with the open alarm if that is near, and otherwise begin another."""
        notices = []
        if start_s > self._end_s + self._method.merge_s:
            notices += self.close(now_s)
        was_vetoed = self._vetoed()
        self._start_s, self._end_s = min(self._start_s, start_s), now_s
        self._peaks[firing] = np.maximum(self._peaks, margins)[firing]
        if self._announced:
            if self._vetoed() and not was_vetoed:
                notices.append(AlarmNotice("alarm_withdrawn", now_s, self._seizure()))
        elif not self._vetoed() and (self._agreed_margins() >= 0).any():
            self._announced = True
            notices.append(AlarmNotice("alarm_start", now_s, self._seizure()))
        return notices

    def _agreed_margins(self) -> Floats:
        """For each side, the margin that both detectors have reached."""
        return self._peaks.min(axis=0)

    def _vetoed(self) -> bool:
        both_sides_fired = bool((self._peaks.max(axis=0) >= 0).all())
        return both_sides_fired and self._method.both_sides == "discard"

    def _seizure(self) -> Seizure:
        agreed = self._agreed_margins()
        onset_s = round(float(self._start_s), 3)
        return Seizure(
            onset_s=onset_s,
            duration_s=round(float(self._end_s) - onset_s, 3),
            side="undetermined" if (agreed >= 0).all() else _SIDES[int(agreed.argmax())],
            confidence=round(float(1 / (1 + np.exp(-agreed.max()))), 3),
        )
