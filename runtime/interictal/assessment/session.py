"""Feed one source to a monitor, and describe what happens as JSON objects."""

import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from interictal.assessment.monitor import Monitor
from interictal.model import Model
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.stream.events import Event
from interictal.stream.sources import (
    DeviceAlarm,
    DeviceFinding,
    DeviceJudging,
    DeviceStatus,
    LiveSource,
)

HEARTBEAT_S = 10.0
_POLL_S = 0.2  # how often a wait for the source looks whether it should stop
_END = object()

Line = dict[str, Any]


class LiveSession:
    """`skipped` says why a model cannot use the source. Set `stop` to end `lines` cleanly."""

    def __init__(
        self,
        source: LiveSource,
        models: Sequence[Model],
        sensitivity: Sensitivity,
        age: float | None,
    ) -> None:
        self._source, replayed = source, source.replayed
        if replayed:
            age = replayed.age_years
        self._monitor = Monitor(
            models, source.sfreq, source.channels, source.unit, age, sensitivity
        )
        if replayed:
            self._monitor.take_marks(replayed.annotations, replayed.review, replayed.age_source)
        self.skipped = self._monitor.skipped
        self.stop = threading.Event()

    def lines(self) -> Iterator[Line]:
        """A heartbeat comes after each ten seconds of signal, and of silence."""
        yield _line(
            kind="start",
            trained_on=self._monitor.trained_on,
            warnings=list(self._source.warnings),
            note="research; not a diagnosis",
        )
        last_heartbeat_s, failure = 0.0, None
        for piece in self._pieces():
            silent = piece is None
            if isinstance(piece, Exception):
                failure = piece
            elif isinstance(piece, DeviceStatus):
                yield _line(kind="source", state=piece.state, reason=piece.reason, **piece.counts)
            elif isinstance(piece, DeviceAlarm):
                yield self._device_alarm(piece)
            elif isinstance(piece, DeviceFinding):
                yield self._device_finding(piece)
            elif isinstance(piece, DeviceJudging):
                state = "not judged" if piece.reason else "judged"
                yield _line(kind="device_quality", state=state, reason=piece.reason)
            elif isinstance(piece, float):
                yield from _event_lines(self._monitor.gap(piece))
            elif not silent:
                yield from _event_lines(self._monitor.push(piece))
            if silent or self._monitor.signal_s >= last_heartbeat_s + HEARTBEAT_S:
                last_heartbeat_s = self._monitor.signal_s
                yield _line(kind="heartbeat", signal_s=last_heartbeat_s, silent=silent)
        yield from _event_lines(self._monitor.finish())
        yield _line(kind="end", signal_s=self._monitor.signal_s)
        if failure:
            raise failure

    def _device_alarm(self, alarm: DeviceAlarm) -> Line:
        return _line(
            kind="device_alarm_end" if alarm.has_ended else "device_alarm_start",
            onset_s=round(self._monitor.now_s - alarm.onset_ago_s, 3),
            duration_s=alarm.duration_s,
            side=alarm.side,
            confidence=alarm.confidence,
        )

    def _device_finding(self, finding: DeviceFinding) -> Line:
        return _line(
            kind=f"device_{finding.change}",
            id=finding.id,
            finding=finding.finding,
            onset_s=round(self._monitor.now_s - finding.onset_ago_s, 3),
            duration_s=finding.duration_s,
            side=finding.side,
            confidence=finding.confidence,
            count=finding.count,
        )

    def _pieces(self) -> Iterator[Any]:
        """The source's pieces or its error, read in a thread so that silence shows as None."""
        arrived: queue.Queue[Any] = queue.Queue(maxsize=8)

        def read() -> None:
            try:
                for piece in self._source.pieces:
                    arrived.put(piece)
            except Exception as error:  # raised again by `lines`, once the alarms are closed
                arrived.put(error)
            arrived.put(_END)

        threading.Thread(target=read, daemon=True).start()
        waited_s = 0.0
        while not self.stop.is_set():
            try:
                piece = arrived.get(timeout=_POLL_S)
            except queue.Empty:
                waited_s += _POLL_S
                if waited_s < HEARTBEAT_S:
                    continue
                piece = None
            if piece is _END:
                return
            waited_s = 0.0
            yield piece


def _line(**values: Any) -> Line:
    return {"schema": 1, **values}


def _event_lines(events: list[Event]) -> list[Line]:
    return [_line(**event.to_dict()) for event in events]
