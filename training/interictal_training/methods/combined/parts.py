"""The four methods on one set of windows: their settings, and one graph for all their features."""

import math
from dataclasses import dataclass, replace

import numpy as np
from spox import Var

from interictal.measurement import Measurement
from interictal.methods.alpha_normality import AlphaSettings, Variant
from interictal.methods.combined import TOP_HZ
from interictal.methods.network_dynamics import NetworkSettings, metric_names
from interictal.methods.spectral_entropy import EntropySettings
from interictal.methods.tensor_factors import TensorSettings
from interictal.settings import Settings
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
from interictal_training.methods.alpha_normality import trainer as alpha_graphs
from interictal_training.methods.network_dynamics import metrics as network_graphs
from interictal_training.methods.spectral_entropy import graphs as entropy_graphs
from interictal_training.methods.tensor_factors import graphs as tensor_graphs


@dataclass(frozen=True)
class Part:
    """One method. A window's features of `shape` lie flat, from column `first` of the whole."""

    settings: Settings
    shape: tuple[int, ...]
    first: int

    @property
    def stop(self) -> int:
        return self.first + math.prod(self.shape)

    def of(self, features: Var) -> Var:
        own = op.slice(features, integers([self.first]), integers([self.stop]), integers([1]))
        return reshape(own, -1, *self.shape)

    def measurement(self, whole: Measurement) -> Measurement:
        own = whole.features[:, self.first : self.stop].reshape(-1, *self.shape)
        return replace(whole, features=own)


@dataclass(frozen=True)
class Parts:
    """`ends` is ``(2, alpha pairs)``: the channel numbers of each pair's electrodes."""

    alpha: Part
    entropy: Part
    network: Part
    tensor: Part
    ends: np.ndarray

    def alpha_measurement(self, whole: Measurement) -> Measurement:
        return replace(self.alpha.measurement(whole), live=whole.live[self.ends].all(axis=0))


@once_for_settings
def parts(settings: Settings) -> Parts:
    signal, method = settings.signal, settings.method
    size, bands = len(signal.channels), AlphaSettings().bands_hz
    variants = {"all": Variant(), **{band: Variant(bands=(band,)) for band in bands}}
    bipolar = replace(signal, channels=method.alpha_pairs, reference=())
    welch = EntropySettings(segment=2 * signal.sfreq, overlap=signal.sfreq, local_top_hz=TOP_HZ - 5)
    # Its absolute band power is not used, so one narrow band keeps that cheap.
    network = replace(
        settings, method=NetworkSettings(method.regions, bands_hz={"unused": (9.0, 10.0)})
    )
    entropy = replace(settings, method=welch)
    shapes = [
        (Settings(bipolar, AlphaSettings(variants=variants)), (len(bipolar.channels), len(bands))),
        (entropy, (size, len(entropy_graphs.frequencies(entropy)))),
        (network, (len(metric_names(network)), size, 1 + size)),
        (replace(settings, method=TensorSettings(top_hz=TOP_HZ)), (size * size, TOP_HZ)),
    ]
    found: list[Part] = []
    for own, shape in shapes:
        found.append(Part(own, shape, found[-1].stop if found else 0))
    ends = [[signal.channels.index(end) for end in pair.split("-")] for pair in method.alpha_pairs]
    return Parts(found[0], found[1], found[2], found[3], np.transpose(ends))


def feature_graph(settings: Settings) -> bytes:
    """Each method's own feature graph, on the same windows."""
    own, size = parts(settings), len(settings.signal.channels)
    windows = argument(np.int32, "windows", size, settings.signal.window)
    live = argument(np.float32, size)
    pairs = op.sub(*(op.gather(windows, integers(side), axis=1) for side in own.ends))

    def features(graph: bytes, **inputs: Var) -> Var:
        return inlined(graph, ["features"], inputs)[0]

    tensor = features(tensor_graphs.feature_graph(own.tensor.settings), windows=windows)
    each = [
        (own.alpha, features(alpha_graphs.feature_graph(own.alpha.settings), windows=pairs)),
        (
            own.entropy,
            features(entropy_graphs.feature_graph(own.entropy.settings), windows=windows),
        ),
        (
            own.network,
            features(
                network_graphs.feature_graph(own.network.settings),
                windows=_centred(windows, live),
                live=live,
            ),
        ),
        (own.tensor, _without_gain_or_duration(tensor, live, size)),
    ]
    flat = op.concat([reshape(x, -1, part.stop - part.first) for part, x in each], axis=1)
    return serialise({"windows": windows, "live": live}, {"features": flat})


def _centred(windows: Var, live: Var) -> Var:
    """Against the exact mean of the live channels, and so multiplied by their number.

    The front end rounds that mean. The linear model would fit the rounding, which is all that is
    left in one direction, and its metrics would then follow the gain.
    """
    mask = op.cast(reshape(live, -1, 1), to=np.int32)
    kept = op.mul(windows, mask)
    return op.sub(op.mul(kept, sum_over(mask, 0, 1)), op.reduce_sum(kept, integers([1])))


def _without_gain_or_duration(tensor: Var, live: Var, size: int) -> Var:
    """Log power loses its mean. wPLI is taken in each window, since its bias follows the length."""
    links = size * (size - 1) // 2
    logs, lag, magnitude = op.split(tensor, integers([size, links, links]), outputs_count=3, axis=1)
    total = sum_over(op.mul(logs, reshape(live, size, 1)), 1, 2)
    level = op.div(reshape(total, -1, 1, 1), op.mul(sum_over(live, 0), floats(TOP_HZ)))
    wpli = op.div(op.abs(lag), op.add(magnitude, floats(1e-12)))
    return op.concat([op.sub(logs, level), wpli, op.expand(floats(1), op.shape(wpli))], axis=1)
