"""Suppression (Hirsch et al. 2021): the share of seconds in which the voltage is very low."""

import numpy as np
from spox import Var

from interictal.screen.method import PAGE_S
from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over
from interictal_training.graphs.runs import chosen, earlier, numbers, runs_of
from interictal_training.graphs.times import padded

# Without the structure of EEG, a longer silence may as well be an impedance check.
_LONGEST_DOUBTFUL_S = 30
_FEWEST_DOUBTFUL_SILENCES = 3
_LEAST_S = 2


def measure(onsets_s: Var, suppressed: Var, like_eeg: Var) -> tuple[Var, Var, Var]:
    """The share, or NaN if there is next to none; and the onset and length of the longest silence.

    Each second counts once, from the first page that has it.
    """
    # One more second stands before each page. It is taken only after a gap, and ends a silence.
    seconds = doubles(np.arange(-1, PAGE_S))
    seen_s = op.sub(op.add(earlier(onsets_s, -1e9), doubles(PAGE_S)), onsets_s)
    is_taken = reshape(op.greater_or_equal(seconds, reshape(op.round(seen_s), -1, 1)), -1)

    def of_seconds(values: Var) -> Var:
        return chosen(reshape(values, -1), is_taken)

    def after_a_blank(flags: Var) -> Var:
        return of_seconds(op.pad(numbers(flags), integers([0, 1, 0, 0])))

    time_s = of_seconds(op.add(reshape(onsets_s, -1, 1), seconds))
    other_s = sum_over(after_a_blank(op.not_(suppressed)), 0)
    silences = runs_of(op.greater(after_a_blank(suppressed), doubles(0)), 0)
    lengths_s = padded(silences.total(after_a_blank(suppressed)), 0)
    unlike_eeg = after_a_blank(op.and_(suppressed, reshape(op.not_(like_eeg), -1, 1)))
    is_sure = op.less(padded(silences.total(unlike_eeg), 0), doubles(0.5))
    is_doubtful = op.and_(
        op.not_(is_sure), op.less_or_equal(lengths_s, doubles(_LONGEST_DOUBTFUL_S))
    )

    has_enough = op.greater_or_equal(
        sum_over(numbers(is_doubtful), 0), doubles(_FEWEST_DOUBTFUL_SILENCES)
    )
    counts = op.or_(is_sure, op.and_(is_doubtful, has_enough))
    total_s = sum_over(op.mul(lengths_s, numbers(counts)), 0)
    share = op.div(total_s, op.add(total_s, other_s))
    share = op.where(op.less(total_s, doubles(_LEAST_S)), doubles(np.nan), share)
    lengths_s = op.mul(lengths_s, numbers(op.or_(is_sure, is_doubtful)))
    longest = op.arg_max(lengths_s, keepdims=0)
    firsts_s = padded(op.gather(time_s, silences.firsts), 0)
    return share, op.gather(firsts_s, longest), op.gather(lengths_s, longest)
