"""A cohort's recordings and clips as the rhythm detector meets them, each after its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.recording.spans import Span, touches, union
from interictal.seizures.baseline import is_judged
from interictal.seizures.rhythm.baseline import FollowingBaseline
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.methods.coherence_seizure.rhythm import graphs
from interictal_training.methods.coherence_seizure.runs import (
    TOLERANCE_S,
    side_of,
    unbroken_parts,
    whole,
)
from interictal_training.simulation.artefacts import PLANTED_S, RHYTHMS

_FOLLOWING_WINDOWS = 120


@dataclass(frozen=True)
class RhythmRun:
    """`measures` is ``(judged windows, sides, measures)``.

    `source` is the site, or for a simulated artefact its name. `fresh` is false if the run's EEG
    is also in another run.
    """

    subject: str
    source: str
    onsets_s: Floats
    measures: Singles
    seizures: list[Span]
    side: str
    is_planted: bool = False
    fresh: bool = True

    @property
    def is_simulated_seizure(self) -> bool:
        return self.is_planted and bool(self.seizures)

    @cached_property
    def quiet(self) -> Flags:
        """The windows in which an alarm would be false."""
        near = union((start - TOLERANCE_S, stop + TOLERANCE_S) for start, stop in self.seizures)
        return ~touches(near, self.onsets_s, 2.0)

    def during(self, seizure: Span) -> Flags:
        return (self.onsets_s >= seizure[0]) & (self.onsets_s < seizure[1])


def make_runs(settings: Settings, recordings: Sequence[MeasuredRecording]) -> list[RhythmRun]:
    """A clip's baseline may be hours earlier, and a detector could learn just that.

    So each seizure-free recording also follows another of the same person.
    """
    maker = _RunMaker(settings, Graph(graphs.measures_graph(), "the measures"))
    real = {r.entry.path: r for r in recordings if not r.entry.artefact}
    runs = [maker.run(r, None) for r in recordings if r.entry.artefact]
    seizure_free: dict[str, list[MeasuredRecording]] = {}
    for recording in real.values():
        baseline = recording.entry.baseline
        if baseline is None or baseline in real:
            runs.append(maker.run(recording, real[baseline] if baseline else None))
            if not runs[-1].seizures:
                seizure_free.setdefault(recording.entry.subject, []).append(recording)
    for of_subject in seizure_free.values():
        if len(of_subject) > 1:
            for earlier, later in pairwise([*of_subject, of_subject[0]]):
                runs.append(maker.run(later, earlier, fresh=False))
    return runs


@dataclass(frozen=True)
class _RunMaker:
    settings: Settings
    graph: Graph

    def run(
        self, recording: MeasuredRecording, after: MeasuredRecording | None, fresh: bool = True
    ) -> RhythmRun:
        baseline, entry = FollowingBaseline(), recording.entry
        if after:
            baseline.push(whole(after))
        onsets_s, measures = [], []
        for windows in unbroken_parts(self.settings, recording):
            windows = windows if fresh else windows.part(slice(_FOLLOWING_WINDOWS))
            baseline.after_gap()
            changes, states = baseline.push(windows)
            kept = is_judged(states)
            if entry.artefact:
                kept &= windows.onsets_s >= PLANTED_S[0] - 1
            onsets_s.append(windows.onsets_s[kept])
            measures.append(self.graph.run({"features": changes})["measures"][kept])
        seizures = [(start, stop) for start, stop in recording.measurement.details["seizures"]]
        if entry.baseline and side_of(entry) and not seizures:
            seizures = [(0.0, recording.duration_s)]  # a clip with a side is all seizure
        side = side_of(entry)
        if entry.artefact in RHYTHMS:
            seizures, side = [PLANTED_S], entry.artefact
        return RhythmRun(
            subject=entry.subject,
            source=entry.artefact or entry.columns.get("site") or "the patients' site",
            onsets_s=np.concatenate(onsets_s),
            measures=np.concatenate(measures),
            seizures=seizures,
            side=side,
            is_planted=bool(entry.artefact),
            fresh=fresh,
        )
