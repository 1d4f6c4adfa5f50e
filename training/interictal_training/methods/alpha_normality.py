"""Alpha normality (Varatharajah et al. 2021), in the order of the paper's Methods."""

from collections.abc import Sequence

import numpy as np
from scipy.signal.windows import dpss
from spox import Var

from interictal.errors import InterictalError
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.graph import Arrays
from interictal.measurement import Measurement
from interictal.methods.alpha_normality import AlphaNormality, variants
from interictal.settings import Settings
from interictal_training.graphs import cdf
from interictal_training.graphs.building import (
    argument,
    floats,
    op,
    reshape,
    serialise,
    sum_over,
)
from interictal_training.graphs.spectra import tapered_power

_TINY = 1e-12  # keeps the logarithm of a silent channel finite


class AlphaNormalityTrainer:
    name = AlphaNormality.name
    paper = "Varatharajah et al. 2021"
    limits: tuple[str, ...] = (
        "A low score is not specific to epilepsy, and a high one does not rule it out.",
        "Age, drowsiness, open eyes, medication and the amplifier all move the score.",
    )

    def feature_graph(self, settings: Settings) -> bytes:
        """The log of each band's share of the multitaper spectrum."""
        signal, method = settings.signal, settings.method
        channels = len(signal.channels)
        windows = argument(np.int32, "windows", channels, signal.window)
        uv = op.div(
            reshape(op.cast(windows, to=np.float32), -1, signal.window), floats(COUNTS_PER_UV)
        )

        nfft = 1 << (signal.window - 1).bit_length()  # Chronux pads to a power of two
        hz = np.fft.rfftfreq(nfft, 1 / signal.sfreq)
        bins = np.flatnonzero((hz >= method.total_hz[0]) & (hz < method.total_hz[1]))
        tapers = dpss(signal.window, method.time_bandwidth, method.tapers)
        power = tapered_power(uv, tapers, nfft, bins)

        in_band = [(hz[bins] >= low) & (hz[bins] < high) for low, high in method.bands_hz.values()]
        total = op.add(reshape(sum_over(power, 1), -1, 1), floats(_TINY))
        fractions = op.div(op.matmul(power, floats(np.transpose(in_band))), total)
        logs = op.log(op.max([fractions, floats(_TINY)]))
        return serialise(
            {"windows": windows}, {"features": reshape(logs, -1, channels, len(in_band))}
        )

    def fit(self, settings: Settings, people: Sequence[Sequence[Measurement]]) -> Arrays:
        """Each feature's distribution over healthy windows. Every person weighs the same."""
        knots = []
        for index, channel in enumerate(settings.signal.channels):
            own = ([m.features[:, index] for m in person if m.live[index]] for person in people)
            features = [np.concatenate(recordings) for recordings in own if recordings]
            if not features:
                raise InterictalError(f"{channel} is faulty in all of the healthy recordings")
            weights = np.concatenate([np.full(len(f), 1 / len(f)) for f in features])
            knots.append([cdf.fit_knots(band, weights) for band in np.concatenate(features).T])
        return {"cdf": np.array(knots)}

    def head_graph(self, settings: Settings) -> bytes:
        """A geometric mean of probabilities in each window, then the mean over windows."""
        channels, bands = settings.signal.channels, list(settings.method.bands_hz)
        shape, count = (len(channels), len(bands)), len(channels) * len(bands)
        features = argument(np.float32, "windows", *shape)
        live = argument(np.float32, len(channels))
        knots = argument(np.float32, *shape, cdf.KNOTS)
        logs = op.log(cdf.look_up(reshape(features, -1, count), knots, count))

        chosen = [
            np.outer(np.isin(channels, v.channels or channels), np.isin(bands, v.bands or bands))
            for v in variants(settings).values()
        ]
        by_variant = op.mul(floats(np.stack(chosen, axis=-1)), reshape(live, -1, 1, 1))
        by_channel = floats(np.repeat(np.eye(len(channels)), len(bands), axis=0))
        outputs = {
            "scores": _mean_probability(logs, reshape(by_variant, count, -1)),
            "channel_scores": _mean_probability(logs, by_channel),
            "fractions": op.reduce_mean(op.exp(features), axes=[0], keepdims=0),
        }
        return serialise({"features": features, "live": live, "cdf": knots}, outputs)

    def disagreement(self, tables: Arrays, measurement: Measurement, outputs: Arrays) -> float:
        logs = np.empty(measurement.features.shape)
        for channel, band in np.ndindex(logs.shape[1:]):
            values, knots = measurement.features[:, channel, band], tables["cdf"][channel, band]
            logs[:, channel, band] = np.log(np.interp(values, knots, cdf.LEVELS))
        return float(
            np.abs(np.exp(logs.mean(axis=2)).mean(axis=0) - outputs["channel_scores"]).max()
        )


def _mean_probability(logs: Var, members: Var) -> Var:
    """Equations 1 and 2, for each column of `members`, which marks a set of features.

    The sum of logs is divided by the number of features, which the last form of equation 1 omits.
    """
    per_window = op.exp(op.div(op.matmul(logs, members), sum_over(members, 0)))
    return op.reduce_mean(per_window, axes=[0], keepdims=0)
