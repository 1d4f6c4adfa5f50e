"""Log power and wPLI at whole frequencies, and their projection on the frozen factors.

The steps follow the Methods of Wagh et al., which number no equations. The decomposition between
them, T = sum of A x B x C over the factors, is in ``decomposition.py``.
"""

import numpy as np
from numpy.typing import NDArray
from spox import Var

from interictal.background.methods.tensor_factors import FACTORS
from interictal.bundle.settings import Settings
from interictal_training.fitting.summary import Summary
from interictal_training.graphs.building import (
    argument,
    floats,
    integers,
    microvolts,
    op,
    reshape,
    serialise,
    sum_over,
)
from interictal_training.graphs.spectra import segments

_TINY = 1e-12
_DOUBLINGS = 10
_LEVEL_HZ, _FLOOR = 20, 0.2


def pairs(channels: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    first, second = np.triu_indices(channels, 1)
    return first, second


def feature_graph(settings: Settings) -> bytes:
    """``(windows, channels + 2 * pairs, frequencies)``, from half-overlapping one-second segments.

    The rows are log10 Welch power, then the imaginary part of each pair's cross-spectrum, then
    its magnitude. The last two are means over the segments, whose ratio over all epochs is wPLI.
    """
    signal, hz = settings.signal, np.arange(1, settings.method.top_hz + 1)
    size, length = len(signal.channels), signal.sfreq
    windows, uv = microvolts(signal)
    cut, count = segments(reshape(uv, -1, signal.window), signal.window, length, length // 2)

    hann = np.hanning(length)
    basis = hann[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(length), hz) / length)
    basis = (basis - basis.mean(axis=0)) * np.sqrt(2 / (length * np.square(hann).sum()))
    real, imaginary = (
        reshape(op.matmul(cut, floats(part)), -1, size, count, len(hz))
        for part in (basis.real, basis.imag)
    )

    # Power: the log of Welch's spectral density.
    power = _over_segments(op.add(op.mul(real, real), op.mul(imaginary, imaginary)))
    inputs = {"windows": windows}
    if settings.method.relative:
        inputs["live"] = argument(np.float32, size)
        power = _relative(power, inputs["live"])
    logs = op.div(op.log(op.max([power, floats(_TINY)])), floats(np.log(10)))

    # Connectivity: wPLI = |E[Im X]| / E[|Im X|], where X is a pair's cross-spectrum.
    first, second = map(integers, pairs(size))
    lag = op.sub(
        op.mul(op.gather(imaginary, first, axis=1), op.gather(real, second, axis=1)),
        op.mul(op.gather(real, first, axis=1), op.gather(imaginary, second, axis=1)),
    )
    features = op.concat([logs, _over_segments(lag), _over_segments(op.abs(lag))], axis=1)
    return serialise(inputs, {"features": features})


def _relative(power: Var, working: Var) -> Var:
    """Over the geometric mean up to 20 Hz, with a floor under which the amplifier's noise lies."""
    low = op.gather(power, integers(np.arange(_LEVEL_HZ)), axis=2)
    by_channel = op.reduce_mean(op.log(op.add(low, floats(_TINY))), axes=[2], keepdims=0)
    level = op.exp(op.div(op.matmul(by_channel, working), sum_over(working, 0)))
    return op.add(op.div(power, reshape(level, -1, 1, 1)), floats(_FLOOR))


def _over_segments(x: Var) -> Var:
    return op.reduce_mean(x, axes=[2], keepdims=0)


def slices(settings: Settings) -> tuple[Var, dict[str, Var]]:
    """The `features` input, and the recording's slice of each tensor, ``(rows, frequencies)``."""
    size = len(settings.signal.channels)
    links = size * (size - 1) // 2
    features = argument(np.float32, "windows", size + 2 * links, settings.method.top_hz)
    pooled = op.reduce_mean(features, axes=[0], keepdims=0)
    power, lag, magnitude = op.split(pooled, integers([size, links, links]), outputs_count=3)
    return features, {
        "power": power,
        "connectivity": op.div(op.abs(lag), op.add(magnitude, floats(_TINY))),
    }


def summary(settings: Settings) -> Summary:
    """The twelve loadings. The tables are `decomposition.tables`."""
    size, top, rank = len(settings.signal.channels), settings.method.top_hz, len(FACTORS)
    features, matrices = slices(settings)
    working, spectra = argument(np.float32, size), argument(np.float32, top, rank)
    inputs = {"features": features, "live": working, "frequency_factors": spectra}
    both_working = op.mul(*(op.gather(working, integers(side)) for side in pairs(size)))
    loadings = []
    for (name, matrix), sound in zip(matrices.items(), (working, both_working), strict=True):
        rows = size if name == "power" else size * (size - 1) // 2
        inputs[f"{name}_range"] = limits = argument(np.float32, 2)
        inputs[f"{name}_factors"] = spatial = argument(np.float32, rows, rank)
        inputs[f"{name}_inverse"] = inverse = argument(np.float32, rank, rows * top)
        low, high = (op.gather(limits, integers(index)) for index in (0, 1))
        scaled = op.div(op.sub(matrix, low), op.sub(high, low))
        patterns = op.mul(reshape(spatial, rows, 1, rank), spectra)
        loadings.append(_project(scaled, sound, patterns, inverse))
    values = op.concat(loadings, axis=0)
    return Summary(inputs, values, values, {})


def _project(matrix: Var, sound: Var, patterns: Var, inverse: Var) -> Var:
    """The paper's projection: loadings = pseudo-inverse of the patterns, times the flat matrix.

    With dead rows, it is least squares on the others.

    Filling dead rows from the fit, over and over, gives the series (I + M + M^2 + ...) times the
    plain projection, where M is what the dead rows would contribute. M is zero if all are sound.
    """
    rank = len(FACTORS)
    loadings = op.matmul(inverse, reshape(op.mul(matrix, reshape(sound, -1, 1)), -1, 1))
    absent = op.mul(patterns, reshape(op.sub(floats(1), sound), -1, 1, 1))
    feedback = op.matmul(inverse, reshape(absent, -1, rank))
    for _ in range(_DOUBLINGS):
        loadings = op.add(loadings, op.matmul(feedback, loadings))
        feedback = op.matmul(feedback, feedback)
    return sum_over(loadings, 1)
