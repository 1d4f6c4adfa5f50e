"""Feed one source to several models, and describe what happens as JSON objects."""

import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.stream.events import Event
from interictal.stream.sources import DeviceAlarm, DeviceStatus, LiveSource
from interictal.stream.stream import Stream

HEARTBEAT_S = 10.0
_POLL_S = 0.2  # how often a wait for the source looks whether it should stop
_END = object()

Line = dict[str, Any]


class StreamingModel(Protocol):
    """What a session needs of an `interictal.Model`."""

    name: str
    trained_on: str

    def stream(
        self, sfreq: float, channels: Sequence[str], unit: str, *, sensitivity: Sensitivity = ...
    ) -> Stream: ...


class LiveSession:
    """`skipped` says why a model cannot use the source. Set `stop` to end `lines` cleanly."""

    def __init__(
        self,
        source: LiveSource,
        models: Sequence[StreamingModel],
        sensitivity: Sensitivity = "usual",
    ) -> None:
        self._source = source
        self._streams: dict[StreamingModel, Stream] = {}
        self._samples, self._gaps_s = 0, 0.0
        self.skipped: list[str] = []
        self.stop = threading.Event()
        for model in models:
            try:
                self._streams[model] = model.stream(
                    source.sfreq, source.channels, source.unit, sensitivity=sensitivity
                )
            except InterictalError as error:
                self.skipped.append(str(error))
        if not self._streams:
            raise InterictalError(self.skipped[0])

    def lines(self) -> Iterator[Line]:
        """A heartbeat comes after each ten seconds of signal, and of silence."""
        yield _line(
            kind="start",
            trained_on={model.name: model.trained_on for model in self._streams},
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
            elif isinstance(piece, float):
                yield from self._gap(piece)
            elif not silent:
                yield from self._push(piece)
            if silent or self._signal_s() >= last_heartbeat_s + HEARTBEAT_S:
                last_heartbeat_s = self._signal_s()
                yield _line(kind="heartbeat", signal_s=last_heartbeat_s, silent=silent)
        for model, stream in self._streams.items():
            yield from _event_lines(model, stream.finish())
        yield _line(kind="end", signal_s=self._signal_s())
        if failure:
            raise failure

    def _signal_s(self) -> float:
        return round(self._samples / self._source.sfreq, 3)

    def _device_alarm(self, alarm: DeviceAlarm) -> Line:
        return _line(
            kind="device_alarm_end" if alarm.has_ended else "device_alarm_start",
            onset_s=round(self._signal_s() + self._gaps_s - alarm.onset_ago_s, 3),
            duration_s=alarm.duration_s,
            side=alarm.side,
            confidence=alarm.confidence,
        )

    def _push(self, samples: Floats) -> Iterator[Line]:
        self._samples += samples.shape[1]
        for model, stream in self._streams.items():
            yield from _event_lines(model, stream.push(samples))

    def _gap(self, duration_s: float) -> Iterator[Line]:
        """Every stream ends its events with the same gap, which is told once."""
        self._gaps_s += duration_s
        for model, stream in self._streams.items():
            *events, gap = stream.gap(duration_s)
            yield from _event_lines(model, events)
        yield _line(**gap.to_dict())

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


def _event_lines(model: StreamingModel, events: list[Event]) -> list[Line]:
    return [_line(model=model.name, **event.to_dict()) for event in events]
