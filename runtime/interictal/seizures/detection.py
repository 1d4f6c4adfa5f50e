"""Run a detector over a whole recording. Refusals continue a sentence about the model."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.bundle.manifest import Manifest
from interictal.bundle.settings import Settings
from interictal.errors import TooLittleEEGError, listed
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.spans import (
    ALL_TIME,
    Span,
    Unjudged,
    contains,
    overlap,
    seconds_of,
    union,
    without,
)
from interictal.seizures.alarms import Seizure
from interictal.seizures.baseline import JUDGED, SHORT_BASELINE, STATES
from interictal.seizures.detector import WindowMargins, new_detector
from interictal.seizures.features import StepPairer, detector_montage, steps_by_run
from interictal.seizures.rhythm.alarms import AVERAGED
from interictal.seizures.rhythm.baseline import FEWEST_WINDOWS
from interictal.seizures.rhythm.layout import Sensitivity
from interictal.usable.windows import Windows, one_ahead

# The pairs of Lam's protocol take more room, and must still fit the processor's cache.
_STEPS_AT_ONCE = {"lam": 30, "rhythm": 120}


@dataclass(frozen=True)
class Detection:
    """The possible seizures in a recording, and the time about which nothing can be said."""

    model: str
    seconds_evaluated: float
    events: tuple[Seizure, ...]
    unjudged: tuple[Unjudged, ...]
    warnings: tuple[str, ...]
    trained_on: str
    seconds_with_short_baseline: float = 0.0
    sensitivity: Sensitivity = "usual"
    dismissed: tuple[Seizure, ...] = ()  # by a reader. They are not among the events

    def to_dict(self) -> dict[str, Any]:
        values = asdict(self)
        for key in ("events", "unjudged", "warnings", "dismissed"):
            values[key] = list(values[key])
        return values


@dataclass(frozen=True)
class DetectorTrace:
    """A detection with each window's ``(windows, sides)`` confidence, for the report."""

    manifest: Manifest
    detection: Detection
    onsets_s: Floats
    confidence: Floats
    step_s: float  # from one window to the next


def trace_detection(
    bundle: Bundle, recording: Recording, sensitivity: Sensitivity
) -> DetectorTrace:
    onsets_s, confidence = [], []

    def keep(batch: WindowMargins) -> None:
        onsets_s.append(batch.onsets_s)
        confidence.append(batch.confidence())

    detection = detect(bundle, recording, sensitivity, watch=keep)
    return DetectorTrace(
        manifest=bundle.manifest,
        detection=detection,
        onsets_s=np.concatenate(onsets_s),
        confidence=np.concatenate(confidence),
        step_s=bundle.settings.signal.window_s,
    )


def detect(
    bundle: Bundle,
    recording: Recording,
    sensitivity: Sensitivity = "usual",
    watch: Callable[[WindowMargins], None] | None = None,
) -> Detection:
    """`watch` sees the margins of every window."""
    preprocessing, settings = bundle.preprocessing, bundle.settings
    detector = new_detector(bundle, sensitivity)
    montage = detector_montage(settings, preprocessing, recording.wiring, recording.channels)
    _check_long_enough(settings, recording)
    notices, dead_channels = [], set()
    time_by_state = _TimeByState(window_s=2 * settings.signal.window_s)
    for run, batches in steps_by_run(preprocessing, montage, recording):
        pairer = StepPairer(bundle.feature_graph, settings, montage, recording.marked)
        for steps in _in_parts(one_ahead(batches), settings):
            windows = pairer.push(steps)
            if windows is None:
                continue
            batch = detector.push(windows)
            if watch:
                watch(batch)
            notices += batch.notices
            dead_channels.update(batch.dead_channels)
            time_by_state.add(batch)
        notices += detector.end_run(run.end_s)

    judged = time_by_state.judged()
    if not judged:
        raise TooLittleEEGError("found no baseline that is clean enough: see `interictal inspect`")
    events = tuple(notice.seizure for notice in notices if notice.kind == "alarm_end")
    short = without(time_by_state.spans[SHORT_BASELINE], time_by_state.spans[JUDGED])
    warnings = [*recording.warnings, *preprocessing.filter_warnings(montage, recording.channels)]
    if dead_channels:
        warnings.append(f"left out as faulty, at least for a time: {listed(sorted(dead_channels))}")
    if _seconds(short) > _seconds(judged) / 2 or any(contains(short, e.onset_s) for e in events):
        warnings.append(
            f"{_seconds(short):g} s were judged against a short baseline, of less than two minutes"
        )
    return Detection(
        model=bundle.name,
        seconds_evaluated=_seconds(judged),
        events=tuple(event for event in events if not _is_dismissed(event, recording)),
        dismissed=tuple(event for event in events if _is_dismissed(event, recording)),
        unjudged=time_by_state.unjudged(recording),
        warnings=tuple(warnings),
        trained_on=bundle.trained_on,
        seconds_with_short_baseline=_seconds(short),
        sensitivity=sensitivity,
    )


def _is_dismissed(alarm: Seizure, recording: Recording) -> bool:
    side = "both" if alarm.side == "undetermined" else alarm.side
    verdict = recording.review.verdict_on("seizure", side, (), alarm.onset_s, alarm.duration_s)
    return verdict == "dismissed"


def _seconds(spans: list[Span]) -> float:
    return round(seconds_of(spans), 3)


def _check_long_enough(settings: Settings, recording: Recording) -> None:
    step_s, method = settings.signal.window_s, settings.method
    if method.detector == "rhythm":
        needed_s = FEWEST_WINDOWS + 1 + AVERAGED
        if recording.duration_s < needed_s:
            raise TooLittleEEGError(
                f"needs {needed_s} s, of which {FEWEST_WINDOWS + 1} s are its baseline, but the "
                f"recording is too short ({recording.duration_s:g} s)"
            )
        return
    needed_s = (method.baseline + method.buffer + method.votes + 1) * step_s
    longest_s = max(run.duration_s for run in recording.runs)
    if longest_s < needed_s:
        raise TooLittleEEGError(
            f"needs {needed_s:g} s without a gap, for a {method.baseline * step_s:g} s baseline "
            f"that ends {method.buffer * step_s:g} s earlier, but the recording is too short "
            f"({longest_s:g} s)"
        )


def _in_parts(batches: Iterator[Windows], settings: Settings) -> Iterator[Windows]:
    for batch in batches:
        yield from batch.in_parts(_STEPS_AT_ONCE[settings.method.detector])


class _TimeByState:
    """For each of `STATES`, the spans that its windows cover."""

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self.spans: list[list[Span]] = [[] for _ in STATES]

    def add(self, batch: WindowMargins) -> None:
        for state in set(batch.states.tolist()):
            onsets_s = batch.onsets_s[batch.states == state].tolist()
            windows = [(round(start, 3), round(start + self._window_s, 3)) for start in onsets_s]
            spans = self.spans[state]
            spans[-1:] = union(spans[-1:] + windows)  # only the last span can touch new windows

    def judged(self) -> list[Span]:
        return union(self.spans[JUDGED] + self.spans[SHORT_BASELINE])

    def unjudged(self, recording: Recording) -> tuple[Unjudged, ...]:
        """Windows overlap, so a second may have two states. It is given the first of them."""
        unjudged = [Unjudged(onset_s, duration_s, "gap") for onset_s, duration_s in recording.gaps]
        recorded = union((round(run.onset_s, 3), round(run.end_s, 3)) for run in recording.runs)
        unexplained = without(recorded, self.judged())
        reasons = dict(zip(STATES, self.spans, strict=True)) | {"too short a piece": ALL_TIME}
        for reason, spans in reasons.items():
            for start, stop in overlap(unexplained, spans):
                unjudged.append(Unjudged(start, round(stop - start, 3), reason))
            unexplained = without(unexplained, spans)
        return tuple(sorted(unjudged, key=lambda span: span.onset_s))
