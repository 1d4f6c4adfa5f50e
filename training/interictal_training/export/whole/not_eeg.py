"""Whether all channels together are not EEG, as in the runtime's ``usable/quality/not_eeg.py``."""

import numpy as np
from spox import Var

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Flags
from interictal.usable.quality import not_eeg as rules
from interictal_training.export.whole import arithmetic as ar
from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over


def is_not_eeg(counts: Var, samples: int, sfreq: float, unrelated: Flags) -> Var:
    """One flag for a calibrated, unfiltered window of ``(channels, samples)``."""
    channels, seconds = len(unrelated), max(1, round(samples / sfreq))
    if channels < rules.FEWEST_CHANNELS:
        return ar.flags(False)
    products = _products_by_second(counts, channels, samples, seconds)

    structure, share, rms_uv = _remainder(products, unrelated)
    is_faint = ar.below(share, rules.FAINT_SHARE) | ar.below(rms_uv, rules.FAINT_UV)
    by_second = is_faint & ar.below(structure, rules.FAINT_SECOND_LIMIT)
    by_second = by_second | ar.below(rms_uv, rules.NOTHING_LEFT_UV)
    if channels >= rules.MANY_CHANNELS:
        by_second = by_second | ar.below(structure, rules.SECOND_LIMIT)
    if seconds < rules.STRETCH_S:
        return ar.any_of(by_second, 0)

    stretches = np.add.outer(rules.stretch_starts(seconds), np.arange(rules.STRETCH_S))
    structure, _, _ = _remainder(ar.mean(ar.take(products, stretches), 1), unrelated)
    return ar.any_of(by_second, 0) | ar.any_of(ar.below(structure, rules.STRETCH_LIMIT), 0)


def _products_by_second(counts: Var, channels: int, samples: int, seconds: int) -> Var:
    bins = seconds * rules.BINS_PER_SECOND
    edges = np.arange(bins + 1) * samples // bins
    sums = op.concat([doubles(np.zeros((channels, 1))), op.cumsum(counts, integers(1))], axis=1)
    at_edges = ar.take(sums, edges, axis=1)
    means_uv = (ar.part(at_edges, 1) - ar.part(at_edges, 0, -1)) / doubles(
        np.diff(edges) * COUNTS_PER_UV
    )
    by_second = op.transpose(reshape(means_uv, channels, seconds, -1), perm=[1, 0, 2])
    differences = ar.part(by_second, rules.LAG_BINS) - ar.part(by_second, 0, -rules.LAG_BINS)
    products = op.matmul(differences, op.transpose(differences, perm=[0, 2, 1]))
    return products / (rules.BINS_PER_SECOND - rules.LAG_BINS)


def _remainder(products: Var, unrelated: Flags) -> tuple[Var, Var, Var]:
    """The structure, share and size of what is left without the part that all channels share."""
    identity = doubles(np.eye(len(unrelated)))

    def diagonal(x: Var) -> Var:
        return sum_over(x * identity, 2)

    def outer(x: Var) -> Var:
        return ar.column(x) * op.unsqueeze(x, integers([1]))

    def standardised(x: Var) -> Var:
        return x / outer(op.sqrt(ar.at_least(diagonal(x), 1e-12)))

    correlations = standardised(products)
    with_mean = ar.mean(correlations, 2)
    mean_variance = reshape(ar.at_least(ar.mean(with_mean, 1), 1e-12), -1, 1, 1)
    left = correlations - outer(with_mean) / mean_variance
    shares = ar.at_least(diagonal(left), 0)
    excess = standardised(left) + 1 / (len(unrelated) - 1)
    structure = op.sqrt(sum_over(ar.square(excess) * doubles(unrelated / unrelated.sum()), 1, 2))
    return structure, ar.mean(shares, 1), op.sqrt(ar.mean(shares * diagonal(products), 1))
