"""Sample entropy (Richman and Moorman 2000) with m = 2 and r = 0.2 SD."""

import math

import numpy as np
from numpy.typing import ArrayLike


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
