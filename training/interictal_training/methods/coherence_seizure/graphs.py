"""Multitaper coherence between all pairs of channels, and the two linear detectors.

The steps follow the Methods of Lam et al. 2016, which number no equations. "Feature extraction",
(test - baseline median) / baseline median, holds state across windows, and so lies between the two
graphs, in the runtime's ``seizures/baseline.py``. The votes are in its ``seizures/alarms.py``.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.signal.windows import dpss
from spox import Var

from interictal.bundle.settings import Settings
from interictal.seizures.coherence_seizure import mirrored
from interictal.seizures.features import feature_channels
from interictal_training.graphs.building import (
    argument,
    floats,
    integers,
    microvolts,
    op,
    reshape,
    serialise,
    stack,
)

_TINY = 1e-12


def feature_graph(settings: Settings) -> bytes:
    """From n steps to n - 1 windows: each band's coherence (the magnitude), then log power."""
    signal, method = settings.signal, settings.method
    size, half, length = len(signal.channels), signal.window, 2 * signal.window
    windows, uv = microvolts(signal)
    early, late = (
        op.transpose(reshape(op.slice(uv, integers([a]), integers([b]), integers([0])), -1, half))
        for a, b in ((0, -1), (1, 2**31))
    )
    # Tapers and waves are even or odd about the window's middle, so each sum needs half the terms.
    backward = op.gather(early, integers(np.arange(half)[::-1]))
    even, odd = op.add(late, backward), op.sub(late, backward)

    hz = np.fft.rfftfreq(length, 1 / signal.sfreq)
    inside = np.array([(hz >= low) & (hz < high) for low, high in method.bands_hz.values()])
    bins = np.flatnonzero(inside.any(axis=0))
    band_means = floats(inside[:, bins] / inside.sum(axis=1, keepdims=True))
    angles = op.mul(integers(bins[:, None]), integers(2 * np.arange(half) + 1))
    angles, period = op.mod(angles, integers(2 * length)), np.pi * np.arange(2 * length) / length
    waves = [op.gather(floats(wave(period)), angles) for wave in (np.cos, np.sin)]

    # "Coherence analysis": each taper's spectrum, then |Sxy| / sqrt(Sxx Syy), then the band means.
    spectra = []
    for number, taper in enumerate(dpss(length, method.time_bandwidth, method.tapers)[:, half:]):
        folds = (odd, even) if number % 2 else (even, odd)
        pairs = zip(waves, folds, strict=True)
        spectra.append([op.matmul(op.mul(wave, floats(taper)), x) for wave, x in pairs])

    signature, power = _signatures(spectra)
    by_channel = reshape(signature, len(bins), method.tapers**2, -1, size)
    by_window = reshape(op.transpose(by_channel, perm=[0, 2, 1, 3]), -1, method.tapers**2, size)
    squared = op.matmul(op.transpose(by_window, perm=[0, 2, 1]), by_window)
    coherence = op.matmul(band_means, reshape(op.sqrt(op.relu(squared)), len(bins), -1))
    first, second = np.triu_indices(size, 1)
    upper = op.gather(
        reshape(coherence, len(inside), -1, size * size), integers(first * size + second), axis=2
    )
    parts = [reshape(op.transpose(upper, perm=[1, 0, 2]), -1, len(inside) * len(first))]
    if method.power:
        logs = reshape(op.log(op.matmul(band_means, power)), len(inside), -1, size)
        parts.append(reshape(op.transpose(logs, perm=[1, 0, 2]), -1, len(inside) * size))
    return serialise({"windows": windows}, {"features": op.concat(parts, axis=1)})


def _signatures(spectra: list[list[Var]]) -> tuple[Var, Var]:
    """For each signal and bin, a real vector whose dot product with another's is coherence squared.

    With J the tapers' spectra, |sum conj(Jx) Jy|^2 is the inner product of the matrices Jx Jx* and
    Jy Jy*. Their distinct entries, over the power, make all pairs one small matrix product.
    """
    entries = [op.add(op.mul(re, re), op.mul(im, im)) for re, im in spectra]
    power = op.add(op.sum(entries), floats(_TINY))
    alone, across = op.reciprocal(power), op.div(floats(np.sqrt(2)), power)
    entries = [op.mul(entry, alone) for entry in entries]
    for (a, b), (c, d) in combinations(spectra, 2):
        entries.append(op.mul(op.add(op.mul(a, c), op.mul(b, d)), across))
        entries.append(op.mul(op.sub(op.mul(b, c), op.mul(a, d)), across))
    return stack(entries, 1), power


def mirror_order(settings: Settings) -> NDArray[np.intp]:
    """The permutation of features that swaps left and right."""
    image = mirrored(settings.signal.channels)
    places: dict[frozenset[int], list[int]] = {}
    ends = list(zip(*(side.tolist() for side in feature_channels(settings)), strict=True))
    for index, pair in enumerate(ends):
        places.setdefault(frozenset(pair), []).append(index)  # one for each band, in order
    order = np.empty(len(ends), dtype=np.intp)
    for channels, indices in places.items():
        order[indices] = places[frozenset(image[channel] for channel in channels)]
    return order


def head_graph(settings: Settings) -> bytes:
    """Margins ``(windows, detectors, sides)``. Scaling and components are folded into `weights`."""
    order = mirror_order(settings)
    changes = argument(np.float32, "windows", len(order))
    weights, offsets = argument(np.float32, len(order), 2), argument(np.float32, 2)

    # "Classifiers": the left-sided detectors, and their mirror images for the right.
    both = stack([weights, op.gather(weights, integers(order))], 2)
    sums = reshape(op.matmul(changes, reshape(both, len(order), 4)), -1, 2, 2)
    inputs = {"features": changes, "weights": weights, "offsets": offsets}
    return serialise(inputs, {"scores": op.add(sums, reshape(offsets, 2, 1))})
