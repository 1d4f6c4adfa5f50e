"""Gather pushed samples until the front end has enough for another window."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError, UsageError
from interictal.recording import Run
from interictal.recording.arrays import Floats
from interictal.recording.bridging import Bridger, most_bridged
from interictal.recording.electrodes import Wiring, kind_of
from interictal.recording.recording import as_samples, describe_channels
from interictal.recording.units import microvolts_per
from interictal.screen import SCREENS
from interictal.screen.layout import find_layout
from interictal.screen.screener import step_cutter
from interictal.seizures import DETECTORS
from interictal.seizures.features import detector_montage
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.stream.events import Event
from interictal.stream.live_detector import LiveDetector
from interictal.stream.live_screen import LiveScreen
from interictal.stream.rolling_score import RollingScore
from interictal.usable.windows import WindowRange, Windows


class Stream:
    """Made by `Model.stream`. Its memory does not grow."""

    def __init__(
        self,
        bundle: Bundle,
        sfreq: float,
        channels: Sequence[str],
        unit: str,
        rolling_s: float,
        sensitivity: Sensitivity,
    ) -> None:
        described = describe_channels(sfreq, channels, unit)
        preprocessing = bundle.preprocessing
        window_s = preprocessing.signal.window_s
        shortest_s = preprocessing.segments.min_windows * window_s
        if not shortest_s <= rolling_s <= 3600:
            raise UsageError(f"rolling_s must be {shortest_s:g} to 3600, not {rolling_s!r}")
        with bundle.naming_refusals():
            if preprocessing.cleaning.needs_whole_file:
                raise RefusalError("was trained with ICA or sleep staging, which need a whole file")
            wiring = Wiring([channel.label for channel in described])
            self._model: RollingScore | LiveDetector | LiveScreen
            if bundle.manifest.method in SCREENS:
                layout = find_layout(wiring)
                self._cutter = step_cutter(preprocessing, layout, described)
                self._model = LiveScreen(bundle, layout, describe_channels(sfreq, channels, "uV"))
            elif bundle.manifest.method in DETECTORS:
                montage = detector_montage(bundle.settings, preprocessing, wiring, described)
                self._cutter = preprocessing.cutter(montage, described)
                self._model = LiveDetector(bundle, montage, sensitivity)
            else:
                montage = preprocessing.montage(wiring, described)
                self._cutter = preprocessing.cutter(montage, described)
                self._model = RollingScore(
                    bundle, sfreq, int(rolling_s / window_s), kind_of(wiring)
                )
        self.bundle = bundle
        self.screen = self._model if isinstance(self._model, LiveScreen) else None
        self._sfreq = described[0].sfreq
        self._channels = len(described)
        self._uv_per_unit = microvolts_per(unit) or 1.0
        self._bridger = Bridger(self._channels, self._sfreq)
        self._finished = False
        self._begin_run(0.0)

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Add ``(channels, samples)``, with NaN for lost samples. A few in a row are bridged.

        A window is complete once the filters have the few seconds that follow it.
        """
        self._check_open()
        samples = as_samples(chunk, self._channels)
        with np.errstate(over="ignore"):
            return self._take(self._bridger.push(samples.astype(np.float64) * self._uv_per_unit))

    def gap(self, duration_s: float = 0.0) -> list[Event]:
        """Say that samples were lost. Unless they are few, no window or alarm spans the gap."""
        self._check_open()
        if not 0 <= duration_s < math.inf:
            raise UsageError(f"a gap must last 0 s or more, not {duration_s!r}")
        end_s = self._run().end_s + self._bridger.held_back / self._sfreq
        lost = round(duration_s * self._sfreq)
        if 0 < lost <= most_bridged(self._sfreq):
            events = self.push(np.full((self._channels, lost), np.nan))
            return [*events, Event("gap", end_s, duration_s, details={"bridged": True})]
        events = self._end_run()
        self._begin_run(end_s + duration_s)
        return [*events, Event("gap", end_s, duration_s)]

    def finish(self) -> list[Event]:
        """End the stream, and return the events that were still waiting."""
        self._finished = True
        return self._end_run() + (self.screen.finish() if self.screen else [])

    @property
    def bridged(self) -> int:
        """How many lost samples were bridged."""
        return self._bridger.count

    def tell_age(self, years: int | None) -> None:
        if not isinstance(self._model, LiveDetector):
            self._model.age = years

    def watch_windows(self, watch: Callable[[Windows], None]) -> None:
        if isinstance(self._model, RollingScore):
            self._model.watch = watch

    def _end_run(self) -> list[Event]:
        events = self._take(self._bridger.push(np.empty((self._channels, 0)), ends_run=True))
        return events + self._advance(ending=True)

    def _take(self, uv: Floats) -> list[Event]:
        """The screen gets a second at a time, so that it never knows more than it would live."""
        events, step = [], round(self._sfreq) if self.screen else max(uv.shape[1], 1)
        for start in range(0, uv.shape[1], step):
            part = uv[:, start : start + step]
            self._held.append(part)
            self._received += part.shape[1]
            if self.screen:
                self.screen.take_samples(part)
            events += self._advance(ending=False)
        return events

    def _check_open(self) -> None:
        if self._finished:
            raise UsageError("the stream is finished; start another with model.stream")

    def _begin_run(self, onset_s: float) -> None:
        self._onset_s = onset_s
        self._held: list[Floats] = []  # the input that later windows still need
        self._first_held = 0
        self._received = 0
        self._next_output = 0
        if self.screen:
            self.screen.begin_run(onset_s)

    def _advance(self, ending: bool) -> list[Event]:
        """Hand the model every window that has become complete."""
        events, run = [], self._run()
        if count := self._complete_windows(run, ending):
            self._held = [np.hstack(self._held)]
            complete = WindowRange(run, self._next_output, count)
            for windows in self._cutter.cut(self._read, [complete]):
                events += self._model.push(windows)
            self._next_output += count * self._cutter.signal.window
            self._forget_used_input()
        if ending:
            events += self._model.close(run.end_s)
        return events

    def _complete_windows(self, run: Run, ending: bool) -> int:
        window = self._cutter.signal.window
        count = (self._cutter.front_end.length(run) - self._next_output) // window
        if not ending:  # at the end of a run, the filters repeat the last sample instead
            while count and self._input_needed(count * window)[1] > self._received:
                count -= 1
        return count

    def _forget_used_input(self) -> None:
        first_needed = max(self._input_needed(1)[0], 0)
        self._held = [self._held[0][:, first_needed - self._first_held :].copy()]
        self._first_held = first_needed

    def _input_needed(self, outputs: int) -> tuple[int, int]:
        """The range of input samples that the next `outputs` samples depend on."""
        front_end = self._cutter.front_end
        return front_end.needs(front_end.resampler(self._sfreq), self._next_output, outputs)

    def _run(self) -> Run:
        return Run(self._onset_s, self._received / self._sfreq, 0.0)

    def _read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        return self._held[0][list(channels), start - self._first_held : stop - self._first_held]
