"""The network metrics and their features, one window at a time in plain NumPy."""

import mne
import numpy as np
from scipy.stats import rankdata

BANDS_HZ = [(1, 4), (4, 8), (8, 12), (12, 30)]


def linear_model(x, ridge=1e-5):
    before, after = x[:, :-1], x[:, 1:]
    gram = before @ before.T
    return (
        after @ before.T @ np.linalg.pinv(gram + ridge * np.trace(gram) / len(x) * np.eye(len(x)))
    )


def network_metrics(a):
    """Fragility, sink index, source influence, sink connectivity and the source-sink index."""
    n = len(a)
    norms = 1 / np.linalg.norm(np.linalg.inv(a - 1.25 * np.eye(n)), axis=1)
    between = np.abs(a) - np.diag(np.diag(np.abs(a)))
    received, sent = rankdata(between.sum(axis=1)) / n, rankdata(between.sum(axis=0)) / n
    sink = np.sqrt(2) - np.hypot(received - 1, sent - 1 / n)
    source = np.sqrt(2) - np.hypot(received - 1 / n, sent - 1)
    sink, influence, connectivity = (
        v / v.max() for v in (sink, np.abs(a) @ source, np.abs(a) @ sink)
    )
    return [1 - norms / norms.max(), sink, influence, connectivity, sink * influence * connectivity]


def band_decibels(x):
    options = {"bandwidth": 2, "normalization": "full", "remove_dc": False, "verbose": "error"}
    density, hz = mne.time_frequency.psd_array_multitaper(x, 200, fmax=31, **options)
    return [10 * np.log10(density[:, (hz >= a) & (hz < b)].mean(axis=1)) for a, b in BANDS_HZ]


def metric_matrices(uv, ridge=1e-5):
    """Nine ``(channels, windows)`` matrices from ``(channels, samples)`` at 200 Hz."""
    network = [
        network_metrics(linear_model(x, ridge)) for x in np.split(uv, uv.shape[1] // 100, axis=1)
    ]
    power = [band_decibels(x) for x in np.split(uv, uv.shape[1] // 400, axis=1)]
    return [*np.transpose(network, (1, 2, 0)), *np.transpose(power, (1, 2, 0))]


def features(matrix, lobes):
    """The 39 features of one metric. `lobes` are lists of rows."""
    u, s, _ = np.linalg.svd(matrix - matrix.mean(axis=0), full_matrices=False)
    scores = (u * s / np.sqrt(matrix.shape[1])).T[:2]
    found = []
    for v in (matrix.mean(axis=1), *(v * np.sign(v[np.abs(v).argmax()]) for v in scores)):
        found += [*np.quantile(v, [0.1, 0.5, 0.9]), v.mean(), v.std()]
        found += [value for rows in lobes for value in (v[rows].mean(), v[rows].std())]
    return found
