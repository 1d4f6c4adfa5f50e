"""Tell a discharge from its imitators by its field: how it spreads over the electrodes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from interictal.recording.arrays import Flags, Singles
from interictal.recording.median import median
from interictal.screen.findings import SIDES, FindingSide
from interictal.screen.layout import PLACES, RING

POLE, BEHIND_THE_POLE = 0, 7
BESIDE_THE_EYE = (0, 1)
# The ring's neighbours, and those across from one chain to the other.
NEIGHBOURS = ((1, 7), (0, 2, 7), (1, 3, 6), (2, 4, 5), (3, 5), (4, 6, 3), (5, 7, 2), (6, 0, 1))
_LEAST_SPREAD = 0.1
_IN_FIELD = 0.4
_MIRRORED = 0.45
_POLE_DOMINATES = 1.6
_FADED = 0.55
FEWEST_ELECTRODES = 4  # on a side


@dataclass(frozen=True)
class Field:
    """`artefact` names what else explains it. `places` are those that it involves."""

    artefact: Literal["pop", "eye", "heart"] | None
    side: FindingSide
    places: tuple[int, ...]
    spread: float  # the share of the peak that its two best neighbours have, on average


def judge_field(waves: Singles, side: int, working: Flags) -> Field:
    """`waves` is ``(places, samples)``: the discharge, or the mean of several, on both sides."""
    rings, works = waves.reshape(2, RING, -1), working.reshape(2, RING)[side]
    own, other = rings[side], rings[1 - side]
    peak = int((np.ptp(own, axis=1) * works).argmax())
    # Against the distant electrodes, what happens at one electrode shows at no other.
    distant = works.copy()
    distant[[peak, *NEIGHBOURS[peak]]] = False
    level = own[distant].mean(axis=0) if distant.any() else median(own[works], axis=0)
    apart = np.where(works[:, None], own - level, 0)
    shares = apart @ apart[peak] / max(float(apart[peak] @ apart[peak]), 1e-9)
    mirrored = float((own * other).sum() / max(float((own * own).sum()), 1e-9))

    places = (np.flatnonzero(shares >= _IN_FIELD) + side * RING).tolist()
    field_side = SIDES[side]
    if mirrored > _MIRRORED and np.ptp(other) < np.ptp(own) / _MIRRORED:
        field_side = "both"
        places += [(place + RING) % len(PLACES) for place in places]
    swings = np.ptp(own, axis=1)
    # The eyes move together, and as the lids close the forehead becomes positive.
    is_positive = own[POLE].max() > -own[POLE].min()
    is_like_a_blink = field_side == "both" or is_positive
    pole_dominates = swings[POLE] > _POLE_DOMINATES * np.delete(swings, POLE).max()
    fades_fast = (
        peak in BESIDE_THE_EYE and field_side == "both" and shares[BEHIND_THE_POLE] < _FADED
    )
    artefact: Literal["pop", "eye", "heart"] | None = None
    spread = float(np.sort(shares[list(NEIGHBOURS[peak])])[-2:].mean())
    if spread < _LEAST_SPREAD:
        artefact = "pop"
    elif mirrored < -_MIRRORED:  # the heart's field, and a glance's, runs from ear to ear
        artefact = "heart"
    elif is_like_a_blink and (pole_dominates or (is_positive and fades_fast)):
        artefact = "eye"
    return Field(artefact, field_side, tuple(places), spread)


def quick_median(x: Singles) -> Singles:
    """The upper median along the last axis. Sorting is several times as fast as `numpy.median`."""
    return np.sort(x, axis=-1)[..., x.shape[-1] // 2]


def moving_mean(x: Singles, samples: int) -> Singles:
    """Centred, along the last axis. `samples` is odd. The first and last values are repeated."""
    before = np.repeat(x[..., :1], samples // 2, axis=-1)
    after = np.repeat(x[..., -1:], samples // 2, axis=-1)
    means = _moving_sum(np.concatenate([before, x, after], axis=-1), samples)
    return means / np.float32(samples)


def _moving_sum(x: Singles, samples: int) -> Singles:
    """Each sum is made of two that are half as long. That is quicker than a running sum."""
    if samples == 1:
        return x
    half, count = samples // 2, x.shape[-1] - samples + 1
    halves = _moving_sum(x, half)
    sums = halves[..., :count] + halves[..., half : half + count]
    if samples % 2:
        sums += x[..., samples - 1 :]
    return sums


def separate_peaks(heights: Singles, least: float, apart: int) -> list[int]:
    """The peaks above `least`, highest first, without any within `apart` of a higher one."""
    middle = heights[1:-1]
    tops = 1 + np.flatnonzero((middle > least) & (middle >= heights[:-2]) & (middle > heights[2:]))
    taken, peaks = np.zeros(len(heights), dtype=bool), []
    for top in tops[np.argsort(-heights[tops], kind="stable")].tolist():
        if not taken[top]:
            peaks.append(top)
        taken[max(top - apart, 0) : top + apart + 1] = True
    return peaks
