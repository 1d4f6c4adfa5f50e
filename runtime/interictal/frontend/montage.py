"""Derive a model's montage from the channels that a recording has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.errors import RefusalError, listed
from interictal.frontend.fixed_point import round_and_saturate, saturate
from interictal.frontend.settings import SignalSettings
from interictal.recording.arrays import Flags, Floats
from interictal.recording.electrodes import Wiring
from interictal.recording.positions import STAND_INS


@dataclass(frozen=True, eq=False)
class Montage:
    """Signals as weighted sums of a recording's `sources` channels.

    `weights` is ``(signals, sources)``, in whole numbers that are shifted right by `shift`.
    `carries` marks the sources whose faults spoil each signal. The first `outputs` signals are
    the model's channels; the mean of the `reference` signals, if any, is taken from them.
    """

    names: tuple[str, ...]
    sources: tuple[int, ...]
    weights: Floats
    carries: Flags
    outputs: int
    reference: tuple[int, ...] = ()
    shift: int = 0

    def derive(self, counts: Floats, rows: list[int]) -> Floats:
        """What the sources `rows`, given as ``(rows, samples)``, contribute to each signal."""
        weights = self.weights[:, rows]
        if self.shift:
            return round_and_saturate((weights * 2.0**-self.shift) @ counts)
        # Most signals are one channel, or one less another. Those need no matrix product.
        first, second = weights.argmax(axis=1), weights.argmin(axis=1)
        channels = np.eye(len(rows))
        if np.array_equal(weights, channels[first]):
            return counts.take(first, axis=0)
        if np.array_equal(weights, channels[first] - channels[second]):
            differences = counts.take(first, axis=0)
            differences -= counts.take(second, axis=0)
            return saturate(differences)
        return saturate(weights @ counts)

    def rereference(self, windows: Floats, clean: Flags) -> Floats:
        """The outputs of ``(windows, signals, samples)``, against the reference's clean signals.

        A faulty signal stays out of that window's mean, so its fault reaches no other channel.
        """
        if not self.reference:
            return windows
        members = np.zeros((len(windows), 1, windows.shape[1]))
        members[:, 0, self.reference] = clean[:, self.reference]
        count = np.maximum(members.sum(axis=2, keepdims=True), 1)
        # The quotient is a whole number or far from one, so rounding it does not move its floor.
        rounded_mean = np.floor((2 * members @ windows + count) / (2 * count))
        return saturate(windows[:, : self.outputs] - rounded_mean)


def derive_montage(wiring: Wiring, signal: SignalSettings) -> Montage:
    """The montage that `signal` asks for. A refusal continues a sentence about the model."""
    recorded_as = _find_electrodes(wiring, signal.electrodes)
    names = tuple(dict.fromkeys(signal.channels + signal.averaged))
    paths, unlinked = [], []
    for name in names:
        if signal.averaged:
            plus, minus = recorded_as[name], wiring.hub(recorded_as[signal.averaged[0]])
        else:
            plus, minus = (recorded_as[electrode] for electrode in name.split("-"))
        path = wiring.path(plus, minus)
        if path is None:
            unlinked.append(name)
        else:
            paths.append(path)
    if unlinked:
        raise RefusalError(
            f"needs {listed(unlinked)}, which this recording's channels cannot give: no shared "
            "reference or bipolar chain links those electrodes to each other"
        )
    reference = tuple(names.index(name) for name in signal.averaged)
    return from_paths(names, paths, len(signal.channels), reference)


def can_derive(wiring: Wiring, signal: SignalSettings) -> bool:
    try:
        derive_montage(wiring, signal)
    except RefusalError:
        return False
    return True


def _find_electrodes(wiring: Wiring, needed: Sequence[str]) -> dict[str, str]:
    """For each electrode that is needed, the recording's own: the same one, or its stand-in."""
    recorded_as, missing = {}, []
    for name in needed:
        if name in wiring.electrodes:
            recorded_as[name] = name
        elif STAND_INS.get(name) in wiring.electrodes:
            recorded_as[name] = STAND_INS[name]
        else:
            missing.append(name)
    if missing:
        has = f"it has {listed(wiring.electrodes)}"
        if not wiring.electrodes:
            has = "none of its labels names an electrode; see --channels"
        raise RefusalError(f"needs {listed(missing, 20)}, which this recording lacks ({has})")
    return recorded_as


def from_paths(
    names: Sequence[str],
    paths: Sequence[dict[int, int]],
    outputs: int | None = None,
    reference: tuple[int, ...] = (),
) -> Montage:
    """A montage whose signals are signed sums of channels."""
    sources = tuple(sorted({channel for path in paths for channel in path}))
    weights = np.array([[path.get(channel, 0) for channel in sources] for path in paths], float)
    return Montage(
        names=tuple(names),
        sources=sources,
        weights=weights,
        carries=weights != 0,
        outputs=outputs or len(names),
        reference=reference,
    )
