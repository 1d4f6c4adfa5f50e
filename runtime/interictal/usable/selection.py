"""Decide which time, channels and windows are used. Refusals continue a sentence about a model."""

from typing import Literal

import numpy as np

from interictal.errors import RefusalError, listed
from interictal.frontend.montage import Flags
from interictal.recording import Recording
from interictal.settings import Segments, Settings
from interictal.usable import quality
from interictal.usable.quality import Fault, Faults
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
        if marked.open and _count(stretches) < least:
            origin, stretches = "eyes-open", windows(allowed)
    if _count(stretches) < least:
        raise _too_short(_count(stretches), origin, recording, settings)
    return origin, stretches


def choose_sound(faults: Faults, settings: Settings) -> tuple[Flags, Flags, list[str]]:
    """The live channels, the windows in which all of those are sound, and warnings."""
    rejecting = faults & np.uint8(quality.rejecting(settings.quality))
    live = quality.live_channels(rejecting > 0, settings.quality.max_dead_channels)
    usable = rejecting[:, live].max(axis=1) == 0
    if usable.sum() < settings.segments.min_windows:
        raise too_little_clean(int(usable.sum()), rejecting, settings)
    warnings = []
    if not live.all():
        dead = (
            f"{settings.signal.channels[i]} ({next(iter(quality.count_faults(rejecting[:, i])))})"
            for i in np.flatnonzero(~live).tolist()
        )
        warnings.append(
            f"left out as faulty: {listed(dead)}. The score rests on {live.sum()} of "
            f"{len(live)} channels, so its percentile is approximate"
        )
    if 2 * np.count_nonzero((faults[usable] & Fault.mains.value).any(axis=1)) > usable.sum():
        warnings.append("strong mains interference, which can mean poor electrode contact")
    return live, usable, warnings


def too_little_clean(usable: int, faults: Faults, settings: Settings) -> RefusalError:
    signal, counts = settings.signal, np.count_nonzero(faults, axis=0)
    message = (
        f"{_needs(settings)}, but found {usable * signal.window_s:g} s in {len(faults)} windows"
    )
    if causes := quality.count_faults(np.bitwise_or.reduce(faults, axis=1)):
        worst = [
            name for name, n in zip(signal.channels, counts, strict=True) if 2 * n > counts.max()
        ]
        message += f" ({', '.join(f'{n} {name}' for name, n in causes.items())}; "
        message += f"mostly in {listed(worst)})"
    if any(((faults & fault.value) > 0).mean() > 0.9 for fault in (Fault.flat, Fault.huge)):
        message += ". The amplitude is implausible for EEG; is the unit right?"
    return RefusalError(message)


def _too_short(
    windows: int, origin: Origin, recording: Recording, settings: Settings
) -> RefusalError:
    window_s = settings.signal.window_s
    needs = f"{_needs(settings)} in unbroken {window_s:g} s windows"
    if recording.duration_s < settings.segments.min_windows * window_s:
        return RefusalError(f"{needs}, but the recording is too short ({recording.duration_s:g} s)")
    where = "the eyes-closed annotations" if origin == "annotated" else "the recording"
    outside = ["gaps", *["sleep"] * settings.cleaning.wake_only]
    outside += ["spans marked photic, hyperventilation, seizure or bad"] * (origin != "all")
    return RefusalError(
        f"{needs}, but outside {listed(outside)}, only {windows * window_s:g} s fit in {where}"
        + ("" if origin == "all" else "; --segments all ignores annotations")
    )


def _needs(settings: Settings) -> str:
    return f"needs {settings.segments.min_windows * settings.signal.window_s:g} s of clean EEG"


def _count(stretches: list[Stretch]) -> int:
    return sum(stretch.count for stretch in stretches)
