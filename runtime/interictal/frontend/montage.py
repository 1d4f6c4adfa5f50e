"""Derive a model's montage from the channels that a recording has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from interictal.errors import RefusalError, listed
from interictal.frontend.fixed_point import FULL_SCALE, round_and_saturate
from interictal.recording.electrodes import Wiring
from interictal.recording.positions import STAND_INS
from interictal.recording.source import Floats
from interictal.settings import SignalSettings

Flags = NDArray[np.bool_]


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

    def derive(self, x: Floats, rows: list[int]) -> Floats:
        """What the sources `rows`, given as ``(rows, samples)``, contribute to each signal."""
        sums = (self.weights[:, rows] * 2.0**-self.shift) @ x
        if self.shift:
            return round_and_saturate(sums)
        return np.clip(sums, -FULL_SCALE, FULL_SCALE, out=sums)

    def rereference(self, windows: Floats, sound: Flags) -> Floats:
        """The outputs of ``(windows, signals, samples)``, against the reference's sound signals.

        A faulty signal stays out of that window's mean, so its fault reaches no other channel.
        """
        if not self.reference:
            return windows
        members = np.zeros((len(windows), 1, windows.shape[1]))
        members[:, 0, self.reference] = sound[:, self.reference]
        count = np.maximum(members.sum(axis=2, keepdims=True), 1)
        # The quotient is a whole number or far from one, so rounding it does not move its floor.
        outputs = windows[:, : self.outputs] - np.floor(
            (2 * members @ windows + count) / (2 * count)
        )
        return np.clip(outputs, -FULL_SCALE, FULL_SCALE, out=outputs)


def resolve(wiring: Wiring, signal: SignalSettings) -> Montage:
    """The montage that `signal` asks for. A refusal continues a sentence about the model."""
    found = {n: n if n in wiring.electrodes else STAND_INS.get(n, n) for n in signal.electrodes}
    if missing := [name for name in found if found[name] not in wiring.electrodes]:
        has = f"it has {listed(wiring.electrodes)}"
        if not wiring.electrodes:
            has = "none of its labels names an electrode; see --channels"
        raise RefusalError(f"needs {listed(missing, 20)}, which this recording lacks ({has})")
    names = tuple(dict.fromkeys(signal.channels + signal.averaged))
    if signal.averaged:
        hub = wiring.hub(found[signal.averaged[0]])
        paths = [wiring.path(found[name], hub) for name in names]
    else:
        paths = [wiring.path(*(found[end] for end in name.split("-"))) for name in names]
    if apart := [name for name, path in zip(names, paths, strict=True) if path is None]:
        raise RefusalError(
            f"needs {listed(apart)}, which this recording's channels cannot give: no shared "
            "reference or bipolar chain links those electrodes to each other"
        )
    reference = tuple(names.index(name) for name in signal.averaged)
    return from_paths(names, [path or {} for path in paths], len(signal.channels), reference)


def from_paths(
    names: Sequence[str],
    paths: Sequence[dict[int, int]],
    outputs: int | None = None,
    reference: tuple[int, ...] = (),
) -> Montage:
    """A montage whose signals are signed sums of channels."""
    sources = tuple(sorted({channel for path in paths for channel in path}))
    weights = np.array([[path.get(channel, 0) for channel in sources] for path in paths], float)
    return Montage(tuple(names), sources, weights, weights != 0, outputs or len(names), reference)
