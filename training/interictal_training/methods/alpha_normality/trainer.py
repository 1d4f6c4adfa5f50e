"""Alpha normality (Varatharajah et al. 2021), in the order of the paper's Methods."""

from collections.abc import Iterable

import numpy as np
from scipy.signal.windows import dpss
from spox import Var

from interictal.errors import InterictalError
from interictal.graph import Arrays, Graph
from interictal.measurement import Measurement
from interictal.methods.alpha_normality import AlphaNormality, fft_size, variants
from interictal.recording.source import Floats
from interictal.scoring import run_head
from interictal.settings import Settings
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
from interictal_training.methods.alpha_normality.study import sections
from interictal_training.methods.base import Fitted, Layouts, Trainer, TrainingSet
from interictal_training.study.page import Section
from interictal_training.study.subjects import Study

# Without C3, C4, P3 and P4, each of the paper's pairs takes a near neighbour.
_BACK = ["P7-T7", "P8-T8", "O1-P7", "O2-P8"]
_LAYOUTS: Layouts = {
    "epoc": {"signal": {"channels": ["F7-F3", "F8-F4", "T7-FC5", "T8-FC6", *_BACK]}},
    "core": {"signal": {"channels": ["F7-F3", "F8-F4", "T7-F3", "T8-F4", *_BACK]}},
}
_TINY = 1e-12  # keeps the logarithm of a silent channel finite
_MOST_REFITS = 50  # beyond this many people, they are left out in groups


def feature_graph(settings: Settings) -> bytes:
    """The log of each band's share of the multitaper spectrum."""
    signal, method = settings.signal, settings.method
    windows, uv = microvolts(signal)
    nfft = fft_size(signal)
    hz = np.fft.rfftfreq(nfft, 1 / signal.sfreq)
    bins = np.flatnonzero((hz >= method.total_hz[0]) & (hz < method.total_hz[1]))
    tapers = dpss(signal.window, method.time_bandwidth, method.tapers)
    power = tapered_power(reshape(uv, -1, signal.window), tapers, nfft, bins)

    in_band = [(hz[bins] >= low) & (hz[bins] < high) for low, high in method.bands_hz.values()]
    total = op.add(reshape(sum_over(power, 1), -1, 1), floats(_TINY))
    fractions = op.div(op.matmul(power, floats(np.transpose(in_band))), total)
    logs = op.log(op.max([fractions, floats(_TINY)]))
    features = reshape(logs, -1, len(signal.channels), len(in_band))
    return serialise({"windows": windows}, {"features": features})


def fit_distributions(settings: Settings, people: Iterable[list[Measurement]]) -> Arrays:
    """Each feature's distribution over healthy windows. Every person weighs the same."""
    knots, people = [], list(people)
    for index, channel in enumerate(settings.signal.channels):
        own = ([m.features[:, index] for m in person if m.live[index]] for person in people)
        features = [np.concatenate(recordings) for recordings in own if recordings]
        if not features:
            raise InterictalError(f"{channel} is faulty in all of the healthy recordings")
        weights = np.concatenate([np.full(len(f), 1 / len(f)) for f in features])
        knots.append([cdf.fit_knots(band, weights) for band in np.concatenate(features).T])
    return {"cdf": np.array(knots)}


@once_for_settings
def head_graph(settings: Settings) -> Graph:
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
    return Graph(serialise({"features": features, "live": live, "cdf": knots}, outputs), "the head")


def _mean_probability(logs: Var, members: Var) -> Var:
    """Equations 1 and 2, for each column of `members`, which marks a set of features.

    The sum of logs is divided by the number of features, which the last form of equation 1 omits.
    """
    per_window = op.exp(op.div(op.matmul(logs, members), sum_over(members, 0)))
    return op.reduce_mean(per_window, axes=[0], keepdims=0)


class Distributions:
    """The healthy distributions, and the same without each person, fitted when first needed."""

    findings: tuple[str, ...] = ()
    cutoffs: tuple[float, float] | None = None

    def __init__(self, settings: Settings, people: dict[str, list[Measurement]]) -> None:
        self._settings, self._people, self._head = settings, people, head_graph(settings)
        self._groups = {subject: i % _MOST_REFITS for i, subject in enumerate(people)}
        self._fits: dict[int | None, Arrays] = {}

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        tables = self._tables(self._groups.get(subject))
        return run_head(self._head, tables, measurement.features, measurement.live)["scores"]

    def withholds(self, measurement: Measurement) -> bool:
        return False

    def export(self) -> tuple[bytes, Arrays]:
        return self._head.content, self._tables(None)

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        logs, knots = np.empty(measurement.features.shape), self._tables(None)["cdf"]
        for channel, band in np.ndindex(logs.shape[1:]):
            values = measurement.features[:, channel, band]
            logs[:, channel, band] = np.log(np.interp(values, knots[channel, band], cdf.LEVELS))
        expected = np.exp(logs.mean(axis=2)).mean(axis=0)
        return float(np.abs(expected - outputs["channel_scores"]).max())

    def _tables(self, without: int | None) -> Arrays:
        if without not in self._fits:
            kept = (own for who, own in self._people.items() if self._groups[who] != without)
            self._fits[without] = fit_distributions(self._settings, kept)
        return self._fits[without]


class AlphaNormalityTrainer(Trainer):
    name = AlphaNormality.name
    paper = "Varatharajah et al. 2021"
    limits = (
        "A low score is not specific to epilepsy, and a high one does not rule it out.",
        "Age, drowsiness, open eyes, medication and the amplifier all move the score.",
    )
    patients_score = "low"
    layouts = _LAYOUTS
    needs_healthy = True
    healthy_only = True
    folds, repeats = 5, 10

    def feature_graph(self, settings: Settings) -> bytes:
        return feature_graph(settings)

    def fit(self, settings: Settings, data: TrainingSet) -> Fitted:
        data.check_healthy()
        return Distributions(settings, data.healthy)

    def study(self, study: Study, fitted: Fitted) -> list[Section]:
        return sections(study)
