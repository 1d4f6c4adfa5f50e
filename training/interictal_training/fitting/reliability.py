"""What the two halves of each healthy recording show: how wide intervals must be, and reliability.

If a 95% interval is right, it covers the other half's score about 85% of the time, since that has
an error of its own. The EEG drifts more at some sites than at others, so that must hold at each.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.background.interval import jackknife, unbounded
from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.recording.arrays import Flags, Floats, Singles

_COVERAGE = 0.85
_FEWEST_RECORDINGS = 8
_FEWEST_OF_A_SITE = 15  # for a floor of its own

Halves = tuple[Measurement, Measurement]


@dataclass(frozen=True)
class SplitHalves:
    """For each variant: the floor of its interval, and the intraclass correlation of the halves."""

    floors: Floats
    correlations: Floats


def split_halves(
    head: Graph, tables: Arrays, is_share: Flags, recordings: Sequence[Halves], sites: Sequence[str]
) -> SplitHalves | None:
    """None if too few recordings are long enough to halve."""
    if len(recordings) < _FEWEST_RECORDINGS:
        return None
    scores = np.empty((len(recordings), 2, len(is_share)))
    half_widths = np.empty_like(scores)
    for row, side in np.ndindex(scores.shape[:2]):
        half = recordings[row][side]

        def scores_of(features: Singles, working: Flags = half.working) -> Floats:
            return run_head(head, tables, features, working)["scores"]

        scores[row, side] = scores_of(half.features)
        half_widths[row, side] = jackknife(scores_of, half.features, is_share)
    apart = np.diff(unbounded(scores, is_share), axis=1)
    needed = np.sqrt(np.maximum(apart**2 - half_widths**2, 0))
    large_sites = [site for site, count in Counter(sites).items() if count >= _FEWEST_OF_A_SITE]
    groups = [needed, *(needed[np.array(sites) == site] for site in large_sites)]
    floors = np.max([_floors(group.reshape(-1, len(is_share))) for group in groups], axis=0)
    return SplitHalves(floors, np.array([icc(x) for x in scores.transpose(2, 0, 1)]))


def _floors(needed: Floats) -> list[float]:
    """From the floor that each half would need, ``(halves, variants)``."""
    known = (column[np.isfinite(column)] for column in needed.T)
    return [float(np.quantile(column, _COVERAGE)) if len(column) else 0.0 for column in known]


def icc(pairs: Floats) -> float:
    """The one-way intraclass correlation of ``(recordings, 2)``."""
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) < 2 or np.ptp(pairs) == 0:
        return math.nan
    between, within = 2 * pairs.mean(axis=1).var(ddof=1), pairs.var(axis=1, ddof=1).mean()
    return float((between - within) / (between + within))
