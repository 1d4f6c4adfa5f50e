"""Decide which time is examined. Refusals continue a sentence about a model."""

from dataclasses import dataclass
from typing import Literal

from interictal.errors import RefusalError, TooLittleEEGError, listed
from interictal.recording import Recording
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
    spans: list[Span]
    ranges: list[WindowRange]


def choose_time(
    recording: Recording,
    preprocessing: Preprocessing,
    cutter: WindowCutter,
    segments: Segments | None,
    left_out: list[Span],
) -> ExaminedTime:
    segments = segments or preprocessing.segments.mode
    min_windows = preprocessing.segments.min_windows
    marked = recording.marked

    def time_in(spans: list[Span], origin: Origin) -> ExaminedTime:
        spans = without(spans, left_out)
        return ExaminedTime(origin, spans, cutter.ranges(recording.runs, spans))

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
        if recording.duration_s < min_windows * preprocessing.signal.window_s:
            raise RefusalError(
                f"{_needs(preprocessing)}, but the recording is too short "
                f"({recording.duration_s:g} s)"
            )
        raise TooLittleEEGError(_why_too_short(time, preprocessing))
    return time


def _why_too_short(time: ExaminedTime, preprocessing: Preprocessing) -> str:
    window_s = preprocessing.signal.window_s
    needs = _needs(preprocessing)

    left_out, advice = ["gaps"], ""
    if preprocessing.cleaning.wake_only:
        left_out.append("sleep")
    if time.origin != "all":
        left_out.append("time marked as an activation, a test, sleep, a seizure or an artefact")
        advice = "; --segments all ignores annotations"
    where = "the eyes-closed annotations" if time.origin == "annotated" else "the recording"
    fitting_s = count_windows(time.ranges) * window_s
    return f"{needs}, but outside {listed(left_out)}, only {fitting_s:g} s fit in {where}{advice}"


def _needs(preprocessing: Preprocessing) -> str:
    window_s = preprocessing.signal.window_s
    return f"{preprocessing.clean_eeg_needed()} in unbroken {window_s:g} s windows"
