"""The graphs of alpha normality, in the order of the Methods of Varatharajah et al. 2021."""

import numpy as np
from scipy.signal.windows import dpss
from spox import Var

from interictal.background.methods.alpha_normality import fft_size, variants
from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal_training.graphs import cdf
from interictal_training.graphs.building import (
    argument,
    floats,
    microvolts,
    once_for_settings,
    op,
    reshape,
    serialise,
    sum_over,
)
from interictal_training.graphs.spectra import tapered_power

_TINY = 1e-12  # keeps the logarithm of a silent channel finite


def feature_graph(settings: Settings) -> bytes:
    """The paper's "Extracting spectral features": x_k, the log of a band's share of the power."""
    signal, method = settings.signal, settings.method
    windows, uv = microvolts(signal)
    nfft = fft_size(signal)
    hz = np.fft.rfftfreq(nfft, 1 / signal.sfreq)
    bins = np.flatnonzero((hz >= method.total_hz[0]) & (hz < method.total_hz[1]))

    # The multitaper spectrum of each channel in each window.
    tapers = dpss(signal.window, method.time_bandwidth, method.tapers)
    power = tapered_power(reshape(uv, -1, signal.window), tapers, nfft, bins)

    # Each band's power, over the power of the whole range.
    in_band = [(hz[bins] >= low) & (hz[bins] < high) for low, high in method.bands_hz.values()]
    total = op.add(reshape(sum_over(power, 1), -1, 1), floats(_TINY))
    fractions = op.div(op.matmul(power, floats(np.transpose(in_band))), total)
    logs = op.log(op.max([fractions, floats(_TINY)]))
    features = reshape(logs, -1, len(signal.channels), len(in_band))
    return serialise({"windows": windows}, {"features": features})


@once_for_settings
def head_graph(settings: Settings) -> Graph:
    """A geometric mean of probabilities in each window, then the mean over windows."""
    channels, bands = settings.signal.channels, list(settings.method.bands_hz)
    shape, count = (len(channels), len(bands)), len(channels) * len(bands)
    features = argument(np.float32, "windows", *shape)
    working = argument(np.float32, len(channels))
    knots = argument(np.float32, *shape, cdf.KNOTS)

    # "Characterizing normal brain activity": F(x_k), the healthy distribution at each feature.
    logs = op.log(cdf.look_up(reshape(features, -1, count), knots, count))

    # Which features enter equation 1: those of each variant, or those of one channel.
    chosen = [
        np.outer(np.isin(channels, v.channels or channels), np.isin(bands, v.bands or bands))
        for v in variants(settings).values()
    ]
    by_variant = op.mul(floats(np.stack(chosen, axis=-1)), reshape(working, -1, 1, 1))
    by_channel = floats(np.repeat(np.eye(len(channels)), len(bands), axis=0))
    outputs = {
        "scores": _mean_probability(logs, reshape(by_variant, count, -1)),
        "channel_scores": _mean_probability(logs, by_channel),
        "fractions": op.reduce_mean(op.exp(features), axes=[0], keepdims=0),
    }
    return Graph(
        serialise({"features": features, "live": working, "cdf": knots}, outputs), "the head"
    )


def _mean_probability(logs: Var, members: Var) -> Var:
    """Equations 1 and 2, for each column of `members`, which marks a set of features.

    The sum of logs is divided by the number of features, which the last form of equation 1 omits.
    """
    # Equation 1: a window's probability of normality is the geometric mean of its F(x_k).
    per_window = op.exp(op.div(op.matmul(logs, members), sum_over(members, 0)))
    # Equation 2: the recording's is the mean over its windows.
    return op.reduce_mean(per_window, axes=[0], keepdims=0)
