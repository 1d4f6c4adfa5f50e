import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from interictal.recording.median import median

SHAPES = arrays.array_shapes(min_dims=2, max_dims=3)
VALUES = st.floats(-1e6, 1e6, width=32)


@given(arrays.arrays(st.sampled_from(["f4", "f8"]), SHAPES, elements=VALUES), st.integers(-1, 1))
def test_it_is_numpys_median_and_leaves_its_input_alone(values, axis):
    before = values.copy()
    np.testing.assert_array_equal(median(values, axis), np.median(values, axis), strict=True)
    np.testing.assert_array_equal(values, before)
