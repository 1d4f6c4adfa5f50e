"""Run a detector over one unbroken run, or over a whole recording."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.detection.alarms import Alarms, Notice, Seizure
from interictal.detection.changes import JUDGED, STATES, Framer, RunningBaseline
from interictal.errors import RefusalError, listed
from interictal.measurement import Extractor
from interictal.recording import Recording, Run
from interictal.recording.source import Floats
from interictal.scoring import Parts
from interictal.usable.spans import ALL_TIME, Span, union, without
from interictal.usable.windows import Windows

_STEPS_AT_ONCE = 30  # the pairs of so many windows still fit the processor's cache


@dataclass(frozen=True)
class Unjudged:
    onset_s: float
    duration_s: float
    reason: str


@dataclass(frozen=True)
class Detection:
    """The possible seizures in a recording, and the time about which nothing can be said."""

    model: str
    seconds_evaluated: float
    events: tuple[Seizure, ...]
    unjudged: tuple[Unjudged, ...]
    warnings: tuple[str, ...]
    trained_on: str

    def to_dict(self) -> dict[str, Any]:
        return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}


@dataclass(frozen=True)
class Verdicts:
    """Some windows' states, and their ``(windows, detectors, sides)`` margins or NaN."""

    onsets_s: Floats
    states: NDArray[np.intp]
    margins: Floats
    notices: list[Notice]
    bad_channels: list[str]

    def confidence(self) -> Floats:
        """``(windows, sides)``, of the less sure detector. 0.5 is the threshold."""
        return (1 + np.tanh(self.margins.min(axis=1) / 2)) / 2


class RunDetector:
    """Holds three minutes of features, however long the run."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._settings = parts, parts.extractor.settings
        self._framer, self._running = Framer(parts.extractor), RunningBaseline(self._settings)
        self.alarms = Alarms(self._settings)

    def push(self, steps: Windows) -> Verdicts | None:
        if (frames := self._framer.push(steps)) is None:
            return None
        changes, states = self._running.push(frames)
        margins = self._parts.head.run({**self._parts.tables, "features": changes})["scores"]
        margins = np.where((states == JUDGED)[:, None, None], margins.astype(float), np.nan)
        baseline, names = self._running.baseline, self._settings.signal.channels
        bad = [names[i] for i in np.flatnonzero(~baseline.live).tolist()] if baseline else []
        return Verdicts(
            frames.onsets_s, states, margins, self.alarms.push(frames.onsets_s, margins), bad
        )


def steps_by_run(
    extractor: Extractor, recording: Recording
) -> Iterator[tuple[Run, Iterator[Windows]]]:
    montage = extractor.montage(recording.wiring, recording.channels)
    cutter = extractor.cutter(montage, recording.channels)
    for stretch in cutter.stretches(recording.runs, ALL_TIME):
        yield stretch.run, cutter.cut(recording.read_uv, [stretch])


def _one_ahead(batches: Iterator[Windows]) -> Iterator[Windows]:
    """Read and filter the next batch in a second thread, while the graphs work on this one."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = reader.submit(next, batches, None)
            yield from batch.in_parts(_STEPS_AT_ONCE)


def detect(
    parts: Parts, recording: Recording, watch: Callable[[Verdicts], None] = lambda _: None
) -> Detection:
    """`watch` sees every window's verdict. A refusal continues a sentence about the model."""
    settings = parts.extractor.settings
    step_s, method = settings.signal.window_s, settings.method
    montage = parts.extractor.montage(recording.wiring, recording.channels)
    filtered = parts.extractor.filter_warnings(montage, recording.channels)
    needed_s = (method.baseline + method.buffer + method.votes + 1) * step_s
    if (longest_s := max(run.duration_s for run in recording.runs)) < needed_s:
        raise RefusalError(
            f"needs {needed_s:g} s without a gap, for a {method.baseline * step_s:g} s baseline "
            f"that ends {method.buffer * step_s:g} s earlier, but the recording is too short "
            f"({longest_s:g} s)"
        )
    notices, bad = [], set()
    spans: list[list[Span]] = [[] for _ in STATES]
    for run, batches in steps_by_run(parts.extractor, recording):
        detector = RunDetector(parts)
        for found in filter(None, map(detector.push, _one_ahead(batches))):
            watch(found)
            notices += found.notices
            bad |= set(found.bad_channels)
            for state in {*found.states.tolist()}:
                onsets_s = found.onsets_s[found.states == state].tolist()
                new = ((round(t, 3), round(t + 2 * step_s, 3)) for t in onsets_s)
                spans[state][-1:] = union([*spans[state][-1:], *new])
        notices += detector.alarms.close(run.end_s)
    if not spans[JUDGED]:
        raise RefusalError("found no baseline that is clean enough: see `interictal inspect`")

    unjudged = [Unjudged(onset_s, duration_s, "gap") for onset_s, duration_s in recording.gaps]
    left = without(
        union((round(r.onset_s, 3), round(r.end_s, 3)) for r in recording.runs), spans[JUDGED]
    )
    for reason, own in [*zip(STATES, spans, strict=True), ("too short a piece", ALL_TIME)]:
        rest = without(left, own)
        unjudged += [Unjudged(a, round(b - a, 3), reason) for a, b in without(left, rest)]
        left = rest
    dead = [f"left out as faulty, at least for a time: {listed(sorted(bad))}"] if bad else []
    return Detection(
        model=parts.name,
        seconds_evaluated=round(sum(stop - start for start, stop in spans[JUDGED]), 3),
        events=tuple(notice.seizure for notice in notices if notice.kind == "alarm_end"),
        unjudged=tuple(sorted(unjudged, key=lambda span: span.onset_s)),
        warnings=(*recording.warnings, *filtered, *dead),
        trained_on=parts.trained_on,
    )
