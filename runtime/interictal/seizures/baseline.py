"""Each window's features, as a change from the median of an earlier baseline."""

import numpy as np

from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags, Indices, Singles
from interictal.recording.median import median
from interictal.seizures.features import WindowFeatures, feature_channels
from interictal.usable.quality.faults import working_channels

# What became of a window. Only the first and the last are judged.
STATES = (
    "judged",
    "no baseline yet",
    "artefact",
    "artefact in the baseline",
    "judged against a short baseline",
)
JUDGED, WAITING, ARTEFACT, BAD_BASELINE, SHORT_BASELINE = range(5)


def is_judged(states: Indices) -> Flags:
    return (states == JUDGED) | (states == SHORT_BASELINE)


class Baseline:
    """The median of some windows. A channel that is faulty in most of them is dead."""

    def __init__(
        self,
        settings: Settings,
        features: Singles,
        faulty: Flags,
        channels_of_features: tuple[Indices, Indices],
    ) -> None:
        self.working = working_channels(faulty, settings.quality.max_dead_channels)
        clean = ~faulty[:, self.working].any(axis=1)
        self.usable = bool(clean.any() and 1 - clean.mean() <= settings.method.max_artefact_share)
        if not self.usable:
            features = features[:1]  # nothing will be judged, so any values serve
        elif not clean.all():
            features = features[clean]
        self._median = median(features, axis=0)

        # Coherence changes by a share of its median. Log power changes by a difference.
        first, second = channels_of_features
        is_power = first == second
        divisor = np.where(is_power, np.float32(1), np.maximum(self._median, np.float32(1e-3)))
        self._factor = (self.working[first] & self.working[second]) / divisor

    def changes(self, features: Singles, faulty: Flags) -> tuple[Singles, Indices]:
        """The changes, with 0 for every feature of a dead channel, and each window's state."""
        states = np.where(faulty[:, self.working].any(axis=1), ARTEFACT, JUDGED)
        if not self.usable:
            states[:] = BAD_BASELINE
        changes = (features - self._median) * self._factor
        return changes.astype(np.float32, copy=False), states


class RunningBaseline:
    """Compares the windows of one run with a baseline that follows them. It never looks ahead."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._channels = feature_channels(settings)
        self._features = np.empty((0, len(self._channels[0])), dtype=np.float32)
        self._faulty = np.empty((0, len(settings.signal.channels)), dtype=bool)
        self._windows_seen = 0
        self.baseline: Baseline | None = None

    def push(self, windows: WindowFeatures) -> tuple[Singles, Indices]:
        """The changes and the states of the run's next windows."""
        method, count = self._settings.method, len(windows.features)
        look_back = method.baseline + method.buffer
        self._features = np.concatenate([self._features[-look_back:], windows.features])
        no_baseline = windows.faulty | windows.provoked[:, None]
        self._faulty = np.concatenate([self._faulty[-look_back:], no_baseline])

        changes, states = np.zeros_like(windows.features), np.full(count, WAITING)
        done = max(0, look_back - self._windows_seen)
        while done < count:
            # A baseline serves `baseline_every` windows, and is then renewed.
            baseline_age = (self._windows_seen + done - look_back) % method.baseline_every
            if baseline_age == 0 or self.baseline is None:
                self.baseline = self._baseline_for(len(self._features) - count + done)
            rows = slice(done, done + method.baseline_every - baseline_age)
            changes[rows], states[rows] = self.baseline.changes(
                windows.features[rows], windows.faulty[rows]
            )
            done = rows.stop
        self._windows_seen += count
        return changes, states

    def _baseline_for(self, row: int) -> Baseline:
        method = self._settings.method
        buffer_start = row - method.buffer
        rows = slice(buffer_start - method.baseline, buffer_start - 1)  # the last would overlap it
        return Baseline(self._settings, self._features[rows], self._faulty[rows], self._channels)
