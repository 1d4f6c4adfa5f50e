"""Feed one source to several models, and describe what happens as JSON objects."""

import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from interictal.errors import InterictalError
from interictal.model import Model
from interictal.stream import Event, Stream
from interictal.stream.sources import LiveSource, Status

HEARTBEAT_S = 10.0


class Session:
    """`skipped` says why a model cannot use the source. Set `stop` to end `lines` cleanly."""

    def __init__(self, source: LiveSource, models: Sequence[Model]) -> None:
        self._source = source
        self._streams: dict[Model, Stream] = {}
        self.skipped: list[str] = []
        self.stop = threading.Event()
        for model in models:
            try:
                self._streams[model] = model.stream(source.sfreq, source.channels, source.unit)
            except InterictalError as error:
                self.skipped.append(str(error))
        if not self._streams:
            raise InterictalError(self.skipped[0])

    def lines(self) -> Iterator[dict[str, Any]]:
        """A heartbeat comes after each ten seconds of signal, and of silence."""
        names = {model.name: model.trained_on for model in self._streams}
        yield {
            "schema": 1,
            "kind": "start",
            "trained_on": names,
            "warnings": list(self._source.warnings),
            "note": "research; not a diagnosis",
        }
        samples, beat, failure = 0, 0.0, None
        for piece in self._pieces():
            if isinstance(piece, Exception):
                failure = piece
            elif isinstance(piece, Status):
                said = {"state": piece.state, "reason": piece.reason, **piece.counts}
                yield {"schema": 1, "kind": "source", **said}
            elif isinstance(piece, float):
                gaps = [(model, stream.gap(piece)) for model, stream in self._streams.items()]
                yield from (_line(model, e) for model, events in gaps for e in events[:-1])
                yield {"schema": 1, **gaps[0][1][-1].to_dict()}
            elif piece is not None:
                samples += piece.shape[1]
                for model, stream in self._streams.items():
                    yield from (_line(model, event) for event in stream.push(piece))
            signal_s = round(samples / self._source.sfreq, 3)
            if piece is None or signal_s >= beat + HEARTBEAT_S:
                beat = signal_s
                yield {"schema": 1, "kind": "heartbeat", "signal_s": beat, "silent": piece is None}
        for model, stream in self._streams.items():
            yield from (_line(model, event) for event in stream.finish())
        yield {"schema": 1, "kind": "end", "signal_s": round(samples / self._source.sfreq, 3)}
        if failure:
            raise failure

    def _pieces(self) -> Iterator[Any]:
        """The source's pieces or its error, read in a thread so that silence shows as None."""
        arrived: queue.Queue[Any] = queue.Queue(maxsize=8)

        def read() -> None:
            try:
                for piece in self._source.pieces:
                    arrived.put(piece)
            except Exception as error:  # raised again by `lines`, once the alarms are closed
                arrived.put(error)
            arrived.put(arrived)

        threading.Thread(target=read, daemon=True).start()
        waited_s = 0.0
        while not self.stop.is_set():
            try:
                piece, waited_s = arrived.get(timeout=0.2), 0.0
            except queue.Empty:
                if (waited_s := waited_s + 0.2) < HEARTBEAT_S:
                    continue
                piece, waited_s = None, 0.0
            if piece is arrived:
                return
            yield piece


def _line(model: Model, event: Event) -> dict[str, Any]:
    return {"schema": 1, "model": model.name, **event.to_dict()}
