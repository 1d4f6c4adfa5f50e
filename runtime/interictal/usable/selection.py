"""Decide which time is examined. Refusals continue a sentence about a model."""

from typing import Literal

from interictal.errors import RefusalError, listed
from interictal.recording import Recording
from interictal.settings import Segments, Settings
from interictal.usable.spans import ALL_TIME, Span, marked_spans, without
from interictal.usable.windows import Cutter, Stretch

Origin = Literal["annotated", "detected", "eyes-open", "all"]

ORIGIN_WARNINGS: dict[Origin, str] = {
    "detected": "no eyes-closed annotations: windows were chosen by blinks and occipital alpha, "
    "and some may have the eyes open",
    "eyes-open": "annotated as eyes open only, while the healthy reference is eyes closed: "
    "the result is not comparable with it",
    "all": "all windows are used, eyes open or closed, while the healthy reference is eyes closed",
}


def choose_time(
    recording: Recording, cutter: Cutter, settings: Settings, segments: Segments, asleep: list[Span]
) -> tuple[Origin, list[Stretch]]:
    """The windows to examine, and what is known of the eyes in them."""

    def windows(spans: list[Span]) -> list[Stretch]:
        return cutter.stretches(recording.runs, without(spans, asleep))

    least, marked = settings.segments.min_windows, marked_spans(recording.annotations)
    origin: Origin
    if segments == "all":
        origin, stretches = "all", windows(ALL_TIME)
    elif marked.closed:
        origin, stretches = "annotated", windows(without(marked.closed, marked.excluded))
    elif segments == "annotated":
        raise RefusalError("found no eyes-closed annotations; try --segments auto")
    else:
        allowed = without(ALL_TIME, marked.excluded)
        origin, stretches = "detected", windows(without(allowed, marked.open))
        if marked.open and count_windows(stretches) < least:
            origin, stretches = "eyes-open", windows(allowed)
    if count_windows(stretches) < least:
        raise _too_short(count_windows(stretches), origin, recording, settings)
    return origin, stretches


def _too_short(
    windows: int, origin: Origin, recording: Recording, settings: Settings
) -> RefusalError:
    window_s = settings.signal.window_s
    wanted = f"{needs(settings)} in unbroken {window_s:g} s windows"
    if recording.duration_s < settings.segments.min_windows * window_s:
        return RefusalError(
            f"{wanted}, but the recording is too short ({recording.duration_s:g} s)"
        )
    where = "the eyes-closed annotations" if origin == "annotated" else "the recording"
    outside = ["gaps", *["sleep"] * settings.cleaning.wake_only]
    outside += ["spans marked photic, hyperventilation, seizure or bad"] * (origin != "all")
    return RefusalError(
        f"{wanted}, but outside {listed(outside)}, only {windows * window_s:g} s fit in {where}"
        + ("" if origin == "all" else "; --segments all ignores annotations")
    )


def needs(settings: Settings) -> str:
    return f"needs {settings.segments.min_windows * settings.signal.window_s:g} s of clean EEG"


def count_windows(stretches: list[Stretch]) -> int:
    return sum(stretch.count for stretch in stretches)
