"""Runs of flagged cells in ONNX, found without a loop. Numbers are doubles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spox import Var

from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over

_TO_THE_END = 1 << 40


def numbers(values: Var) -> Var:
    return op.cast(values, to=np.float64)


def chosen(rows: Var, flags: Var) -> Var:
    return op.gather(rows, _places(flags), axis=0)


def moving_sum(values: Var, before: int, after: int) -> Var:
    """Of each cell with so many cells before and after it."""
    running = op.cumsum(op.pad(values, integers([before + 1, after])), integers(0))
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
        """Of values that are not negative."""
        highest = op.reduce_max(op.mul(self._inside, values), axes=[1], keepdims=0)
        return op.slice(highest, integers([0]), integers([-1]))

    def cells_of(self, flags: Var) -> Var:
        """Flags the cells of the flagged runs."""
        weights = reshape(op.pad(numbers(flags), integers([0, 1])), -1, 1)
        return op.greater(sum_over(op.mul(self._inside, weights), 0), doubles(0))

    @cached_property
    def _inside(self) -> Var:
        """``(runs + 1, cells)``. The last is empty, since older runtimes cannot reduce no rows."""
        firsts, lasts = (
            reshape(op.concat([ends, integers([-1])], axis=0), -1, 1)
            for ends in (self.firsts, self.lasts)
        )
        return numbers(
            op.and_(op.less_or_equal(firsts, self.cells), op.less_or_equal(self.cells, lasts))
        )


def runs_of(flags: Var, longest_pause: int) -> Runs:
    """Flagged cells belong to one run if at most `longest_pause` others lie between them."""
    ones = numbers(flags)

    def alone(before: int, after: int) -> Var:
        return _places(op.and_(flags, op.less(moving_sum(ones, before, after), doubles(1.5))))

    cells = op.range(integers(0), op.size(flags), integers(1))
    return Runs(alone(longest_pause + 1, 0), alone(0, longest_pause + 1), cells)


def _places(flags: Var) -> Var:
    return op.squeeze(op.non_zero(flags), integers([0]))
