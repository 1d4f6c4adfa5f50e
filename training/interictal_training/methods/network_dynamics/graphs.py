"""The metrics of Myers et al. 2023 in each short window, in the order of the paper's Methods.

The paper numbers no equations, so its sections are named. Fragility follows Li et al. 2021, and
sources and sinks Gunnarsdottir et al. 2022. `working` is 1 for each working channel; a dead one is
left out of the model, the ranks and the maxima. The later sections are in ``summary.py``.
"""

import numpy as np
from scipy.signal.windows import dpss
from spox import Var

from interictal.bundle.settings import Settings
from interictal_training.graphs import algebra
from interictal_training.graphs.building import (
    argument,
    doubles,
    floats,
    integers,
    microvolts,
    op,
    reshape,
    serialise,
    stack,
    sum_over,
)
from interictal_training.graphs.spectra import tapered_power

_TINY = 1e-20


# "Network-Based EEG Metrics": the model x(t + 1) = A x(t), then fragility, sources and sinks.


def linear_model(x: Var, size: int, ridge: float) -> Var:
    """A of x(t + 1) = A x(t), by ridge regression, from float64 ``(batch, size, samples)``."""
    before = op.slice(x, integers([0]), integers([-1]), integers([2]))
    after = op.slice(x, integers([1]), integers([2**31]), integers([2]))
    turned = op.transpose(before, perm=[0, 2, 1])
    gram = op.matmul(before, turned)
    power = op.add(op.div(algebra.trace(gram, size), doubles(size)), doubles(_TINY))
    steadied = op.add(op.div(gram, power), doubles(ridge * np.eye(size)))
    return op.matmul(op.div(op.matmul(after, turned), power), algebra.inverse(steadied, size))


def perturbation_norms(a: Var, size: int, radius: float) -> Var:
    """For each column of A, the smallest change that puts an eigenvalue at `radius`.

    That is one over the norm of the same row of the inverse of M = A - radius I, and the squares
    of those norms are the diagonal of the inverse of M'M.
    """
    m = op.sub(a, doubles(radius * np.eye(size)))
    normal = op.add(op.matmul(op.transpose(m, perm=[0, 2, 1]), m), doubles(1e-12 * np.eye(size)))
    squares = sum_over(op.mul(algebra.inverse(normal, size), doubles(np.eye(size))), 2)
    return op.reciprocal(op.sqrt(op.abs(op.cast(squares, to=np.float32))))


def fragility(norms: Var, working: Var) -> Var:
    """(largest norm - norm) / largest norm, so that the channel easiest to upset scores highest."""
    return op.sub(floats(1), _over_largest(norms, working))


def source_sink(a: Var, size: int, working: Var) -> list[Var]:
    """Sink index, source influence, sink connectivity and the source-sink index."""
    strength = op.abs(op.cast(a, to=np.float32))
    between = op.mul(strength, floats(1 - np.eye(size)))
    count = sum_over(working, 0)
    received, sent = (_rank(sum_over(between, axis), size, working, count) for axis in (2, 1))

    def nearness(high: Var, low: Var) -> Var:
        apart = op.sub(high, floats(1)), op.sub(low, op.reciprocal(count))
        distance = op.sqrt(op.add(*(op.mul(part, part) for part in apart)))
        return _over_largest(op.sub(floats(np.sqrt(2)), distance), working)

    sink, source = nearness(received, sent), nearness(sent, received)
    influence, connectivity = (
        _over_largest(sum_over(op.mul(strength, reshape(index, -1, 1, size)), 2), working)
        for index in (source, sink)
    )
    return [sink, influence, connectivity, op.mul(op.mul(sink, influence), connectivity)]


# "Spectral Metrics".


def band_power(uv: Var, settings: Settings) -> Var:
    """Mean multitaper density in dB, ``(windows, bands, channels, short windows)``."""
    method, signal = settings.method, settings.signal
    length = round(method.spectrum_s * signal.sfreq)
    hz = np.fft.rfftfreq(length, 1 / signal.sfreq)
    inside = np.array([(hz >= low) & (hz < high) for low, high in method.bands_hz.values()])
    bins = np.flatnonzero(inside.any(axis=0))
    tapers = dpss(length, method.time_bandwidth, method.tapers)
    power = tapered_power(reshape(uv, -1, length), tapers, length, bins)
    means = inside[:, bins].T / inside.sum(axis=1) * 2 / (method.tapers * signal.sfreq)
    density = op.max([op.matmul(power, floats(means)), floats(_TINY)])
    decibels = op.mul(op.log(density), floats(10 / np.log(10)))
    shaped = reshape(decibels, -1, len(signal.channels), signal.window // length, len(inside))
    return op.transpose(shaped, perm=[0, 3, 1, 2])


# All metrics together, as the sums that "Dimensionality Reduction" starts from.


def feature_graph(settings: Settings) -> bytes:
    """What the time mean and the components need, ``(windows, metrics, channels, 1 + channels)``.

    Column 0 is each channel's mean over the short windows. The rest is the mean product of each
    two channels, once the mean over channels is taken from each short window.
    """
    method, signal = settings.method, settings.signal
    size, length = len(signal.channels), round(method.model_s * signal.sfreq)
    (windows, uv), working = microvolts(signal), argument(np.float32, size)
    pieces = reshape(
        op.mul(uv, reshape(working, size, 1)), -1, size, signal.window // length, length
    )
    x = op.cast(reshape(op.transpose(pieces, perm=[0, 2, 1, 3]), -1, size, length), to=np.float64)
    a = linear_model(x, size, method.ridge)
    network = [
        fragility(perturbation_norms(a, size, method.radius), working),
        *source_sink(a, size, working),
    ]
    shaped = reshape(stack(network, 1), -1, signal.window // length, len(network), size)
    metrics = op.transpose(shaped, perm=[0, 2, 3, 1]), band_power(uv, settings)
    features = op.concat([_moments(values, size, working) for values in metrics], axis=1)
    return serialise({"windows": windows, "live": working}, {"features": features})


def _moments(values: Var, size: int, working: Var) -> Var:
    mask = reshape(working, size, 1)
    kept = op.mul(values, mask)
    level = op.div(op.reduce_sum(kept, integers([2])), sum_over(working, 0))
    centred = op.mul(op.sub(kept, level), mask)
    products = op.matmul(centred, op.transpose(centred, perm=[0, 1, 3, 2]))
    count = op.cast(op.gather(op.shape(values), integers(3)), to=np.float32)
    return op.concat([op.reduce_mean(kept, axes=[3]), op.div(products, count)], axis=3)


def _rank(x: Var, size: int, working: Var, count: Var) -> Var:
    """From 1 / count to 1, with ties averaged."""
    above = op.sign(op.sub(reshape(x, -1, size, 1), reshape(x, -1, 1, size)))
    doubled = op.add(op.matmul(above, working), op.add(count, floats(1)))
    return op.div(doubled, op.add(count, count))


def _over_largest(x: Var, working: Var) -> Var:
    kept = op.mul(x, working)
    return op.div(kept, op.max([op.reduce_max(kept, axes=[1]), floats(_TINY)]))
