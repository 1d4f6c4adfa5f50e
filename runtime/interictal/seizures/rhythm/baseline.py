"""A baseline that follows the spectrum of each channel, and needs no store of past windows."""

import numpy as np

from interictal.recording.arrays import Flags, Indices, Singles
from interictal.seizures.baseline import ARTEFACT, JUDGED, SHORT_BASELINE, WAITING
from interictal.seizures.features import WindowFeatures
from interictal.seizures.rhythm.layout import (
    CHANNELS,
    COLUMNS,
    FEWEST_TEMPORAL,
    LEVEL,
    PAIRS,
    SOUND,
    SPECTRUM,
    TEMPORAL,
    THETA,
)

FEWEST_WINDOWS = 29  # which span 30 s
SHORT_BELOW = 120
MEMORY_WINDOWS = 180
PLAIN_WINDOWS = 6  # the first ones count in full. Later ones are limited, as in a median
STEP_LIMITS = (-2.5, 2.0)
# While either side's theta is raised by this much, the baseline takes an hour to follow. So a long
# seizure does not become its own baseline.
RAISED, MEMORY_WHILE_RAISED = 0.8, 3600
SMOOTHING = 0.25


class FollowingBaseline:
    """It never looks ahead, and it outlasts gaps and artefacts."""

    def __init__(self) -> None:
        self._spectra = np.zeros((len(CHANNELS), SPECTRUM.stop), dtype=np.float32)
        self._counts = np.zeros(len(CHANNELS), dtype=np.float32)
        self._windows = 0
        self._smoothed = np.zeros((len(CHANNELS), LEVEL + 1), dtype=np.float32)

    def after_gap(self) -> None:
        self._smoothed[:, SPECTRUM] = 0

    def push(self, windows: WindowFeatures) -> tuple[Singles, Indices]:
        """Each window's smoothed changes, and its state."""
        changes = np.zeros((len(windows.features), len(CHANNELS), COLUMNS), dtype=np.float32)
        states = np.full(len(changes), ARTEFACT)
        rows = np.flatnonzero(_has_both_temples(~windows.faulty))
        sound, targets = ~windows.faulty[rows], windows.features[rows, :, : LEVEL + 1]

        known = np.empty_like(sound)  # the sound channels that have a baseline
        is_short = np.empty(len(rows), dtype=bool)
        for index, is_provoked in enumerate(windows.provoked[rows].tolist()):
            known[index] = sound[index] & (self._counts >= FEWEST_WINDOWS)
            is_short[index] = self._windows < SHORT_BELOW
            change = targets[index, :, SPECTRUM] - self._spectra
            targets[index, :, SPECTRUM] = change
            if not is_provoked:
                self._learn(change, sound[index], known[index])

        targets[~known, SPECTRUM] = 0  # until a channel has a baseline, it shows no change
        changes[rows, :, : LEVEL + 1] = self._smooth(targets, sound)
        changes[rows, :, SOUND] = known
        judged = np.where(is_short, SHORT_BASELINE, JUDGED)
        states[rows] = np.where(_has_both_temples(known), judged, WAITING)
        return changes, states

    def _smooth(self, targets: Singles, sound: Flags) -> Singles:
        """Move a share of the way to each window's target. A faulty channel stays where it was."""
        smoothed = np.empty_like(targets)
        for index, shares in enumerate(np.float32(SMOOTHING) * sound[..., None]):
            self._smoothed += shares * (targets[index] - self._smoothed)
            smoothed[index] = self._smoothed
        return smoothed

    def _learn(self, change: Singles, sound: Flags, known: Flags) -> None:
        if _is_raised(change, known):
            shares = known / np.float32(MEMORY_WHILE_RAISED)
        else:
            self._windows += 1
            self._counts += sound
            shares = sound / _within(self._counts, 1, MEMORY_WINDOWS)
        step = _within(change, *STEP_LIMITS)
        np.copyto(step, change, where=self._counts[:, None] <= PLAIN_WINDOWS)
        self._spectra += shares[:, None] * step


def _has_both_temples(channels: Flags) -> Flags:
    """For each window of ``(windows, channels)``, whether each side has enough temporal pairs."""
    temporal = channels.reshape(-1, 2, PAIRS)[:, :, TEMPORAL].sum(axis=2)
    return (temporal >= FEWEST_TEMPORAL).all(axis=1)


def _is_raised(change: Singles, known: Flags) -> bool:
    """Whether the mean rise of theta in either side's temporal pairs is above `RAISED`."""
    rises = (change[:, THETA].sum(axis=1) / (THETA.stop - THETA.start)).tolist()
    is_known = known.tolist()
    for first in (0, PAIRS):
        temporal = range(first + TEMPORAL.start, first + TEMPORAL.stop)
        counted = [rises[channel] for channel in temporal if is_known[channel]]
        if sum(counted) > RAISED * len(counted):
            return True
    return False


def _within(values: Singles, low: float, high: float) -> Singles:
    """`numpy.clip`, without the checks that take longer than the work on one window."""
    return np.minimum(np.maximum(values, low), high)
