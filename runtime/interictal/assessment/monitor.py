"""The whole answer on live samples: every model's events, and a summary each minute."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real

from numpy.typing import ArrayLike

from interictal.assessment.live_standing import LiveStanding
from interictal.assessment.model_set import ModelSet
from interictal.assessment.screening import with_verdicts
from interictal.assessment.waking import unlike_the_reference, without_waking_time
from interictal.background.overall import Overall
from interictal.errors import InterictalError, UsageError
from interictal.model import Model, gives_the_overall_standing
from interictal.recording.age import AS_GIVEN, check_age
from interictal.recording.bridging import bridged_warning
from interictal.recording.electrodes import Wiring, kind_of
from interictal.recording.marks.annotations import Annotation, annotate
from interictal.recording.marks.on_channels import split_by_channel
from interictal.recording.marks.periods import marked_spans
from interictal.recording.recording import as_samples, describe_channels
from interictal.recording.review import Review
from interictal.recording.spans import without
from interictal.screen.findings import Screening
from interictal.screen.states import time_in
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.stream.events import Event
from interictal.stream.stream import Stream

SUMMARY_EVERY_S = 60


def monitor(
    sfreq: float, channels: Sequence[str], unit: str = "uV", age: float | None = None
) -> "Monitor":
    """Start the screen, the detector and every shipped model that fits, on live samples."""
    labels = [channel.label for channel in describe_channels(sfreq, channels, unit)]
    return Monitor(ModelSet([], live=True).models_for(Wiring(labels)), sfreq, labels, unit, age)


class Monitor:
    """Made by `interictal.monitor`. `skipped` says why a model cannot use these channels."""

    def __init__(
        self,
        models: Sequence[Model],
        sfreq: float,
        channels: Sequence[str],
        unit: str,
        age: float | None,
        sensitivity: Sensitivity = "usual",
    ) -> None:
        self._channels = describe_channels(sfreq, channels, unit)
        self._sfreq, self._wiring = self._channels[0].sfreq, Wiring(channels)
        self._age = None if age is None else check_age(age)
        self._streams: dict[Model, Stream] = {}
        self.skipped: list[str] = []
        for model in models:
            try:
                self._streams[model] = model.stream(sfreq, channels, unit, sensitivity=sensitivity)
            except InterictalError as error:
                self.skipped.append(str(error))
        if not self._streams:
            raise InterictalError(self.skipped[0])
        self.trained_on = {model.name: model.trained_on for model in self._streams}

        self._screen = next((s.screen for s in self._streams.values() if s.screen), None)
        self._standing: LiveStanding | None = None
        for model, stream in self._streams.items():
            stream.tell_age(self._age)
            if self._screen and not self._standing and gives_the_overall_standing(model):
                self._standing = LiveStanding(stream.bundle, kind_of(self._wiring))
                stream.watch_windows(self._standing.push)
        self._marks: list[Annotation] = []
        self._samples, self._gaps_s = 0, 0.0
        self._is_finished = False

    @property
    def now_s(self) -> float:
        """The time of the next sample, gaps included."""
        return self._samples / self._sfreq + self._gaps_s

    @property
    def signal_s(self) -> float:
        return round(self._samples / self._sfreq, 3)

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Add ``(channels, samples)``, with NaN for lost samples."""
        self._check_open()
        samples, events = as_samples(chunk, len(self._channels)), []
        between_summaries = round(SUMMARY_EVERY_S * self._sfreq)
        while samples.shape[1]:
            count = between_summaries - self._samples % between_summaries
            part, samples = samples[:, :count], samples[:, count:]
            for model, stream in self._streams.items():
                events += _named(model, stream.push(part))
            self._samples += part.shape[1]
            if self._samples % between_summaries == 0:
                events += self._summary()
        return events

    def gap(self, duration_s: float = 0.0) -> list[Event]:
        """Say that samples were lost. The last event is the gap, which is told once."""
        self._check_open()
        events = []
        for model, stream in self._streams.items():
            *of_model, gap = stream.gap(duration_s)
            events += _named(model, of_model)
        self._gaps_s += duration_s
        return [*events, gap]

    def mark(self, text: str, onset_s: float | None = None, duration_s: float = 0.0) -> list[Event]:
        """Add an annotation, such as ``eyes closed``, by default at the next sample.

        It shows in later events. Time that the screen has already judged is not judged again.
        """
        self._check_open()
        onset_s = self.now_s if onset_s is None else onset_s
        are_times = all(isinstance(s, Real) and math.isfinite(s) for s in (onset_s, duration_s))
        if not isinstance(text, str) or not are_times:
            raise UsageError(
                "mark takes a text, and then perhaps its onset and duration in seconds"
            )
        self.take_marks([annotate(float(onset_s), float(duration_s), text)])
        return []

    def take_marks(
        self, marks: Iterable[Annotation], review: Review | None = None, age_source: str = AS_GIVEN
    ) -> None:
        """All that a replayed file says of itself."""
        self._marks = sorted([*self._marks, *marks], key=lambda mark: mark.onset_s)
        if self._screen:
            general, _ = split_by_channel(self._marks, self._channels, self._wiring)
            self._screen.screener.follow(marked_spans(general))
            if review:
                self._screen.review, self._screen.age_source = review, age_source

    def finish(self) -> list[Event]:
        """End the stream. The last event is the summary of all of it."""
        if self._is_finished:
            return []
        self._is_finished, events = True, []
        for model, stream in self._streams.items():
            events += _named(model, stream.finish())
        return events + self._summary()

    def _check_open(self) -> None:
        if self._is_finished:
            raise UsageError("the monitor is finished; start another with interictal.monitor")

    def _summary(self) -> list[Event]:
        """None is given without the screen."""
        if self._screen is None:
            return []
        screening = with_verdicts(self._screen.screening(self._is_finished), self._screen.review)
        not_ranked = unlike_the_reference(screening, self._age, self._screen.age_source)
        overall = None if not_ranked else self._overall(screening)
        if self._standing and not overall:
            not_ranked = not_ranked or without_waking_time(screening)
        bridged = max(stream.bridged for stream in self._streams.values())
        details = {
            "screen": screening.to_dict(),
            "overall": overall.to_dict() if overall else None,
            "not_ranked": not_ranked,
            "warnings": [*screening.warnings, *([bridged_warning(bridged)] if bridged else [])],
        }
        return [Event("summary", 0.0, self.now_s, details=details)]

    def _overall(self, screening: Screening) -> Overall | None:
        if self._standing is None or self._screen is None:
            return None
        screener = self._screen.screener
        waking = without(time_in(screening.states, "eyes closed"), screener.marked.excluded)
        return self._standing.overall(waking, screener.survey.isolated, self._age)


def _named(model: Model, events: Iterable[Event]) -> list[Event]:
    return [replace(event, model=model.name) for event in events]
