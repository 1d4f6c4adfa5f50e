"""Steps that NumPy has a word for, and ONNX has not."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from spox import Tensor, Var

from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over

_END = 2**62


def with_operators() -> Any:
    """Within this, ``+ - * / & | ~`` build nodes, and a Python number takes the other's type."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        from spox._future import operator_overloading
    return operator_overloading(op, type_promotion=False, constant_promotion=True)


def as_double(x: Var) -> Var:
    return op.cast(x, to=np.float64)


def as_integer(x: Var) -> Var:
    return op.cast(x, to=np.int64)


def flags(values: Any) -> Var:
    return op.constant(value=np.asarray(values, dtype=bool))


def _like(x: Var, other: Var | float) -> Var:
    if isinstance(other, Var):
        return other
    return op.constant(value=np.asarray(other, dtype=x.unwrap_tensor().dtype))


def above(x: Var, limit: Var | float) -> Var:
    return op.greater(x, _like(x, limit))


def below(x: Var, limit: Var | float) -> Var:
    return op.less(x, _like(x, limit))


def at_least(x: Var, limit: Var | float) -> Var:
    """The larger of the two."""
    return op.max([x, _like(x, limit)])


def at_most(x: Var, limit: Var | float) -> Var:
    return op.min([x, _like(x, limit)])


def floor_divide(x: Var, divisor: Var | int) -> Var:
    """Of integers, towards minus infinity as in Python."""
    by = _like(x, divisor)
    return op.div(op.sub(x, op.mod(x, by)), by)


def length(x: Var, axis: int = 0) -> Var:
    return op.gather(op.shape(x), integers(axis))


def up_to(stop: Var) -> Var:
    return op.range(integers(0), stop, integers(1))


def part(x: Var, start: int, stop: int = _END, axis: int = -1) -> Var:
    return op.slice(x, integers([start]), integers([stop]), integers([axis]))


def take(x: Var, indices: Any, axis: int = 0) -> Var:
    return op.gather(x, indices if isinstance(indices, Var) else integers(indices), axis=axis)


def column(x: Var) -> Var:
    """With a new last axis."""
    return op.unsqueeze(x, integers([-1]))


def count(x: Var, *axes: int) -> Var:
    return as_integer(sum_over(as_double(x), *axes))


def any_of(x: Var, *axes: int) -> Var:
    return above(count(x, *axes), 0)


def where_true(x: Var) -> Var:
    return reshape(op.non_zero(x), -1)


def largest(x: Var, *axes: int) -> Var:
    return op.reduce_max(x, axes=axes, keepdims=0)


def smallest(x: Var, *axes: int) -> Var:
    return op.reduce_min(x, axes=axes, keepdims=0)


def mean(x: Var, *axes: int) -> Var:
    return op.reduce_mean(x, axes=axes, keepdims=0)


def square(x: Var) -> Var:
    return op.mul(x, x)


def lowest(x: Var, how_many: Var, axis: int = 0) -> tuple[Var, Var]:
    """The smallest values in ascending order, and their indices. Ties keep their order."""
    return op.top_k(x, reshape(how_many, 1), axis=axis, largest=0)


def median(x: Var, how_many: Var) -> Var:
    """Along the first axis, of the `how_many` smallest."""
    ascending, _ = lowest(x, length(x))
    lower = at_least(floor_divide(op.sub(how_many, integers(1)), 2), 0)
    return op.mul(
        op.add(take(ascending, lower), take(ascending, floor_divide(how_many, 2))), doubles(0.5)
    )


def after(x: Var, *values: Var) -> Var:
    """The integers `x`, once `values` are known.

    The builder puts a node into the innermost loop that uses it, to be computed at every turn.
    A value on which the loop's own input depends stays outside.
    """
    for value in values:
        x = op.add(x, op.mul(op.size(value), integers(0)))
    return x


def for_each(items: Var, body: Callable[[Var], Sequence[Var]]) -> Sequence[Var]:
    """What `body` makes of each row of `items`, stacked. Only one row's work is in memory."""

    def step(number: Var, goes_on: Var) -> list[Var]:
        return [op.identity(goes_on), *body(take(items, reshape(number)))]

    return op.loop(reshape(length(items), 1), flags([True]), body=step)


def only_if(
    condition: Var, compute: Callable[[], Sequence[Var]], otherwise: Callable[[], Sequence[Var]]
) -> Sequence[Var]:
    """`compute` is not run unless the condition holds."""
    return op.if_(
        reshape(condition, 1),
        then_branch=lambda: [op.identity(x) for x in compute()],
        else_branch=lambda: [op.identity(x) for x in otherwise()],
    )


def shaped(x: Var, *shape: int | None) -> Var:
    """Tell the builder a shape that it cannot work out. This changes no value."""
    from spox._internal_op import unsafe_cast

    return unsafe_cast(x, Tensor(x.unwrap_tensor().dtype, shape))
