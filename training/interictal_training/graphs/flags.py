"""Logic on arrays of flags in ONNX."""

from functools import reduce

import numpy as np
from spox import Var

from interictal_training.graphs.building import op, sum_over


def all_of(*flags: Var) -> Var:
    return reduce(op.and_, flags)


def any_of(*flags: Var) -> Var:
    return reduce(op.or_, flags)


def none_of(*flags: Var) -> Var:
    return op.not_(any_of(*flags))


def count(flags: Var, axis: int) -> Var:
    """In single precision. The axis must not be empty, for the sake of older runtimes."""
    return sum_over(op.cast(flags, to=np.float32), axis)


def any_along(flags: Var, axis: int) -> Var:
    """The axis must not be empty."""
    highest = op.reduce_max(op.cast(flags, to=np.uint8), axes=[axis], keepdims=0)
    return op.cast(highest, to=np.bool_)
