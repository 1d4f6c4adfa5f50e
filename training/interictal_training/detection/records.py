"""A cohort's recordings and clips as runs of changes from a baseline, with their seizures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from interictal.detection.changes import (
    JUDGED,
    Baseline,
    Frames,
    RunningBaseline,
    Singles,
    feature_channels,
)
from interictal.errors import InterictalError
from interictal.recording.source import Floats
from interictal.settings import Settings
from interictal.usable.spans import Span
from interictal_training.cohort import Entry
from interictal_training.cohort.sample import Sample

TOLERANCE_S = 60.0  # the paper counts an alarm this near a seizure as true
_SIDES = {"left": "left", "l": "left", "right": "right", "r": "right", "": ""}
_OTHER_BASELINES = 2


@dataclass(frozen=True)
class Record:
    """One unbroken run of windows. `fresh` is false if its EEG is also in another record."""

    subject: str
    onsets_s: Floats
    changes: Singles
    judged: NDArray[np.bool_]
    seizures: list[Span]
    side: str
    window_s: float
    continuous: bool
    fresh: bool = True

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


def side_of(entry: Entry) -> str:
    if (side := entry.columns.get("side", "")) not in _SIDES:
        raise InterictalError(f"{entry.path}: side must be left, right or empty, not {side!r}")
    return _SIDES[side]


def baseline_entries(entries: Sequence[Entry]) -> list[Entry]:
    """The clips' baselines, as recordings to measure."""
    own = {
        e.baseline: replace(e, path=e.baseline, baseline=None, events=None)
        for e in entries
        if e.baseline
    }
    listed = {entry.path for entry in entries}
    return [entry for path, entry in own.items() if path not in listed]


def make_records(settings: Settings, samples: Sequence[Sample]) -> list[Record]:
    by_path = {sample.entry.path: sample for sample in samples}
    baselines = {s.entry.baseline: s.entry.subject for s in samples if s.entry.baseline in by_path}
    records: list[Record] = []
    for sample in by_path.values():
        if sample.entry.baseline in by_path:
            records += _clip(settings, sample, by_path[sample.entry.baseline])
        elif sample.entry.baseline is None and sample.entry.path not in baselines:
            for frames in _runs(settings, sample):
                changes, states = RunningBaseline(settings).push(frames)
                records.append(_record(settings, sample, frames, changes, states, continuous=True))
    for subject in dict.fromkeys(baselines.values()):
        own = [by_path[path] for path, whose in baselines.items() if whose == subject and path]
        records += _seizure_free(settings, own)
    return records


def _clip(settings: Settings, sample: Sample, baseline: Sample) -> Iterator[Record]:
    """A clip without seizure annotations is all seizure if it has a side."""
    for frames in _runs(settings, sample):
        record = _against(settings, sample, frames, _whole(baseline))
        unmarked = not sample.measurement.notes["seizures"] and record.side
        yield replace(record, seizures=[(0.0, sample.duration_s)]) if unmarked else record


def _seizure_free(settings: Settings, baselines: list[Sample]) -> Iterator[Record]:
    """One subject's baselines as negatives: each half against the other, and against other days.

    A seizure clip is far from its baseline. Without the second kind, a detector could learn that.
    """
    for index, sample in enumerate(baselines):
        whole = _whole(sample)
        middle = len(whole.features) // 2
        halves = [_part(whole, rows) for rows in (slice(middle), slice(middle + 1, None))]
        for test, other in (halves, halves[::-1]) if middle > 1 else ():
            yield _against(settings, sample, test, other)
        for other_day in (baselines[index + 1 :] + baselines[:index])[:_OTHER_BASELINES]:
            yield replace(_against(settings, sample, whole, _whole(other_day)), fresh=False)


def _against(settings: Settings, sample: Sample, frames: Frames, earlier: Frames) -> Record:
    baseline = Baseline(settings, earlier.features, earlier.faulty, feature_channels(settings))
    changes, states = baseline.changes(frames.features, frames.faulty)
    return _record(settings, sample, frames, changes, states, continuous=False)


def _record(
    settings: Settings,
    sample: Sample,
    frames: Frames,
    changes: Singles,
    states: NDArray[np.intp],
    continuous: bool,
) -> Record:
    window_s, onsets_s = 2 * settings.signal.window_s, frames.onsets_s
    start_s, end_s = float(onsets_s[0]), float(onsets_s[-1]) + window_s
    marked = sample.measurement.notes["seizures"]
    seizures = [(max(a, start_s), min(b, end_s)) for a, b in marked if b > start_s and a < end_s]
    subject, side = sample.entry.subject, side_of(sample.entry)
    return Record(
        subject, onsets_s, changes, states == JUDGED, seizures, side, window_s, continuous
    )


def _whole(sample: Sample) -> Frames:
    measurement = sample.measurement
    return Frames(measurement.onsets_s, measurement.features, measurement.faults > 0)


def _part(frames: Frames, rows: slice) -> Frames:
    return Frames(frames.onsets_s[rows], frames.features[rows], frames.faulty[rows])


def _runs(settings: Settings, sample: Sample) -> Iterator[Frames]:
    whole = _whole(sample)
    breaks = 1 + np.flatnonzero(np.diff(whole.onsets_s) > 1.5 * settings.signal.window_s)
    for start, stop in zip([0, *breaks], [*breaks, None], strict=True):
        yield _part(whole, slice(start, stop))
