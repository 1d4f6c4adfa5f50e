"""A cohort's recordings and clips as runs of changes from a baseline, with their seizures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.settings import Settings
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats, Singles
from interictal.recording.spans import Span, touches
from interictal.seizures.baseline import JUDGED, Baseline, RunningBaseline
from interictal.seizures.features import WindowFeatures, feature_channels
from interictal_training.cohort import CohortEntry
from interictal_training.measuring.measured import MeasuredRecording

TOLERANCE_S = 60.0  # the paper counts an alarm this near a seizure as true
_SIDES = {"left": "left", "l": "left", "right": "right", "r": "right", "": ""}
_OTHER_BASELINES = 2


@dataclass(frozen=True)
class DetectorRun:
    """One unbroken run of windows. `fresh` is false if its EEG is also in another run."""

    subject: str
    onsets_s: Floats
    changes: Singles
    judged: NDArray[np.bool_]
    seizures: list[Span]
    side: str
    window_s: float
    continuous: bool
    fresh: bool = True
    entry: CohortEntry | None = None  # for its traces

    @cached_property
    def ictal(self) -> NDArray[np.bool_]:
        """The judged windows that lie wholly in a seizure."""
        return self.judged & self._within(0.0, -self.window_s)

    @cached_property
    def quiet(self) -> NDArray[np.bool_]:
        """The judged windows in which an alarm would be false."""
        return self.judged & ~self._within(-TOLERANCE_S - self.window_s, TOLERANCE_S)

    def _within(self, early_s: float, late_s: float) -> NDArray[np.bool_]:
        inside = np.zeros(len(self.onsets_s), dtype=bool)
        for start, stop in self.seizures:
            inside |= (self.onsets_s >= start + early_s) & (self.onsets_s <= stop + late_s)
        return inside


def side_of(entry: CohortEntry) -> str:
    if (side := entry.columns.get("side", "")) not in _SIDES:
        raise InterictalError(f"{entry.path}: side must be left, right or empty, not {side!r}")
    return _SIDES[side]


def baseline_entries(entries: Sequence[CohortEntry]) -> list[CohortEntry]:
    """The clips' baselines, as recordings to measure."""
    by_path = {
        e.baseline: replace(e, path=e.baseline, baseline=None, events=None)
        for e in entries
        if e.baseline
    }
    listed = {entry.path for entry in entries}
    return [entry for path, entry in by_path.items() if path not in listed]


def make_runs(settings: Settings, recordings: Sequence[MeasuredRecording]) -> list[DetectorRun]:
    by_path = {recording.entry.path: recording for recording in recordings}
    baselines = {
        s.entry.baseline: s.entry.subject for s in recordings if s.entry.baseline in by_path
    }
    runs: list[DetectorRun] = []
    for recording in by_path.values():
        if recording.entry.baseline in by_path:
            runs += _clip(settings, recording, by_path[recording.entry.baseline])
        elif recording.entry.baseline is None and recording.entry.path not in baselines:
            for windows in unbroken_parts(settings, recording):
                changes, states = RunningBaseline(settings).push(windows)
                runs.append(
                    _detector_run(settings, recording, windows, changes, states, continuous=True)
                )
    for subject in dict.fromkeys(baselines.values()):
        subjects_baselines = [
            by_path[path] for path, whose in baselines.items() if whose == subject and path
        ]
        runs += _seizure_free(settings, subjects_baselines)
    return runs


def _clip(
    settings: Settings, recording: MeasuredRecording, baseline: MeasuredRecording
) -> Iterator[DetectorRun]:
    """A clip without seizure annotations is all seizure if it has a side."""
    for windows in unbroken_parts(settings, recording):
        run = _against(settings, recording, windows, whole(baseline))
        unmarked = not recording.measurement.details["seizures"] and run.side
        yield replace(run, seizures=[(0.0, recording.duration_s)]) if unmarked else run


def _seizure_free(settings: Settings, baselines: list[MeasuredRecording]) -> Iterator[DetectorRun]:
    """One subject's baselines as negatives: each half against the other, and against other days.

    A seizure clip is far from its baseline. Without the second kind, a detector could learn that.
    """
    for index, recording in enumerate(baselines):
        windows = whole(recording)
        middle = len(windows.features) // 2
        halves = [windows.part(rows) for rows in (slice(middle), slice(middle + 1, None))]
        for test, other in (halves, halves[::-1]) if middle > 1 else ():
            yield _against(settings, recording, test, other)
        for other_day in (baselines[index + 1 :] + baselines[:index])[:_OTHER_BASELINES]:
            yield replace(_against(settings, recording, windows, whole(other_day)), fresh=False)


def _against(
    settings: Settings,
    recording: MeasuredRecording,
    windows: WindowFeatures,
    earlier: WindowFeatures,
) -> DetectorRun:
    baseline = Baseline(settings, earlier.features, earlier.faulty, feature_channels(settings))
    changes, states = baseline.changes(windows.features, windows.faulty)
    return _detector_run(settings, recording, windows, changes, states, continuous=False)


def _detector_run(
    settings: Settings,
    recording: MeasuredRecording,
    windows: WindowFeatures,
    changes: Singles,
    states: NDArray[np.intp],
    continuous: bool,
) -> DetectorRun:
    window_s, onsets_s = 2 * settings.signal.window_s, windows.onsets_s
    start_s, end_s = float(onsets_s[0]), float(onsets_s[-1]) + window_s
    marked = recording.measurement.details["seizures"]
    seizures = [(max(a, start_s), min(b, end_s)) for a, b in marked if b > start_s and a < end_s]
    subject, side = recording.entry.subject, side_of(recording.entry)
    return DetectorRun(
        subject=subject,
        onsets_s=onsets_s,
        changes=changes,
        judged=states == JUDGED,
        seizures=seizures,
        side=side,
        window_s=window_s,
        continuous=continuous,
        entry=recording.entry,
    )


def whole(recording: MeasuredRecording) -> WindowFeatures:
    measurement = recording.measurement
    provoked = touches(measurement.details["activations"], measurement.onsets_s, 2.0)
    return WindowFeatures(
        measurement.onsets_s, measurement.features, measurement.faults > 0, provoked
    )


def unbroken_parts(settings: Settings, recording: MeasuredRecording) -> Iterator[WindowFeatures]:
    windows = whole(recording)
    breaks = 1 + np.flatnonzero(np.diff(windows.onsets_s) > 1.5 * settings.signal.window_s)
    for start, stop in zip([0, *breaks], [*breaks, None], strict=True):
        yield windows.part(slice(start, stop))
