"""A detector on live data: each window's confidence by side, changes of state, and alarms."""

from typing import Any

from interictal.bundle.contents import Bundle
from interictal.seizures.alarms import AlarmNotice
from interictal.seizures.baseline import JUDGED, STATES
from interictal.seizures.detector import RunDetector, WindowMargins
from interictal.stream.events import Event
from interictal.usable.windows import Windows


class LiveDetector:
    """Follows one run."""

    def __init__(self, bundle: Bundle) -> None:
        self._detector = RunDetector(bundle)
        self._window_s = 2 * bundle.settings.signal.window_s
        self._reported_quality: dict[str, Any] = {}

    def push(self, steps: Windows) -> list[Event]:
        events = []
        for step in steps.in_parts(1):  # one by one, so that no output follows the size of chunks
            if window := self._detector.push(step):
                events += self._events(window)
        return events

    def close(self, now_s: float) -> list[Event]:
        return [_alarm_event(notice) for notice in self._detector.alarms.close(now_s)]

    def _events(self, window: WindowMargins) -> list[Event]:
        events = []
        onset_s, state = float(window.onsets_s[0]), window.states[0]
        quality = {"state": STATES[state], "bad_channels": window.dead_channels}
        if quality != self._reported_quality:
            self._reported_quality = quality
            events.append(Event("quality", onset_s, 0, details=quality))
        if state == JUDGED:
            left, right = window.confidence()[0].round(4).tolist()
            confidence = {"left": left, "right": right}
            events.append(Event("score", onset_s, self._window_s, details=confidence))
        return events + [_alarm_event(notice) for notice in window.notices]


def _alarm_event(notice: AlarmNotice) -> Event:
    seizure = notice.seizure
    details = {
        "side": seizure.side,
        "confidence": seizure.confidence,
        "known_s": round(notice.known_s, 3),
    }
    return Event(notice.kind, seizure.onset_s, seizure.duration_s, details=details)
