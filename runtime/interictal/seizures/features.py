"""The features of a detector's windows. Each window is two steps, so neighbours overlap by half."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from interictal.bundle.graphs import FeatureGraph
from interictal.bundle.settings import Settings
from interictal.recording import Recording, Run
from interictal.recording.arrays import Flags, Floats, Indices, Singles
from interictal.recording.spans import ALL_TIME
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.faults import rejecting_faults
from interictal.usable.settings import QualitySettings
from interictal.usable.windows import Windows, join_windows


@dataclass(frozen=True)
class WindowFeatures:
    """`features` is ``(windows, features)``, and `faulty` is ``(windows, channels)``."""

    onsets_s: Floats
    features: Singles
    faulty: Flags

    def part(self, rows: slice) -> "WindowFeatures":
        return WindowFeatures(self.onsets_s[rows], self.features[rows], self.faulty[rows])


class StepPairer:
    """Joins each step of one run to the one before it, and measures the pair."""

    def __init__(self, graph: FeatureGraph, quality: QualitySettings) -> None:
        self._graph = graph
        self._rejecting = rejecting_faults(quality)
        self._last_step: Windows | None = None

    def push(self, steps: Windows) -> WindowFeatures | None:
        """None while the run has only one step."""
        if self._last_step is not None:
            steps = join_windows([self._last_step, steps])
        self._last_step = steps.part(slice(-1, None))
        if len(steps.counts) < 2:
            return None
        faulty = (steps.faults & self._rejecting) > 0
        all_channels = np.ones(steps.counts.shape[1], dtype=bool)
        return WindowFeatures(
            onsets_s=steps.onsets_s[:-1],
            features=self._graph.features(steps.counts, all_channels),
            faulty=faulty[:-1] | faulty[1:],
        )


def steps_by_run(
    preprocessing: Preprocessing, recording: Recording
) -> Iterator[tuple[Run, Iterator[Windows]]]:
    """Each unbroken run of a recording, with its filtered steps in batches."""
    montage = preprocessing.montage(recording.wiring, recording.channels)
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
