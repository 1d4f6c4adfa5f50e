"""Runs of flagged cells in ONNX, found without a loop. Numbers are doubles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spox import Var

from interictal_training.graphs.building import doubles, integers, op, reshape

_TO_THE_END = 1 << 40
_ABOVE_ANY_VALUE = 1024


def numbers(values: Var) -> Var:
    return op.cast(values, to=np.float64)


def chosen(rows: Var, flags: Var) -> Var:
    return op.gather(rows, _places(flags), axis=0)


def is_number(values: Var, number: int) -> Var:
    """Of doubles that are whole."""
    return op.equal(op.cast(values, to=np.int64), integers(number))


def earlier(values: Var, before_the_first: float) -> Var:
    """For each, the one before it."""
    shifted = op.concat([doubles([before_the_first]), values], axis=0)
    return op.slice(shifted, integers([0]), integers([-1]))


def later(values: Var, after_the_last: float) -> Var:
    shifted = op.concat([values, doubles([after_the_last])], axis=0)
    return op.slice(shifted, integers([1]), integers([_TO_THE_END]))


def moving_sum(values: Var, before: int, after: int) -> Var:
    """Of each cell with so many cells before and after it, along the first axis."""
    others = [0] * (len(values.unwrap_tensor().shape or [None]) - 1)
    pads = integers([before + 1, *others, after, *others])
    running = op.cumsum(op.pad(values, pads), integers(0))
    width = before + 1 + after
    later = op.slice(running, integers([width]), integers([_TO_THE_END]))
    return op.sub(later, op.slice(running, integers([0]), integers([-width])))


@dataclass(frozen=True)
class Runs:
    """`firsts` and `lasts` are each run's cells. `cells` counts all cells from 0."""

    firsts: Var
    lasts: Var
    cells: Var

    def first(self, count: int) -> "Runs":
        """The same runs, cut to at most so many cells."""
        lasts = op.min([self.lasts, op.add(self.firsts, integers(count - 1))])
        return Runs(self.firsts, lasts, self.cells)

    def total(self, values: Var) -> Var:
        running = op.cumsum(op.pad(values, integers([1, 0])), integers(0))
        after = op.gather(running, op.add(self.lasts, integers(1)))
        return op.sub(after, op.gather(running, self.firsts))

    def highest(self, values: Var) -> Var:
        """Of values from 0 to 1,000.

        Each run is lifted above all cells before it. Sorting then puts its highest at its end.
        """
        lifts = op.mul(self._edges_passed, doubles(_ABOVE_ANY_VALUE))
        _, ascending = op.top_k(op.add(lifts, values), op.shape(values), largest=0)
        return op.gather(values, op.gather(ascending, self.lasts))

    def cells_of(self, flags: Var) -> Var:
        """Flags the cells of the flagged runs."""
        steps = numbers(flags)
        return op.greater(self._running_sum(steps, op.neg(steps)), doubles(0.5))

    @cached_property
    def _edges_passed(self) -> Var:
        ones = op.expand(doubles(1), op.shape(self.firsts))
        return self._running_sum(ones, ones)

    def _running_sum(self, at_firsts: Var, after_lasts: Var) -> Var:
        """For each cell, the sum of the steps at the edges of the runs up to it."""
        places = op.concat([self.firsts, op.add(self.lasts, integers(1)), integers([0])], axis=0)
        steps = op.concat([at_firsts, after_lasts, doubles([0])], axis=0)
        level = op.expand(doubles(0), op.add(op.shape(self.cells), integers(1)))
        all_steps = op.scatter_nd(level, reshape(places, -1, 1), steps, reduction="add")
        return op.slice(op.cumsum(all_steps, integers(0)), integers([0]), integers([-1]))


def runs_of(flags: Var, longest_pause: int) -> Runs:
    """Flagged cells belong to one run if at most `longest_pause` others lie between them."""
    ones = numbers(flags)

    def alone(before: int, after: int) -> Var:
        return _places(op.and_(flags, op.less(moving_sum(ones, before, after), doubles(1.5))))

    cells = op.range(integers(0), op.size(flags), integers(1))
    return Runs(alone(longest_pause + 1, 0), alone(0, longest_pause + 1), cells)


def _places(flags: Var) -> Var:
    return op.squeeze(op.non_zero(flags), integers([0]))
