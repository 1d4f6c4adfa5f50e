"""Tapered power spectra in ONNX.

onnxruntime's DFT operator is slow, and one matrix of cosines and sines would weigh megabytes.
So the transform is split as Cooley and Tukey split it, into two small matrix products, whose
weights the graph looks up in a single period of the cosine and sine.
"""

import math

import numpy as np
from numpy.typing import NDArray
from spox import Var

from interictal.recording.arrays import Floats
from interictal_training.graphs.building import floats, integers, op, reshape, sum_over


def tapered_power(x: Var, tapers: Floats, nfft: int, bins: NDArray[np.int64]) -> Var:
    """Sum over `tapers` of ``|FFT(taper * x, nfft)| ** 2`` at `bins`.

    `x` is ``(signals, samples)``, `tapers` is ``(tapers, samples)``, and the result is
    ``(signals, bins)``.
    """
    count, samples = tapers.shape
    # Sample n is `row * width + column`, and bin k is `residue + radix * multiple`.
    width = max(d for d in range(1, int(np.sqrt(nfft)) + 1) if nfft % d == 0)
    radix = nfft // width
    rows = math.ceil(samples / width)
    if padding := rows * width - samples:
        x = op.pad(x, integers([0, 0, 0, padding]))
    by_sample = reshape(op.transpose(x), rows * width, 1, -1)
    padded_tapers = np.pad(tapers, ((0, 0), (0, padding))).T[..., None]
    tapered = reshape(op.mul(by_sample, floats(padded_tapers)), rows, -1)

    # A real signal has the same power at k and -k, so half of the residues are enough.
    residues = np.arange(radix // 2 + 1)
    signed = np.where(bins % radix < len(residues), bins, -bins)
    multiples = np.arange((signed // radix).min(), (signed // radix).max() + 1)

    first = 2 * np.pi * np.outer(residues, np.arange(rows)) / radix
    down_rows = floats(np.stack([np.cos(first), -np.sin(first)], axis=1).reshape(-1, rows))
    partial = reshape(op.matmul(down_rows, tapered), len(residues), 2 * width, -1)

    cycles = integers(np.add.outer(residues, radix * multiples)[..., None])
    phase = op.mod(op.mul(cycles, integers(np.arange(width))), integers(nfft))
    period = 2 * np.pi * np.arange(nfft) / nfft
    cos, sin = op.gather(floats(np.cos(period)), phase), op.gather(floats(np.sin(period)), phase)
    to_real, to_imaginary = op.concat([cos, sin], axis=2), op.concat([op.neg(sin), cos], axis=2)
    spectrum = op.matmul(op.concat([to_real, to_imaginary], axis=1), partial)

    squares = reshape(op.mul(spectrum, spectrum), len(residues) * 2 * len(multiples), count, -1)
    summed = sum_over(squares, 1)
    real_at = signed % radix * 2 * len(multiples) + signed // radix - multiples[0]
    real, imaginary = (op.gather(summed, integers(real_at + i)) for i in (0, len(multiples)))
    return op.transpose(op.add(real, imaginary))


def segments(x: Var, samples: int, length: int, step: int) -> tuple[Var, int]:
    """Cut ``(signals, samples)`` into ``(signals * count, length)``, and give the count."""
    starts = range(0, samples - length + 1, step)
    parts = [op.slice(x, integers([at]), integers([at + length]), integers([1])) for at in starts]
    return reshape(op.concat(parts, axis=1), -1, length), len(starts)


def welch(
    x: Var, samples: int, window: Floats, step: int, sfreq: float, bins: NDArray[np.int64]
) -> Var:
    """Welch's one-sided density, ``(signals, bins)``, without detrending."""
    cut, count = segments(x, samples, len(window), step)
    power = tapered_power(cut, window[None], len(window), bins)
    sides = np.where((bins == 0) | (2 * bins == len(window)), 1, 2)
    scale = sides / (count * sfreq * np.square(window).sum())
    return op.mul(sum_over(reshape(power, -1, count, len(bins)), 1), floats(scale))


def relative_spectra(density: Var, hz: Floats) -> dict[str, Var]:
    """A head's outputs for the report, from ``(windows, channels, hz)``.

    `spectra` is ``(spectra_hz, channels)``: the mean over windows of log10 of the share that one
    hertz has in the power from 1 to 30 Hz.
    """
    shown = np.flatnonzero((hz >= 1) & (hz <= 30))
    power = op.max([op.gather(density, integers(shown), axis=2), floats(1e-20)])
    total = op.mul(op.reduce_sum(power, integers([2])), floats(hz[1] - hz[0]))
    logs = op.reduce_mean(op.log(op.div(power, total)), axes=[0], keepdims=0)
    return {
        "spectra": op.div(op.transpose(logs), floats(np.log(10))),
        "spectra_hz": op.identity(floats(hz[shown])),
    }
