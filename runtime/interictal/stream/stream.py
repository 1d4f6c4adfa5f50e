"""Gather pushed samples until the front end has enough for another window."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from interictal.errors import RefusalError, UsageError
from interictal.recording import Run
from interictal.recording.electrodes import Wiring
from interictal.recording.recording import as_samples, describe_channels
from interictal.recording.source import Floats
from interictal.recording.units import microvolts_per
from interictal.scoring import Parts, Scorer
from interictal.stream.events import Event, LiveDetector, RollingScore
from interictal.usable.windows import Stretch


class Stream:
    """Made by `Model.stream`. Its memory does not grow."""

    def __init__(
        self, parts: Parts, sfreq: float, channels: Sequence[str], unit: str, rolling_s: float
    ) -> None:
        self._parts, settings = parts, parts.extractor.settings
        described = describe_channels(sfreq, channels, unit)
        window_s = settings.signal.window_s
        if not settings.segments.min_windows * window_s <= rolling_s <= 3600:
            shortest_s = settings.segments.min_windows * window_s
            raise UsageError(f"rolling_s must be {shortest_s:g} to 3600, not {rolling_s!r}")
        try:
            if settings.cleaning.ica != "off" or settings.cleaning.wake_only:
                raise RefusalError("was trained with ICA or sleep staging, which need a whole file")
            montage = parts.extractor.montage(Wiring([c.label for c in described]), described)
        except RefusalError as error:
            raise RefusalError(f"{parts.name} {error}") from None
        self._cutter = parts.extractor.cutter(montage, described)
        self._sfreq, self._channels = described[0].sfreq, len(described)
        self._uv_per_unit, self._windows = microvolts_per(unit) or 1.0, int(rolling_s / window_s)
        self._finished = False
        self._begin_run(0.0)

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Add ``(channels, samples)``, with NaN for single lost samples.

        A window is complete once the filters have the few seconds that follow it.
        """
        self._check_open()
        samples = as_samples(chunk, self._channels)
        with np.errstate(over="ignore"):
            self._held.append(samples.astype(np.float64) * self._uv_per_unit)
        self._received += samples.shape[1]
        return self._advance(ending=False)

    def gap(self, duration_s: float = 0.0) -> list[Event]:
        """Say that samples were lost. Windows, baseline and alarms then start anew."""
        self._check_open()
        if not 0 <= duration_s < math.inf:
            raise UsageError(f"a gap must last 0 s or more, not {duration_s!r}")
        events, end_s = self._advance(ending=True), self._run().end_s
        self._begin_run(end_s + duration_s)
        return [*events, Event("gap", end_s, duration_s)]

    def finish(self) -> list[Event]:
        """End the stream, and return the events that were still waiting."""
        self._finished = True
        return self._advance(ending=True)

    def _check_open(self) -> None:
        if self._finished:
            raise UsageError("the stream is finished; start another with model.stream")

    def _begin_run(self, onset_s: float) -> None:
        self._onset_s = onset_s
        self._held: list[Floats] = []
        self._first_held = self._received = self._next_output = 0
        self._model: RollingScore | LiveDetector
        if isinstance(self._parts, Scorer):
            self._model = RollingScore(self._parts, self._sfreq, self._windows)
        else:
            self._model = LiveDetector(self._parts)

    def _run(self) -> Run:
        return Run(self._onset_s, self._received / self._sfreq, 0.0)

    def _advance(self, ending: bool) -> list[Event]:
        front_end, window, run = self._cutter.front_end, self._cutter.signal.window, self._run()
        resampler, first = front_end.resampler(self._sfreq), self._next_output
        count = (front_end.length(run) - first) // window
        while (
            count
            and not ending
            and front_end.needs(resampler, first, count * window)[1] > self._received
        ):
            count -= 1
        events = []
        if count:
            self._held = [np.hstack(self._held)]
            for windows in self._cutter.cut(self._read, [Stretch(run, first, count)]):
                events += self._model.push(windows)
            self._next_output += count * window
            keep = max(front_end.needs(resampler, self._next_output, 1)[0], 0)
            self._held, self._first_held = (
                [self._held[0][:, keep - self._first_held :].copy()],
                keep,
            )
        return events + self._model.close(run.end_s) if ending else events

    def _read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        return self._held[0][list(channels), start - self._first_held : stop - self._first_held]
