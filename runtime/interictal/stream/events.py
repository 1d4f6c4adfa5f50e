"""What a stream says, and the two kinds of model that say it."""

from collections import deque
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from interictal.detection.alarms import Notice
from interictal.detection.changes import JUDGED, STATES
from interictal.detection.detector import RunDetector
from interictal.errors import RefusalError
from interictal.measurement import RecentFeatures
from interictal.result import Result
from interictal.scoring import Parts, Scorer
from interictal.usable import quality
from interictal.usable.windows import Windows

Kind = Literal["score", "quality", "gap", "alarm_start", "alarm_end", "alarm_withdrawn"]


@dataclass(frozen=True)
class Event:
    """`result` is a background model's, over `duration_s`. Everything else is in `details`."""

    kind: Kind
    onset_s: float
    duration_s: float
    result: Result | None = None
    details: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        times = {"onset_s": round(self.onset_s, 3), "duration_s": round(self.duration_s, 3)}
        result = {"result": self.result.to_dict()} if self.result else {}
        return {"kind": self.kind, **times, **result, **self.details}


class RollingScore:
    """Scores the latest windows of one run, after each new one."""

    def __init__(self, scorer: Scorer, sfreq: float, windows: int) -> None:
        self._scorer, self._sfreq = scorer, sfreq
        self._extractor = replace(scorer.extractor, memory=RecentFeatures(windows + 1))
        self._recent: deque[Windows] = deque(maxlen=windows)
        self._faults: dict[str, list[str]] = {}

    def push(self, windows: Windows) -> list[Event]:
        events, settings = [], self._scorer.extractor.settings
        window_s, rejecting = settings.signal.window_s, quality.rejecting(settings.quality)
        for window in windows.in_parts(1):
            self._recent.append(window)
            onset_s = float(window.onsets_s[0])
            each = zip(settings.signal.channels, window.faults[0] & rejecting, strict=True)
            faults = {name: list(quality.count_faults(bits)) for name, bits in each if bits}
            if faults != self._faults:
                self._faults, state = faults, "artefact" if faults else "judged"
                events.append(
                    Event("quality", onset_s, 0, None, {"state": state, "faults": faults})
                )
            first_s = float(self._recent[0].onsets_s[0])
            events.append(Event("score", first_s, len(self._recent) * window_s, self._result()))
        return events

    def close(self, now_s: float) -> list[Event]:
        return []

    def _result(self) -> Result:
        extractor = self._extractor
        try:
            measurement = extractor.keep_sound(self._recent, "all")
            return self._scorer.result(replace(measurement, notes=extractor.notes(self._sfreq)))
        except RefusalError as error:
            return self._scorer.refusal(str(error))


class LiveDetector:
    """Each judged window's confidence by side, changes of state, and alarms, over one run."""

    def __init__(self, parts: Parts) -> None:
        self._detector = RunDetector(parts)
        self._window_s = 2 * parts.extractor.settings.signal.window_s
        self._state: dict[str, Any] = {}

    def push(self, steps: Windows) -> list[Event]:
        events = []
        # One by one, so that no output follows the size of the chunks.
        for found in filter(None, map(self._detector.push, steps.in_parts(1))):
            onset_s = float(found.onsets_s[0])
            state = {"state": STATES[found.states[0]], "bad_channels": found.bad_channels}
            if state != self._state:
                self._state = state
                events.append(Event("quality", onset_s, 0, None, state))
            if found.states[0] == JUDGED:
                left, right = found.confidence()[0].round(4).tolist()
                events.append(
                    Event("score", onset_s, self._window_s, None, {"left": left, "right": right})
                )
            events += map(_alarm, found.notices)
        return events

    def close(self, now_s: float) -> list[Event]:
        return list(map(_alarm, self._detector.alarms.close(now_s)))


def _alarm(notice: Notice) -> Event:
    details = {**asdict(notice.seizure), "known_s": round(notice.known_s, 3)}
    return Event(notice.kind, details.pop("onset_s"), details.pop("duration_s"), None, details)
