"""A median by sorting, which on short rows is several times as fast as `numpy.median`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def median(values: NDArray[Any], axis: int = -1) -> Any:
    """What `numpy.median` gives, for values without NaN."""
    ascending = np.moveaxis(values, axis, -1).copy()
    ascending.sort()
    count = ascending.shape[-1]
    return (ascending[..., (count - 1) // 2] + ascending[..., count // 2]) / 2
