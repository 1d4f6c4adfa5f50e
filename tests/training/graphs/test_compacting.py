"""A graph is made smaller, and computes the same."""

import numpy as np
import onnx
import pytest

from interictal.bundle.graphs import Graph
from interictal_training.graphs.building import argument, floats, op, serialise


@pytest.mark.quick
def test_repeated_nodes_go_and_a_branch_still_finds_its_values():
    x = argument(np.float32, 2)
    once, again = (op.mul(x, floats(3)) for _ in range(2))
    is_positive = op.greater(op.reduce_sum(once, keepdims=0), floats(0))
    (y,) = op.if_(is_positive, then_branch=lambda: [op.neg(again)], else_branch=lambda: [op.abs(x)])
    content = serialise({"x": x}, {"y": y, "once": once, "again": again})
    assert [node.op_type for node in onnx.load_from_string(content).graph.node].count("Mul") == 1
    outputs = Graph(content, "").run({"x": np.array([1, 2], "f4")})
    assert [x.tolist() for x in outputs.values()] == [[-3, -6], [3, 6], [3, 6]]
