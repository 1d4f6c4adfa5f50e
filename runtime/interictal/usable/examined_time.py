"""Decide which time is examined. Refusals continue a sentence about a model."""

from dataclasses import dataclass
from typing import Literal

from interictal.errors import RefusalError, listed
from interictal.recording import Recording
from interictal.recording.marks.periods import marked_spans
from interictal.recording.spans import ALL_TIME, Span, without
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.settings import Segments
from interictal.usable.windows import WindowCutter, WindowRange, count_windows

# What is known of the eyes in the windows that are examined.
Origin = Literal["annotated", "detected", "eyes-open", "all"]

ORIGIN_WARNINGS: dict[Origin, str] = {
    "detected": "no eyes-closed annotations: windows were chosen by blinks and occipital alpha, "
    "and some may have the eyes open",
    "eyes-open": "annotated as eyes open only, while the healthy reference is eyes closed: "
    "the result is not comparable with it",
    "all": "all windows are used, eyes open or closed, while the healthy reference is eyes closed",
}


@dataclass(frozen=True)
class ExaminedTime:
    """The windows that the annotations allow, before any of their samples is looked at."""

    origin: Origin
    ranges: list[WindowRange]


def choose_time(
    recording: Recording,
    preprocessing: Preprocessing,
    cutter: WindowCutter,
    segments: Segments | None,
    asleep: list[Span],
) -> ExaminedTime:
    segments = segments or preprocessing.segments.mode
    min_windows = preprocessing.segments.min_windows
    marked = marked_spans(recording.annotations)

    def time_in(spans: list[Span], origin: Origin) -> ExaminedTime:
        return ExaminedTime(origin, cutter.ranges(recording.runs, without(spans, asleep)))

    if segments == "all":
        time = time_in(ALL_TIME, "all")
    elif marked.closed:
        time = time_in(without(marked.closed, marked.excluded), "annotated")
    elif segments == "annotated":
        raise RefusalError("found no eyes-closed annotations; try --segments auto")
    else:
        allowed = without(ALL_TIME, marked.excluded)
        time = time_in(without(allowed, marked.open), "detected")
        if marked.open and count_windows(time.ranges) < min_windows:
            time = time_in(allowed, "eyes-open")
    if count_windows(time.ranges) < min_windows:
        raise RefusalError(_why_too_short(time, recording, preprocessing))
    return time


def _why_too_short(time: ExaminedTime, recording: Recording, preprocessing: Preprocessing) -> str:
    window_s = preprocessing.signal.window_s
    needs = f"{preprocessing.clean_eeg_needed()} in unbroken {window_s:g} s windows"
    if recording.duration_s < preprocessing.segments.min_windows * window_s:
        return f"{needs}, but the recording is too short ({recording.duration_s:g} s)"

    left_out, advice = ["gaps"], ""
    if preprocessing.cleaning.wake_only:
        left_out.append("sleep")
    if time.origin != "all":
        left_out.append("spans marked photic, hyperventilation, seizure or bad")
        advice = "; --segments all ignores annotations"
    where = "the eyes-closed annotations" if time.origin == "annotated" else "the recording"
    fitting_s = count_windows(time.ranges) * window_s
    return f"{needs}, but outside {listed(left_out)}, only {fitting_s:g} s fit in {where}{advice}"
