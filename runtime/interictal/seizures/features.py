"""The features of a detector's windows. Each window is two steps, so neighbours overlap by half."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from interictal.bundle.graphs import FeatureGraph
from interictal.bundle.settings import Settings
from interictal.frontend.montage import Montage, from_paths
from interictal.recording import Recording, Run
from interictal.recording.arrays import Flags, Floats, Indices, Singles
from interictal.recording.electrodes import Wiring
from interictal.recording.marks.meaning import ACTIVATIONS
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.source import Channel
from interictal.recording.spans import ALL_TIME, Span, touches, union
from interictal.seizures.rhythm.layout import MOST_ABSENT
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.faults import rejecting_faults
from interictal.usable.windows import Windows, join_windows


@dataclass(frozen=True)
class WindowFeatures:
    """`features` is ``(windows, ...)``, and `faulty` is ``(windows, channels)``.

    `provoked` flags the windows in an activation, which are judged but are never a baseline.
    """

    onsets_s: Floats
    features: Singles
    faulty: Flags
    provoked: Flags

    def part(self, rows: slice) -> "WindowFeatures":
        return WindowFeatures(
            self.onsets_s[rows], self.features[rows], self.faulty[rows], self.provoked[rows]
        )


class StepPairer:
    """Joins each step of one run to the one before it, and measures the pair."""

    def __init__(
        self,
        graph: FeatureGraph,
        settings: Settings,
        montage: Montage,
        marked: Marked | None = None,
    ) -> None:
        self._graph = graph
        self._rejecting = rejecting_faults(settings.quality)
        self._window_s = 2 * settings.signal.window_s
        self._absent = np.zeros(montage.outputs, dtype=bool)
        if not montage.reference:
            self._absent = np.count_nonzero(montage.carries, axis=1) == 0
        self._tests = marked.not_eeg() if marked else []
        self._activations = never_a_baseline(marked) if marked else []
        self._last_step: Windows | None = None

    def push(self, steps: Windows) -> WindowFeatures | None:
        """None while the run has only one step."""
        if self._last_step is not None:
            steps = join_windows([self._last_step, steps])
        self._last_step = steps.part(slice(-1, None))
        if len(steps.counts) < 2:
            return None
        onsets_s, faulty = steps.onsets_s[:-1], (steps.faults & self._rejecting) > 0
        in_a_test = touches(self._tests, onsets_s, self._window_s)
        all_channels = np.ones(steps.counts.shape[1], dtype=bool)
        return WindowFeatures(
            onsets_s=onsets_s,
            features=self._graph.features(steps.counts, all_channels),
            faulty=faulty[:-1] | faulty[1:] | self._absent | in_a_test[:, None],
            provoked=touches(self._activations, onsets_s, self._window_s),
        )


def never_a_baseline(marked: Marked) -> list[Span]:
    return union([*marked.spans(*ACTIVATIONS, RECOVERY), *marked.by_reader("seizure")])


def detector_montage(
    settings: Settings, preprocessing: Preprocessing, wiring: Wiring, channels: Sequence[Channel]
) -> Montage:
    """The rhythm detector does without a few channels, which then count as faulty throughout."""
    if settings.method.detector == "rhythm":
        paths = [wiring.path(*name.split("-")) or {} for name in settings.signal.channels]
        if sum(not path for path in paths) <= MOST_ABSENT:
            montage = from_paths(settings.signal.channels, paths)
            preprocessing.check_rates(montage, channels)
            return montage
    return preprocessing.montage(wiring, channels)


def steps_by_run(
    preprocessing: Preprocessing, montage: Montage, recording: Recording
) -> Iterator[tuple[Run, Iterator[Windows]]]:
    """Each unbroken run of a recording, with its filtered steps in batches."""
    cutter = preprocessing.cutter(montage, recording.channels)
    for whole_run in cutter.ranges(recording.runs, ALL_TIME):
        yield whole_run.run, cutter.cut(recording.read_uv, [whole_run])


def feature_channels(settings: Settings) -> tuple[Indices, Indices]:
    """The two channels of each feature: band by band for the pairs, then the same for power."""
    channels, bands = len(settings.signal.channels), len(settings.method.bands_hz)
    first, second = (np.tile(side, bands) for side in np.triu_indices(channels, 1))
    if settings.method.power:
        single_channels = np.tile(np.arange(channels), bands)
        return np.append(first, single_channels), np.append(second, single_channels)
    return first, second
