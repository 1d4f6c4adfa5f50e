"""Score samples as they arrive, through the same windows and graphs as a file."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from interictal.errors import RefusalError, UsageError
from interictal.recording import Run
from interictal.recording.electrodes import Wiring
from interictal.recording.recording import as_samples, describe_channels
from interictal.recording.source import Floats
from interictal.recording.units import microvolts_per
from interictal.result import Result
from interictal.scoring import Scorer
from interictal.usable.windows import Stretch, Windows


@dataclass(frozen=True)
class Event:
    """The result over the latest `duration_s` seconds, which began at `onset_s`."""

    kind: Literal["score"]
    onset_s: float
    duration_s: float
    result: Result


class Stream:
    """Made by `Model.stream`. It keeps a few seconds of samples and the recent windows."""

    def __init__(
        self, scorer: Scorer, sfreq: float, channels: Sequence[str], unit: str, rolling_s: float
    ) -> None:
        self._scorer, settings = scorer, scorer.extractor.settings
        described = describe_channels(sfreq, channels, unit)
        shortest_s = settings.segments.min_windows * settings.signal.window_s
        if not shortest_s <= rolling_s <= 3600:
            raise UsageError(f"rolling_s must be {shortest_s:g} to 3600, not {rolling_s!r}")
        try:
            if settings.cleaning.ica != "off" or settings.cleaning.wake_only:
                raise RefusalError("was trained with ICA or sleep staging, which need a whole file")
            montage = scorer.extractor.montage(Wiring([c.label for c in described]), described)
        except RefusalError as error:
            raise RefusalError(f"{scorer.name} {error}") from None
        self._cutter = scorer.extractor.cutter(montage, described)
        self._sfreq, self._channels = described[0].sfreq, len(described)
        self._uv_per_unit = microvolts_per(unit) or 1.0
        self._recent: deque[Windows] = deque(maxlen=int(rolling_s / settings.signal.window_s))
        self._held: list[Floats] = []
        self._first_held = self._received = self._next_output = 0
        self._finished = False

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Add ``(channels, samples)``, with NaN for lost samples. Each new window gives an event.

        A window is complete once the filters have the samples that follow it, about 3 s later.
        """
        if self._finished:
            raise UsageError("the stream is finished; start another with model.stream")
        samples = as_samples(chunk, self._channels)
        with np.errstate(over="ignore"):
            self._held.append(samples.astype(np.float64) * self._uv_per_unit)
        self._received += samples.shape[1]
        return self._advance()

    def finish(self) -> list[Event]:
        """End the stream, and return the events of the windows that were still waiting."""
        self._finished = True
        return self._advance()

    def _advance(self) -> list[Event]:
        front_end, window = self._cutter.front_end, self._cutter.signal.window
        resampler = front_end.resampler(self._sfreq)
        run = Run(0.0, self._received / self._sfreq, 0.0)
        events = []
        while self._next_output + window <= front_end.length(run):
            start, stop = front_end.needs(resampler, self._next_output, window)
            if stop > self._received and not self._finished:
                break
            held = self._held[0] if len(self._held) == 1 else np.hstack(self._held)
            self._held = [held[:, max(start, 0) - self._first_held :]]
            self._first_held = max(start, 0)
            (windows,) = self._cutter.cut(self._read, [Stretch(run, self._next_output, 1)])
            self._recent.append(windows)
            self._next_output += window
            events.append(self._event())
        return events

    def _read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        return self._held[0][list(channels), start - self._first_held : stop - self._first_held]

    def _event(self) -> Event:
        try:
            extractor = self._scorer.extractor
            measurement = extractor.keep_sound(self._recent, "all")
            result = self._scorer.result(replace(measurement, notes=extractor.notes(self._sfreq)))
        except RefusalError as error:
            result = self._scorer.refusal(str(error))
        duration_s = len(self._recent) * self._cutter.signal.window_s
        return Event("score", float(self._recent[0].onsets_s[0]), duration_s, result)
