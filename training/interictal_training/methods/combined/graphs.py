"""The four methods on one set of windows: their settings, and one graph for all their features.

It has no paper of its own. Each method's equations are in that method's graph module.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from spox import Var

from interictal.background.measurement import Measurement
from interictal.background.methods.alpha_normality import AlphaSettings, Variant
from interictal.background.methods.combined import TOP_HZ
from interictal.background.methods.network_dynamics import NetworkSettings, metric_names
from interictal.background.methods.spectral_entropy import EntropySettings
from interictal.background.methods.tensor_factors import TensorSettings
from interictal.bundle.settings import Settings
from interictal_training.graphs.building import (
    argument,
    floats,
    inlined,
    integers,
    once_for_settings,
    op,
    reshape,
    serialise,
    sum_over,
)
from interictal_training.methods.alpha_normality import graphs as alpha_graphs
from interictal_training.methods.network_dynamics import graphs as network_graphs
from interictal_training.methods.spectral_entropy import graphs as entropy_graphs
from interictal_training.methods.tensor_factors import graphs as tensor_graphs


@dataclass(frozen=True)
class MethodColumns:
    """One method. A window's features of `shape` lie flat, from column `first` of the whole."""

    settings: Settings
    shape: tuple[int, ...]
    first: int

    @property
    def stop(self) -> int:
        return self.first + math.prod(self.shape)

    def of(self, features: Var) -> Var:
        columns = op.slice(features, integers([self.first]), integers([self.stop]), integers([1]))
        return reshape(columns, -1, *self.shape)

    def measurement(self, whole: Measurement) -> Measurement:
        columns = whole.features[:, self.first : self.stop].reshape(-1, *self.shape)
        return replace(whole, features=columns)


@dataclass(frozen=True)
class CombinedLayout:
    """`ends` is ``(2, alpha pairs)``: the channel numbers of each pair's electrodes."""

    alpha: MethodColumns
    entropy: MethodColumns
    network: MethodColumns
    tensor: MethodColumns
    ends: np.ndarray

    def alpha_measurement(self, whole: Measurement) -> Measurement:
        return replace(self.alpha.measurement(whole), working=whole.working[self.ends].all(axis=0))


@once_for_settings
def layout_of(settings: Settings) -> CombinedLayout:
    signal, method = settings.signal, settings.method
    size, bands = len(signal.channels), AlphaSettings().bands_hz

    variants = {"all": Variant(), **{band: Variant(bands=(band,)) for band in bands}}
    bipolar = replace(signal, channels=method.alpha_pairs, reference=())
    alpha_settings = Settings(bipolar, AlphaSettings(variants=variants))
    alpha = MethodColumns(alpha_settings, (len(bipolar.channels), len(bands)), first=0)

    welch = EntropySettings(segment=2 * signal.sfreq, overlap=signal.sfreq, local_top_hz=TOP_HZ - 5)
    entropy_settings = replace(settings, method=welch)
    bins = len(entropy_graphs.frequencies(entropy_settings))
    entropy = MethodColumns(entropy_settings, (size, bins), first=alpha.stop)

    # Its absolute band power is not used, so one narrow band keeps that cheap.
    narrow = NetworkSettings(
        method.regions, ridge=method.network_ridge, bands_hz={"unused": (9.0, 10.0)}
    )
    network_settings = replace(settings, method=narrow)
    metrics = len(metric_names(network_settings))
    network = MethodColumns(network_settings, (metrics, size, 1 + size), first=entropy.stop)

    tensor_settings = replace(settings, method=TensorSettings(top_hz=TOP_HZ))
    tensor = MethodColumns(tensor_settings, (size * size, TOP_HZ), first=network.stop)

    ends = [[signal.channels.index(end) for end in pair.split("-")] for pair in method.alpha_pairs]
    return CombinedLayout(
        alpha=alpha, entropy=entropy, network=network, tensor=tensor, ends=np.transpose(ends)
    )


def feature_graph(settings: Settings) -> bytes:
    """Each method's own feature graph, on the same windows."""
    layout, size = layout_of(settings), len(settings.signal.channels)
    windows = argument(np.int32, "windows", size, settings.signal.window)
    working = argument(np.float32, size)
    pairs = op.sub(*(op.gather(windows, integers(side), axis=1) for side in layout.ends))

    def features(graph: bytes, **inputs: Var) -> Var:
        return inlined(graph, ["features"], inputs)[0]

    tensor = features(tensor_graphs.feature_graph(layout.tensor.settings), windows=windows)
    by_method = [
        (layout.alpha, features(alpha_graphs.feature_graph(layout.alpha.settings), windows=pairs)),
        (
            layout.entropy,
            features(entropy_graphs.feature_graph(layout.entropy.settings), windows=windows),
        ),
        (
            layout.network,
            features(
                network_graphs.feature_graph(layout.network.settings),
                windows=_centred(windows, working),
                live=working,
            ),
        ),
        (layout.tensor, _without_gain_or_duration(tensor, working, size)),
    ]
    flat = op.concat([reshape(x, -1, part.stop - part.first) for part, x in by_method], axis=1)
    return serialise({"windows": windows, "live": working}, {"features": flat})


def _centred(windows: Var, working: Var) -> Var:
    """Against the exact mean of the working channels, and so multiplied by their number.

    The front end rounds that mean. The linear model would fit the rounding, which is all that is
    left in one direction, and its metrics would then follow the gain.
    """
    mask = op.cast(reshape(working, -1, 1), to=np.int32)
    kept = op.mul(windows, mask)
    return op.sub(op.mul(kept, sum_over(mask, 0, 1)), op.reduce_sum(kept, integers([1])))


def _without_gain_or_duration(tensor: Var, working: Var, size: int) -> Var:
    """Log power loses its mean. wPLI is taken in each window, since its bias follows the length."""
    links = size * (size - 1) // 2
    logs, lag, magnitude = op.split(tensor, integers([size, links, links]), outputs_count=3, axis=1)
    total = sum_over(op.mul(logs, reshape(working, size, 1)), 1, 2)
    level = op.div(reshape(total, -1, 1, 1), op.mul(sum_over(working, 0), floats(TOP_HZ)))
    wpli = op.div(op.abs(lag), op.add(magnitude, floats(1e-12)))
    return op.concat([op.sub(logs, level), wpli, op.expand(floats(1), op.shape(wpli))], axis=1)
