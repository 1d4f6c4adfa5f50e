"""Tapered power spectra in ONNX.

onnxruntime's DFT operator is slow, and one matrix of cosines and sines would weigh megabytes.
So the transform is split as Cooley and Tukey split it, into two small matrix products, whose
weights the graph looks up in a single period of the cosine and sine.
"""

import numpy as np
from numpy.typing import NDArray
from spox import Var

from interictal.recording.source import Floats
from interictal_training.graphs.building import floats, integers, op, reshape, sum_over


def tapered_power(x: Var, tapers: Floats, nfft: int, bins: NDArray[np.int64]) -> Var:
    """Sum over `tapers` of ``|FFT(taper * x, nfft)| ** 2`` at `bins`.

    `x` is ``(signals, samples)``, `tapers` is ``(tapers, samples)``, and the result is
    ``(signals, bins)``.
    """
    count, samples = tapers.shape
    # Sample n is `row * width + column`, and bin k is `residue + radix * multiple`.
    radix = max(d for d in range(1, int(np.sqrt(nfft)) + 1) if nfft % d == 0)
    width = nfft // radix
    rows = -(-samples // width)
    if padding := rows * width - samples:
        x = op.pad(x, integers([0, 0, 0, padding]))
    grid = op.transpose(reshape(x, -1, rows, 1, width), perm=[1, 2, 0, 3])
    taper_grid = np.pad(tapers, ((0, 0), (0, padding))).reshape(count, rows, 1, width)
    tapered = reshape(op.mul(grid, floats(taper_grid.swapaxes(0, 1))), rows, -1)

    # A real signal has the same power at k and -k, so half of the residues are enough.
    residues = radix // 2 + 1
    signed = np.where(bins % radix < residues, bins, -bins)
    multiples = np.arange((signed // radix).min(), (signed // radix).max() + 1)

    first = 2 * np.pi * np.outer(np.arange(residues), np.arange(rows)) / radix
    down_rows = floats(np.stack([np.cos(first), -np.sin(first)]).reshape(2 * residues, rows))
    partial = reshape(op.matmul(down_rows, tapered), 2, residues, -1, width)

    frequencies = np.arange(residues)[:, None, None] + radix * multiples
    phase = op.mod(
        op.mul(integers(frequencies), integers(np.arange(width)[:, None])), integers(nfft)
    )
    period = 2 * np.pi * np.arange(nfft) / nfft
    cos, sin = op.gather(floats(np.cos(period)), phase), op.gather(floats(np.sin(period)), phase)
    from_real, from_imaginary = op.concat([cos, op.neg(sin)], axis=2), op.concat([sin, cos], axis=2)
    along_columns = op.concat(
        [op.unsqueeze(part, integers([0])) for part in (from_real, from_imaginary)], axis=0
    )
    spectrum = sum_over(op.matmul(partial, along_columns), 0)

    squares = reshape(op.mul(spectrum, spectrum), residues, count, -1, 2 * len(multiples))
    by_signal = op.transpose(sum_over(squares, 1), perm=[1, 0, 2])
    flat = reshape(by_signal, -1, residues * 2 * len(multiples))
    real_at = signed % radix * 2 * len(multiples) + signed // radix - multiples[0]
    real, imaginary = (op.gather(flat, integers(real_at + i), axis=1) for i in (0, len(multiples)))
    return op.add(real, imaginary)
