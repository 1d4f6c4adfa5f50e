"""Choose the band, the channels and a threshold, as Urigüen et al. 2017 do."""

from collections.abc import Sequence

import numpy as np
from scipy import stats
from sklearn.metrics import roc_auc_score

from interictal.background.measurement import Measurement
from interictal.bundle.graphs import Arrays, run_head
from interictal.bundle.settings import Settings
from interictal.errors import listed
from interictal.recording.arrays import Floats
from interictal_training.fitting.trainer import TrainingSet, mean_scores
from interictal_training.methods.spectral_entropy.graphs import frequencies, head_graph
from interictal_training.methods.spectral_entropy.search import Search, band_of, cluster_test
from interictal_training.validation.roc import hull_threshold


class FittedEntropy:
    """The band and channels of the score. Nobody's own windows shape their score otherwise."""

    cutoffs: tuple[float, float] | None = None

    def __init__(self, settings: Settings, data: TrainingSet) -> None:
        self._settings, self._head, method = settings, head_graph(settings), settings.method
        preset = np.isin(settings.signal.channels, method.channels)
        whole = (frequencies(settings)[1], method.local_top_hz)
        self._tables = {
            "bands_hz": np.array([method.band_hz, method.band_hz, whole], dtype=np.float32),
            "members": np.array([preset, preset, np.ones_like(preset)], dtype=np.float32),
        }
        self.search: Search | None = None
        self.aucs: Floats | None = None
        self.findings: tuple[str, ...] = (f"No band was searched for, so {self._where()} is kept.",)
        if not data.labelled:
            return
        self._labelled = data.labelled
        self._positive = np.array([person.positive for person in data.labelled])
        if method.search:
            self._find_band(method.fold_permutations if data.in_fold else method.permutations)
        self._find_threshold()

    def by_channel(self, measurements: Sequence[Measurement], output: str) -> Floats:
        """The mean of a head output over recordings, with NaN for a channel dead in all."""
        values = [self._run(measurement)[output].T for measurement in measurements]
        working = [measurement.working for measurement in measurements]
        with np.errstate(invalid="ignore"):
            return sum(v * on for v, on in zip(values, working, strict=True)) / np.sum(
                working, axis=0
            )

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        return self._run(measurement)["scores"]

    def withholds(self, measurement: Measurement) -> bool:
        return False

    def export(self) -> tuple[bytes, Arrays]:
        return self._head.content, self._tables

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        hz, (low, high) = frequencies(self._settings), self._tables["bands_hz"][0]
        power = measurement.features[:, measurement.working][..., (hz >= low) & (hz < high)]
        expected = stats.entropy(power.astype(float), base=2, axis=-1).mean(axis=0)
        return float(np.abs(expected - outputs["channel_scores"][measurement.working]).max())

    def _run(self, measurement: Measurement) -> Arrays:
        return run_head(self._head, self._tables, measurement.features, measurement.working)

    def _of_each_subject(self, output: str) -> Floats:
        return np.array([self.by_channel(person.measurements, output) for person in self._labelled])

    def _find_band(self, permutations: int) -> None:
        settings = self._settings
        self.search = cluster_test(
            settings, self._of_each_subject("local_entropy"), self._positive, permutations
        )
        best = self.search.clusters[0] if self.search.clusters else None
        significant = best is not None and best.p <= settings.method.alpha
        if significant:
            self._tables["bands_hz"][0] = band_of(settings, self.search)
        self.aucs = np.array(
            [self._auc(values) for values in self._of_each_subject("channel_scores").T]
        )
        if best is None or not significant:
            smallest = f" (smallest p = {best.p:.2g})" if best else ""
            self.findings = (f"No significant cluster{smallest}, so {self._where()} is kept.",)
            return
        members = np.flatnonzero(best.mask.any(axis=0))
        strength = np.abs(self.search.t * best.mask).sum(axis=0)  # settles ties
        order = np.lexsort((-strength[members], -np.sign(best.mass) * self.aucs[members]))
        chosen = members[order[: settings.method.best_channels]]
        self._tables["members"][0] = np.isin(np.arange(len(self.aucs)), chosen)
        self.findings = (
            f"A significant cluster (p = {best.p:.2g}, {permutations:,} permutations, "
            f"{len(members)} channels) gives {self._where()}.",
        )

    def _find_threshold(self) -> None:
        values = np.array(
            [mean_scores(self, person.subject, person.measurements)[0] for person in self._labelled]
        )
        known = np.isfinite(values)
        if len(set(self._positive[known].tolist())) == 2:
            sign = 1 if self._auc(values) >= 0.5 else -1
            threshold = sign * hull_threshold(sign * values[known], self._positive[known])
            self._tables["threshold"] = np.array([threshold, sign], dtype=np.float32)

    def _auc(self, values: Floats) -> float:
        known = np.isfinite(values)
        if len(set(self._positive[known].tolist())) < 2:
            return 0.5
        return float(roc_auc_score(self._positive[known], values[known]))

    def _where(self) -> str:
        low, high = self._tables["bands_hz"][0]
        names = np.array(self._settings.signal.channels)[self._tables["members"][0] > 0]
        return f"{low:.2f} to {high:.2f} Hz at {listed(names)}"
