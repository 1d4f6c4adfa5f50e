"""Windows that stand out from the others, as in the runtime's ``usable/quality/outliers.py``."""

import numpy as np
from spox import Var

from interictal.usable.quality.outliers import BINS
from interictal_training.export.whole import arithmetic as ar
from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over


def are_outliers(windows: Var, learned_from: Var, working: Var, limit_sd: float) -> Var:
    """A flag for each of ``(windows, channels, samples)``. `learned_from` has row numbers."""
    channels = ar.where_true(working)

    def of_row(row: Var) -> Var:
        return ar.shaped(ar.as_double(ar.take(ar.take(windows, row), channels)), None, None)

    lows, highs = ar.for_each(
        learned_from, lambda row: [ar.smallest(of_row(row), 1), ar.largest(of_row(row), 1)]
    )
    low, high = ar.column(ar.smallest(lows, 0)), ar.column(ar.largest(highs, 0))
    (histograms,) = ar.for_each(
        ar.after(learned_from, low, high), lambda row: [_histogram(_binned(of_row(row), low, high))]
    )
    count = ar.as_double(ar.length(learned_from))
    samples = count * ar.as_double(ar.length(windows, 2))
    surprise = -op.log(ar.at_least(sum_over(histograms, 0), 1) / samples)

    def scores_of(row: Var) -> list[Var]:
        window = of_row(row)
        improbable = sum_over(op.gather_elements(surprise, _binned(window, low, high), axis=1), 1)
        joined = reshape(window, 1, -1)
        counts = _histogram(_binned(joined, ar.smallest(joined, 1), ar.largest(joined, 1)))
        shares = ar.at_least(counts, 1) / ar.as_double(ar.length(joined, 1))
        of_all = -sum_over(counts * op.log(shares), 1)
        return [op.concat([improbable, of_all, _kurtosis(window), _kurtosis(joined)], axis=0)]

    (scores,) = ar.for_each(ar.after(ar.up_to(ar.length(windows)), surprise), scores_of)
    usual = ar.take(scores, learned_from)
    centre = ar.mean(usual, 0)
    deviation = op.sqrt(sum_over(ar.square(usual - centre), 0) / (count - 1))
    return ar.any_of(
        ar.above(op.abs(scores - centre), deviation * limit_sd + op.abs(centre) * 1e-9), 1
    )


def _binned(x: Var, low: Var, high: Var) -> Var:
    places = (x - low) * float(BINS - 1) / ar.at_least(high - low, 1)
    return ar.as_integer(op.clip(places, doubles(0), doubles(BINS - 1)))


def _histogram(bins: Var) -> Var:
    """``(rows, BINS)``."""
    shape = op.concat([reshape(ar.length(bins), 1), integers([BINS])], axis=0)
    empty = op.constant_of_shape(shape, value=np.zeros(1, np.float32))
    ones = op.constant_of_shape(op.shape(bins), value=np.ones(1, np.float32))
    counts = op.scatter_elements(empty, bins, ones, axis=1, reduction="add")
    return ar.shaped(ar.as_double(counts), None, BINS)


def _kurtosis(x: Var) -> Var:
    squares = ar.square(x - ar.column(ar.mean(x, 1)))
    fourth = sum_over(ar.square(squares), 1) * ar.as_double(ar.length(x, 1))
    return fourth / ar.at_least(ar.square(sum_over(squares, 1)), 1e-30)
