"""The sixteen places that the screen looks at, and how a recording's electrodes fill them.

Each side is measured on its own. So the double banana, the two-ear reference and any common
reference give the same signals, and nothing spreads from one side to the other.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from interictal.errors import RefusalError, listed
from interictal.frontend.montage import Montage, from_paths
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.recording.electrodes import Wiring
from interictal.recording.positions import position

# Each side's two chains form a ring. Pair n runs from place n to the next place of its ring.
LEFT = ("Fp1", "F7", "T7", "P7", "O1", "P3", "C3", "F3")
RIGHT = ("Fp2", "F8", "T8", "P8", "O2", "P4", "C4", "F4")
PLACES = (*LEFT, *RIGHT)
RING = len(LEFT)
POSTERIOR_PLACES = (3, 4, 5)
POLAR_PAIRS = (0, 7)
POSTERIOR_PAIRS = (2, 3, 4, 5)
CENTRAL_PAIRS = (5, 6)
_FARTHEST_STAND_IN = 0.6  # in head radii


@dataclass(frozen=True)
class Layout:
    """`electrodes` has the recording's electrode at each place, or an empty name."""

    electrodes: tuple[str, ...]
    montage: Montage

    @property
    def present(self) -> Flags:
        return np.array([bool(name) for name in self.electrodes])

    def names(self, places: Iterable[int]) -> tuple[str, ...]:
        return tuple(
            self.electrodes[place] for place in sorted(set(places)) if self.electrodes[place]
        )


def find_layout(wiring: Wiring) -> Layout:
    """A place counts only if both sides have it. A refusal continues a sentence on the model."""
    linked = [_largest_linked_set(wiring, side) for side in (-1, 1)]
    candidates = [name for name in linked[0] if _mirror(name) in linked[1]]
    by_distance = sorted(
        (math.dist(position(name), position(place)), index, name)
        for index, place in enumerate(LEFT)
        for name in candidates
    )
    left = [""] * RING
    for distance, index, name in by_distance:
        if distance <= _FARTHEST_STAND_IN and not left[index] and name not in left:
            left[index] = name
    if sum(map(bool, left)) < 2:
        raise RefusalError(
            "needs two linked electrodes on the left, and the same two on the right, but this "
            f"recording has {listed(wiring.electrodes)}"
        )
    electrodes = (*left, *map(_mirror, left))
    paths = [wiring.path(name, wiring.hub(name)) or {} if name else {} for name in electrodes]
    return Layout(electrodes, from_paths(PLACES, paths))


def _largest_linked_set(wiring: Wiring, side: int) -> list[str]:
    sets = ([name for name in group if side * position(name)[0] > 0] for group in wiring.groups())
    return max(sets, key=len, default=[])


def _mirror(electrode: str) -> str:
    return re.sub(r"\d+", lambda number: str(int(number[0]) + 1), electrode)


@cache
def side_weights(working: tuple[bool, ...]) -> Singles:
    """``(places, places)``: each place against the mean of its side's working places.

    A place that does not work is interpolated along the ring. A side with under two is zero.
    """
    weights = np.zeros((len(PLACES), len(PLACES)), dtype=np.float32)
    for first in (0, RING):
        known = np.flatnonzero(working[first : first + RING])
        if len(known) < 2:
            continue
        for place, unit in zip(known, np.eye(len(known)), strict=True):
            along_ring = np.interp(np.arange(RING), known, unit, period=RING)
            weights[first : first + RING, first + place] = along_ring - 1 / len(known)
    return weights


def pair_weights() -> Floats:
    """``(pairs, places)``: the double banana without its midline."""
    ring = np.eye(RING) - np.roll(np.eye(RING), 1, axis=1)
    return np.kron(np.eye(2), ring).astype(float)


def pairs_between(sound: Flags) -> Flags:
    """``(..., pairs)``: whether both ends of each pair are `sound`, which is ``(..., places)``."""
    rings = sound.reshape(*sound.shape[:-1], 2, RING)
    return (rings & np.roll(rings, -1, axis=-1)).reshape(sound.shape)


def ends_of(pairs: Iterable[int]) -> list[int]:
    """The places at both ends of some pairs."""
    return [end for pair in pairs for end in (pair, pair // RING * RING + (pair + 1) % RING)]
