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
        sound = ~windows.faulty
        temporal = sound.reshape(-1, 2, PAIRS)[:, :, TEMPORAL].sum(axis=2)
        for row in np.flatnonzero((temporal >= FEWEST_TEMPORAL).all(axis=1)).tolist():
            features = windows.features[row]
            known = sound[row] & (self._counts >= FEWEST_WINDOWS)
            change = features[:, : LEVEL + 1].copy()
            change[:, SPECTRUM] -= self._spectra
            states[row] = self._state(known)
            # Until a channel has a baseline, it shows no change.
            target = change.copy()
            target[~known, SPECTRUM] = 0
            self._smoothed += (np.float32(SMOOTHING) * sound[row, :, None]) * (
                target - self._smoothed
            )
            changes[row, :, : LEVEL + 1], changes[row, :, SOUND] = self._smoothed, known
            if not windows.provoked[row]:
                self._learn(change[:, SPECTRUM], sound[row], known)
        return changes, states

    def _state(self, known: Flags) -> int:
        if known.reshape(2, PAIRS)[:, TEMPORAL].sum(axis=1).min() < FEWEST_TEMPORAL:
            return WAITING
        return JUDGED if self._windows >= SHORT_BELOW else SHORT_BASELINE

    def _learn(self, change: Singles, sound: Flags, known: Flags) -> None:
        counted = known.reshape(2, PAIRS)[:, TEMPORAL]
        theta = change[:, THETA].mean(axis=1).reshape(2, PAIRS)[:, TEMPORAL]
        is_raised = ((theta * counted).sum(axis=1) > RAISED * counted.sum(axis=1)).any()
        if is_raised:
            shares = known / np.float32(MEMORY_WHILE_RAISED)
        else:
            self._windows += 1
            self._counts += sound
            shares = sound / np.clip(self._counts, 1, MEMORY_WINDOWS)
        is_early = self._counts[:, None] <= PLAIN_WINDOWS
        self._spectra += shares[:, None] * np.where(is_early, change, np.clip(change, *STEP_LIMITS))
