"""Welch spectra, and their Shannon entropy in a band or in a sliding one (Urigüen et al. 2017)."""

import numpy as np
from spox import Var

from interictal.bundle.graphs import Graph
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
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
from interictal_training.graphs.spectra import relative_spectra, welch

_TINY = 1e-20


def frequencies(settings: Settings) -> Floats:
    """Those of the features: every bin that a local window reaches."""
    method = settings.method
    hz = np.fft.rfftfreq(method.segment, 1 / settings.signal.sfreq)
    return hz[hz < method.local_top_hz + method.local_width_hz]


def local_starts(settings: Settings) -> Floats:
    """The lower edge of each local window. The filter has removed 0 Hz, so none starts there."""
    hz = frequencies(settings)
    return hz[(hz > 0) & (hz < settings.method.local_top_hz)]


def feature_graph(settings: Settings) -> bytes:
    """Each epoch's power density in uV^2/Hz, with EEGLAB's symmetric Hamming window."""
    signal, method, bins = settings.signal, settings.method, np.arange(len(frequencies(settings)))
    windows, uv = microvolts(signal)
    flat, step = reshape(uv, -1, signal.window), method.segment - method.overlap
    density = welch(flat, signal.window, np.hamming(method.segment), step, signal.sfreq, bins)
    features = reshape(density, -1, len(signal.channels), len(bins))
    return serialise({"windows": windows}, {"features": features})


@once_for_settings
def head_graph(settings: Settings) -> Graph:
    """Entropy in each epoch, then its mean over epochs and over each variant's working channels.

    The tables give each variant's band, ``(variants, 2)``, and channels, ``(variants, channels)``.
    """
    hz, channels = frequencies(settings), len(settings.signal.channels)
    features = argument(np.float32, "windows", channels, len(hz))
    working = argument(np.float32, channels)
    bands_hz, members = argument(np.float32, 3, 2), argument(np.float32, 3, channels)

    edges = op.transpose(bands_hz)
    low, high = (op.gather(edges, op.const(index)) for index in (0, 1))
    inside = op.and_(
        op.greater_or_equal(floats(hz[:, None]), low), op.less(floats(hz[:, None]), high)
    )

    # Equation 1, the spectral Shannon entropy (SSE), in each variant's band.
    by_band = mean_entropy(features, op.cast(inside, to=np.float32))
    weights = op.transpose(op.mul(members, working))

    # The local spectral entropy (LSE): equation 1 again, from f0 up to f0 + w, for each f0.
    starts = local_starts(settings)
    sliding = (hz[:, None] >= starts) & (hz[:, None] < starts + settings.method.local_width_hz)
    outputs = {
        "scores": op.div(sum_over(op.mul(by_band, weights), 0), sum_over(weights, 0)),
        "channel_scores": op.gather(by_band, op.const(0), axis=1),
        "local_entropy": mean_entropy(features, floats(sliding)),
        **relative_spectra(features, hz),
    }
    inputs = {"features": features, "live": working, "bands_hz": bands_hz, "members": members}
    return Graph(serialise(inputs, outputs), "the head")


def mean_entropy(density: Var, bands: Var) -> Var:
    """Bits, ``(channels, bands)``, for the bins that each column of `bands` marks.

    The paper divides the power S by its sum T in the band, and equation 1 is the Shannon entropy
    of those shares. That equals log T - sum(S log S) / T, which serves all bands at once.
    """
    power = op.max([density, floats(_TINY)])
    total = op.matmul(power, bands)
    nats = op.sub(op.log(total), op.div(op.matmul(op.mul(power, op.log(power)), bands), total))
    return op.div(op.reduce_mean(nats, axes=[0], keepdims=0), floats(np.log(2)))
