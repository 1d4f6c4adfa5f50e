"""Sample entropy (Richman and Moorman 2000) with m = 2 and r = 0.2 SD."""

import math

import numpy as np
from numpy.typing import ArrayLike

from interictal.recording.arrays import Flags, Floats

_SAMPLED_RUNS = 64
_STEPS_IN_A_RADIUS = 32
_CLEAR_FACTOR = 1.3  # in 51,000 real windows, no entropy under 0.4 was estimated above 0.45
_FEWEST_MATCHES = 1000


def has_entropy(signal: ArrayLike, least: float) -> bool:
    """Whether its sample entropy is `least` or more. For most EEG a quick estimate settles that."""
    x = np.asarray(signal, dtype=np.float64)
    return estimated_entropy(x) >= _CLEAR_FACTOR * least or sample_entropy(x) >= least


def estimated_entropy(x: Floats) -> float:
    """From some runs that are spread evenly, each against all others. NaN if too few match."""
    centred = x - x.mean()
    radius = 0.2 * math.sqrt(centred @ centred / len(x))
    if radius == 0 or len(x) > 10_000:  # a longer signal could overflow the 16 bits
        return math.nan
    levels = (centred * (_STEPS_IN_A_RADIUS / radius)).astype(np.int16)
    starts = np.arange(_SAMPLED_RUNS) * (len(x) - 2) // _SAMPLED_RUNS

    def alike_at(step: int) -> Flags:
        distances = levels[step : len(x) - 2 + step] - levels[starts + step, None]
        return np.abs(distances, out=distances) <= _STEPS_IN_A_RADIUS

    two = alike_at(0) & alike_at(1)
    pairs, triples = (np.count_nonzero(alike) - len(starts) for alike in (two, two & alike_at(2)))
    return math.log(pairs / triples) if pairs >= _FEWEST_MATCHES and triples else math.nan


def sample_entropy(signal: ArrayLike) -> float:
    """Minus the log of the chance that two runs alike for two samples are alike for a third.

    Comparing all pairs directly takes milliseconds. Here the samples within r of each sample
    form a bit set, the difference of two prefixes in sorted order, and matches are bit counts.
    """
    x = np.asarray(signal, dtype=np.float64)
    n, radius = len(x), 0.2 * x.std(ddof=1)
    order = np.argsort(x)
    ascending = x[order]
    rank = np.empty(n, dtype=np.intp)
    rank[order] = np.arange(n)
    low = np.searchsorted(ascending, ascending - radius, side="left")[rank]
    high = np.searchsorted(ascending, ascending + radius, side="right")[rank]

    # Bit b of word w stands for sample b * words + w, so the next word holds the next samples.
    words = math.ceil(n / 64)
    bit, word = np.divmod(order, words)
    prefixes = np.zeros((words + 2, n + 1), dtype=np.uint64)
    prefixes[word, np.arange(1, n + 1)] = np.uint64(1) << bit.astype(np.uint64)
    np.cumsum(prefixes[:words], axis=1, out=prefixes[:words])
    for extra in (words, words + 1):
        prefixes[extra] = prefixes[extra - words] >> np.uint64(1)
    near = prefixes.take(high, axis=1) ^ prefixes.take(low, axis=1)

    two = near[:-2, :-2] & near[1:-1, 1:-1]
    three = two & near[2:, 2:]
    # Both counts range over the n - 2 runs that have a third sample, without self-matches.
    last_bit, last_word = divmod(n - 2, words)
    two[last_word] &= ~(np.uint64(1) << np.uint64(last_bit))
    pairs, triples = (int(np.bitwise_count(sets).sum()) - (n - 2) for sets in (two, three))
    return -math.log(triples / pairs) if triples else math.inf
