"""One state for the whole recording, from its marks, its blinks and its spindles."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from interictal.recording.arrays import Flags, Indices, Singles
from interictal.recording.median import median
from interictal.screen.layout import CENTRAL_PAIRS, POLAR_PAIRS, POSTERIOR_PAIRS, RING
from interictal.screen.method import PAGE_S
from interictal.screen.sample import MarkedAs, SampledPages

_BLINK_UV2 = 100.0
_BEST_FIRST = (MarkedAs.CLOSED, MarkedAs.UNMARKED, MarkedAs.OPEN, MarkedAs.ASLEEP)


def best_marked(pages: SampledPages) -> SampledPages:
    best = next(marked_as for marked_as in _BEST_FIRST if marked_as in pages.marked_as)
    kept = pages.marked_as == best
    return SampledPages(**{name: values[kept] for name, values in vars(pages).items()})


def sound_in(pages: SampledPages) -> Flags:
    """The pairs that are sound in most pages, on both sides."""
    by_side = (pages.sound_pairs.mean(axis=0) > 0.5).reshape(2, RING)
    return np.tile(by_side.all(axis=0), 2)


def most_awake(pages: SampledPages) -> Indices:
    """The half with most alpha for their power, best first."""
    alpha_share = _power(pages, POSTERIOR_PAIRS, 8, 13) / _power(pages, POSTERIOR_PAIRS, 1, 30)
    best_first = np.argsort(-alpha_share, kind="stable")
    better = np.cumsum(pages.stands_for[best_first]) - pages.stands_for[best_first]
    return best_first[2 * better < pages.stands_for.sum()]


def band_power(features: Singles, low_hz: float, high_hz: float) -> Singles:
    """``(..., pairs)`` in µV², from ``(..., pairs, columns)``."""
    return features[..., round(low_hz * PAGE_S) : round(high_hz * PAGE_S)].sum(axis=-1)


def _power(pages: SampledPages, pairs: Sequence[int], low_hz: float, high_hz: float) -> Singles:
    """Each page's mean power in a band, over some pairs of both sides."""
    power = band_power(pages.features, low_hz, high_hz) * sound_in(pages)
    return power.reshape(-1, 2, RING)[:, :, pairs].mean(axis=(1, 2)) + 1e-6


def state_of(pages: SampledPages, has_rhythm: bool) -> str:
    """All `pages` are marked alike."""
    marked_as, chosen, power = pages.marked_as[0], most_awake(pages), partial(_power, pages)
    beside_eyes = power(POLAR_PAIRS, 1, 4)
    blinks = (beside_eyes > _BLINK_UV2) & (beside_eyes > 8 * power(POSTERIOR_PAIRS, 1, 4))
    sigma = power(CENTRAL_PAIRS, 12, 15)
    beside_sigma = np.maximum(power(CENTRAL_PAIRS, 9, 12), power(CENTRAL_PAIRS, 15, 18))
    spindles = (sigma > 2 * beside_sigma) & (power(CENTRAL_PAIRS, 1, 7) > 2 * sigma)
    is_unmarked = marked_as == MarkedAs.UNMARKED
    if marked_as == MarkedAs.ASLEEP or (spindles[chosen].mean() > 0.5 and not blinks.any()):
        return "asleep"
    if marked_as == MarkedAs.OPEN or (is_unmarked and blinks[chosen].mean() > 0.5):
        return "eyes open"
    if is_unmarked and not has_rhythm:
        return "unknown"
    alpha, theta = power(POSTERIOR_PAIRS, 8, 13), power(POSTERIOR_PAIRS, 3, 7)
    drops_out = (alpha < 0.3 * median(alpha[chosen])) & (theta > median(theta[chosen]))
    if has_rhythm and ((drops_out & ~blinks) | spindles).mean() >= 0.2:
        return "awake with eyes closed, and at times drowsy or asleep"
    return "awake with eyes closed"
