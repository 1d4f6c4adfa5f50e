"""Each window's features, as a change from the median of an earlier baseline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from interictal.frontend.montage import Flags
from interictal.measurement import Extractor
from interictal.recording.source import Floats
from interictal.settings import Settings
from interictal.usable import quality
from interictal.usable.windows import Windows

Singles = NDArray[np.float32]

# What became of a window. Only the first is judged.
STATES = ("judged", "no baseline yet", "artefact", "artefact in the baseline")
JUDGED, WAITING, ARTEFACT, BAD_BASELINE = range(4)


@dataclass(frozen=True)
class Frames:
    """Overlapping windows: ``(windows, features)``, and which channels are faulty in each."""

    onsets_s: Floats
    features: Singles
    faulty: Flags


class Framer:
    """Joins each step of one run to the one before it, and measures the pair."""

    def __init__(self, extractor: Extractor) -> None:
        self._extractor = extractor
        self._last: Windows | None = None

    def push(self, steps: Windows) -> Frames | None:
        onsets_s, counts, faults = steps.onsets_s, steps.counts, steps.faults
        if last := self._last:
            onsets_s = np.concatenate([last.onsets_s[-1:], onsets_s])
            counts = np.concatenate([last.counts[-1:], counts])
            faults = np.concatenate([last.faults[-1:], faults])
        self._last = steps
        if len(counts) < 2:
            return None
        faulty = (faults & quality.rejecting(self._extractor.settings.quality)) > 0
        features = self._extractor.features(counts, np.ones(counts.shape[1], dtype=bool))
        return Frames(onsets_s[:-1], features, faulty[:-1] | faulty[1:])


def feature_channels(settings: Settings) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The two channels of each feature: band by band for the pairs, then the same for power."""
    size, bands = len(settings.signal.channels), len(settings.method.bands_hz)
    alone = np.tile(np.arange(size), bands * settings.method.power)
    first, second = (np.append(np.tile(side, bands), alone) for side in np.triu_indices(size, 1))
    return first, second


class Baseline:
    """The median of some windows. A channel that is faulty in most of them is bad."""

    def __init__(
        self,
        settings: Settings,
        features: Singles,
        faulty: Flags,
        channels: tuple[NDArray[np.intp], NDArray[np.intp]],
    ) -> None:
        self.live = quality.live_channels(faulty, settings.quality.max_dead_channels)
        sound = ~faulty[:, self.live].any(axis=1)
        self.usable = bool(sound.any() and 1 - sound.mean() <= settings.method.max_artefact_share)
        rows = slice(None) if sound.all() else sound if self.usable else slice(1)
        ascending = features[rows].T.copy()
        ascending.sort()  # several times as fast as numpy.median
        count = ascending.shape[1]
        self._median = (ascending[:, (count - 1) // 2] + ascending[:, count // 2]) / 2
        # Coherence changes by a share of its median. Log power changes by a difference.
        first, second = channels
        relative = np.where(
            first == second, np.float32(1), np.maximum(self._median, np.float32(1e-3))
        )
        self._factor = (self.live[first] & self.live[second]) / relative

    def changes(self, features: Singles, faulty: Flags) -> tuple[Singles, NDArray[np.intp]]:
        """The changes, with 0 for every feature of a bad channel, and each window's state."""
        states = np.where(faulty[:, self.live].any(axis=1), ARTEFACT, JUDGED)
        if not self.usable:
            states[:] = BAD_BASELINE
        return ((features - self._median) * self._factor).astype(np.float32, copy=False), states


class RunningBaseline:
    """Compares the windows of one run with a baseline that follows them. It never looks ahead."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._channels = settings, feature_channels(settings)
        self._features = np.empty((0, len(self._channels[0])), dtype=np.float32)
        self._faulty = np.empty((0, len(settings.signal.channels)), dtype=bool)
        self._seen = 0
        self.baseline: Baseline | None = None

    def push(self, frames: Frames) -> tuple[Singles, NDArray[np.intp]]:
        method = self._settings.method
        back = method.baseline + method.buffer
        self._features = features = np.concatenate([self._features[-back:], frames.features])
        self._faulty = faulty = np.concatenate([self._faulty[-back:], frames.faulty])
        count = len(frames.features)
        changes, states = np.zeros_like(frames.features), np.full(count, WAITING)
        done = max(0, back - self._seen)
        while done < count:
            row, since = (
                len(features) - count + done,
                (self._seen + done - back) % method.baseline_every,
            )
            if since == 0 or self.baseline is None:
                rows = slice(row - back, row - method.buffer - 1)  # those wholly in the baseline
                self.baseline = Baseline(
                    self._settings, features[rows], faulty[rows], self._channels
                )
            part = slice(done, done + method.baseline_every - since)
            changes[part], states[part] = self.baseline.changes(
                frames.features[part], frames.faulty[part]
            )
            done = part.stop
        self._seen += count
        return changes, states
