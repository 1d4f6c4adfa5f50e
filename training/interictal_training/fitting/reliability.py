"""What the two halves of each healthy recording show: how wide intervals must be, and reliability.

If a 95% interval is right, it covers the other half's score about 85% of the time, since that has
an error of its own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interictal.background.interval import jackknife, unbounded
from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.recording.arrays import Flags, Floats, Singles

_COVERAGE = 0.85
_FEWEST_RECORDINGS = 8

Halves = tuple[Measurement, Measurement]


@dataclass(frozen=True)
class SplitHalves:
    """For each variant: the floor of its interval, and the intraclass correlation of the halves."""

    floors: Floats
    correlations: Floats


def split_halves(
    head: Graph, tables: Arrays, is_share: Flags, recordings: Sequence[Halves]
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
    needed = np.sqrt(np.maximum(apart**2 - half_widths**2, 0)).reshape(-1, len(is_share))
    floors = [
        np.quantile(x[np.isfinite(x)], _COVERAGE) if np.isfinite(x).any() else 0 for x in needed.T
    ]
    return SplitHalves(np.array(floors), np.array([icc(x) for x in scores.transpose(2, 0, 1)]))


def icc(pairs: Floats) -> float:
    """The one-way intraclass correlation of ``(recordings, 2)``."""
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) < 2 or np.ptp(pairs) == 0:
        return math.nan
    between, within = 2 * pairs.mean(axis=1).var(ddof=1), pairs.var(axis=1, ddof=1).mean()
    return float((between - within) / (between + within))
