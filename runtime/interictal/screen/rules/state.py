"""One state for the whole recording, from its marks, its blinks and its spindles."""

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.recording.median import median
from interictal.screen.background import Background, judge, measure
from interictal.screen.layout import CENTRAL_PAIRS, POLAR_PAIRS, POSTERIOR_PAIRS, Layout
from interictal.screen.sample import MarkedAs, SampledPages

_BLINK_UV2 = 100.0
_BEST_FIRST = (MarkedAs.CLOSED, MarkedAs.UNMARKED, MarkedAs.OPEN, MarkedAs.ASLEEP)


def background_by_rules(
    pages: SampledPages, bundle: Bundle, layout: Layout, age: int | None
) -> Background:
    best = next(marked_as for marked_as in _BEST_FIRST if marked_as in pages.marked_as)
    pages = pages.part(pages.marked_as == best)
    measures = measure(pages, bundle, layout)
    state = _state_of(pages, measures.rhythm is not None)
    return judge(measures, state, age, "The state is unknown, and sleep looks the same")


def _state_of(pages: SampledPages, has_rhythm: bool) -> str:
    """All `pages` are marked alike."""
    marked_as, chosen, power = pages.marked_as[0], pages.most_awake(), pages.power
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
