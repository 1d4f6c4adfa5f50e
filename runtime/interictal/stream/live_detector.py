"""A detector on live data: each window's confidence by side, changes of state, and alarms."""

from functools import partial
from typing import Any

from interictal.bundle.contents import Bundle
from interictal.frontend.montage import Montage
from interictal.seizures.alarms import AlarmNotice
from interictal.seizures.baseline import JUDGED, SHORT_BASELINE, STATES, is_judged
from interictal.seizures.detector import WindowMargins, new_detector
from interictal.seizures.features import StepPairer
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.stream.events import Event
from interictal.usable.windows import Windows


class LiveDetector:
    """After `close`, it goes on as after a gap."""

    def __init__(self, bundle: Bundle, montage: Montage, sensitivity: Sensitivity) -> None:
        self._detector = new_detector(bundle, sensitivity)
        self._new_pairer = partial(StepPairer, bundle.feature_graph, bundle.settings, montage)
        self._pairer = self._new_pairer()
        self._window_s = 2 * bundle.settings.signal.window_s
        self._reported_quality: dict[str, Any] = {}

    def push(self, steps: Windows) -> list[Event]:
        events = []
        for step in steps.in_parts(1):  # one by one, so that no output follows the size of chunks
            if window := self._pairer.push(step):
                events += self._events(self._detector.push(window))
        return events

    def close(self, now_s: float) -> list[Event]:
        self._pairer, self._reported_quality = self._new_pairer(), {}
        return [_alarm_event(notice) for notice in self._detector.end_run(now_s)]

    def _events(self, window: WindowMargins) -> list[Event]:
        events = []
        onset_s, state = float(window.onsets_s[0]), window.states[0]
        judged = bool(is_judged(window.states)[0])
        quality: dict[str, Any] = {
            "state": STATES[JUDGED if judged else state],
            "bad_channels": window.dead_channels,
        }
        if state == SHORT_BASELINE:
            quality["short_baseline"] = True
        if quality != self._reported_quality:
            self._reported_quality = quality
            events.append(Event("quality", onset_s, 0, details=quality))
        if judged:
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
