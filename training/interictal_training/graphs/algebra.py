"""The inverse and the leading eigenvectors of small symmetric matrices, which ONNX lacks."""

import numpy as np
from spox import Var

from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over

_SQUARINGS = 30  # a power of 2**30 separates eigenvalues that differ by one part in 10**8


def inverse(matrices: Var, size: int) -> Var:
    """Invert positive-definite float64 ``(batch, size, size)``, by Beaton's sweep.

    Each sweep is one rank-one update, with the batch innermost so that it runs on long rows.
    It is accurate when the diagonal is near 1 or smaller.
    """
    swept = op.transpose(matrices, perm=[1, 2, 0])
    for pivot, unit in enumerate(np.eye(size)):
        row = op.gather(swept, integers(pivot))
        shifted = op.sub(row, doubles(unit[:, None]))
        scaled = op.div(shifted, op.gather(row, integers(pivot)))
        swept = op.sub(swept, op.mul(reshape(scaled, size, 1, -1), shifted))
    return op.sub(doubles(2 * np.eye(size)), op.transpose(swept, perm=[2, 0, 1]))


def trace(matrices: Var, size: int) -> Var:
    """``(batch, 1, 1)``."""
    return reshape(sum_over(op.mul(matrices, doubles(np.eye(size))), 1, 2), -1, 1, 1)


def leading_component(covariances: Var, size: int) -> Var:
    """The first eigenvector times the root of its eigenvalue, ``(batch, size, 1)``.

    Squaring again and again leaves only that eigenvector. Taking the column with the largest
    diagonal makes the entry of largest magnitude positive.
    """
    power, tiny = covariances, doubles(1e-30)
    for _ in range(_SQUARINGS):
        norm = op.sqrt(reshape(sum_over(op.mul(power, power), 1, 2), -1, 1, 1))
        power = op.div(power, op.add(norm, tiny))
        power = op.matmul(power, power)
    diagonal = op.cast(sum_over(op.mul(power, doubles(np.eye(size))), 2), to=np.float32)
    pick = op.equal(op.arg_max(diagonal, axis=1), integers(np.arange(size)))
    column = op.matmul(power, reshape(op.cast(pick, to=np.float64), -1, size, 1))
    vector = op.div(column, op.add(op.sqrt(_dot(column, column)), tiny))
    value = _dot(vector, op.matmul(covariances, vector))
    return op.mul(vector, op.sqrt(op.abs(value)))


def _dot(a: Var, b: Var) -> Var:
    return op.matmul(op.transpose(a, perm=[0, 2, 1]), b)
