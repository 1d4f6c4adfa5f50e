"""Short names for the kinds of NumPy array that the stages hand to each other."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]  # what the graphs compute in
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
