"""The real EEG to learn from, as the runtime's own front end gives it."""

import math
from dataclasses import dataclass

import numpy as np

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Flags, Singles
from interictal.recording.spans import ALL_TIME, union, without
from interictal.screen.layout import RING, find_layout, side_weights
from interictal.screen.method import PAGE_S, SFREQ, STEP_S
from interictal.screen.pages import working_places
from interictal.screen.screener import step_cutter
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.windows import WindowRange, join_windows
from interictal_training.fitting.averaging import evenly_spaced
from interictal_training.methods.screen.learning.marks import Mark
from interictal_training.methods.screen.learning.people import MarkedEntry

_MOST_STEPS = 24  # of one excerpt: two minutes, or a megabyte
_MOST_UNMARKED = 5  # excerpts of one recording


@dataclass(frozen=True, eq=False)
class Excerpt:
    """`uv` is ``(places, samples)``, each against the mean of its side. Marks count from its start.

    If it `is_quiet`, it holds nothing but what is marked. Otherwise it holds no unmarked seizure,
    but may well hold spikes and patterns that nobody marked.
    """

    uv: Singles
    working: Flags
    marks: tuple[Mark, ...]
    is_quiet: bool
    subject: str
    site: str

    @property
    def duration_s(self) -> float:
        return self.uv.shape[1] / SFREQ


def excerpts_of(item: MarkedEntry, preprocessing: Preprocessing, most: int) -> list[Excerpt]:
    """Of a long recording it keeps at `most` so many with marks, and a few without."""
    recording, marks = item.read(), item.marks
    layout = find_layout(recording.wiring)
    cutter = step_cutter(preprocessing, layout, recording.channels)
    tests = recording.marked.spans("calibration", "impedance")
    # A seizure without an end may go on for minutes beyond the time that is taken as marked.
    unended = [p.span for p in recording.marked.periods if p.subject == "seizure" and p.guessed]
    unsure = without(union(unended), union((mark.onset_s, mark.stop_s) for mark in marks))
    marked, unmarked = [], []
    for whole in cutter.ranges(recording.runs, without(ALL_TIME, union(tests + unsure))):
        for part in _in_parts(whole):
            start_s = part.run.onset_s + part.first / SFREQ
            stop_s = start_s + part.count * STEP_S
            inside = [m.moved(start_s) for m in marks if m.onset_s < stop_s and m.stop_s > start_s]
            if inside:
                marked.append((part, tuple(inside)))
            else:
                unmarked.append((part, ()))

    excerpts = []
    for part, its_marks in [
        *evenly_spaced(marked, most),
        *evenly_spaced(unmarked, min(most, _MOST_UNMARKED)),
    ]:
        steps = join_windows(cutter.cut(recording.read_uv, [part]))
        working = working_places(steps.faults, layout.present).mean(axis=0) > 0.5
        if working.reshape(2, RING).sum(axis=1).min() >= 2:
            counts = np.hstack(list(steps.counts))
            uv = side_weights(tuple(working.tolist())) @ counts / COUNTS_PER_UV
            excerpts.append(
                Excerpt(
                    uv.astype(np.float32),
                    working,
                    its_marks,
                    item.is_quiet,
                    item.entry.subject,
                    item.site,
                )
            )
    return excerpts


def _in_parts(whole: WindowRange) -> list[WindowRange]:
    if whole.count * STEP_S < PAGE_S:
        return []
    parts = np.array_split(np.arange(whole.count), math.ceil(whole.count / _MOST_STEPS))
    return [
        WindowRange(whole.run, whole.first + int(steps[0]) * STEP_S * SFREQ, len(steps))
        for steps in parts
    ]
