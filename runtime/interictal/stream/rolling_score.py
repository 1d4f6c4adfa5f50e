"""A background model on live data: the score of the latest windows, after each new one."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from interictal.background.kinds import unranked, without_category
from interictal.background.measurement import measure_windows
from interictal.background.result import Result
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import FeatureGraph
from interictal.errors import RefusalError
from interictal.recording.age import too_young_to_rank
from interictal.recording.arrays import Flags, Singles
from interictal.stream.events import Event
from interictal.usable.choice import choose_clean
from interictal.usable.quality.faults import count_faults, rejecting_faults
from interictal.usable.windows import Windows


class RollingScore:
    """Scores the latest `length` windows of a run. `watch` sees each window."""

    def __init__(self, bundle: Bundle, sfreq: float, length: int, kind: str) -> None:
        self._kind = kind
        self._bundle = bundle
        self._scorer = Scorer(bundle)
        self._details = {"filter_hz": bundle.preprocessing.band_hz(sfreq)}
        self._latest: deque[Windows] = deque(maxlen=length)
        self._features = RecentFeatures(bundle.feature_graph, most=length + 1)
        self._reported_faults: dict[str, list[str]] = {}
        self.age: int | None = None
        self.watch: Callable[[Windows], None] | None = None

    def push(self, windows: Windows) -> list[Event]:
        events = []
        for window in windows.in_parts(1):
            self._latest.append(window)
            if self.watch:
                self.watch(window)
            events += self._change_of_quality(window)
            onset_s = float(self._latest[0].onsets_s[0])
            duration_s = len(self._latest) * self._bundle.settings.signal.window_s
            events.append(Event("score", onset_s, duration_s, result=self._result()))
        return events

    def close(self, now_s: float) -> list[Event]:
        self._latest.clear()
        self._reported_faults = {}
        return []

    def _change_of_quality(self, window: Windows) -> list[Event]:
        settings = self._bundle.settings
        by_channel = window.faults[0] & rejecting_faults(settings.quality)
        faults = {
            name: list(count_faults(bits))
            for name, bits in zip(settings.signal.channels, by_channel, strict=True)
            if bits
        }
        if faults == self._reported_faults:
            return []
        self._reported_faults = faults
        details = {"state": "artefact" if faults else "judged", "faults": faults}
        return [Event("quality", float(window.onsets_s[0]), 0, details=details)]

    def _result(self) -> Result:
        try:
            choice = choose_clean(self._latest, self._bundle.preprocessing, "all")
            measurement = measure_windows(choice, self._features.compute)
            measurement = replace(measurement, details=self._details)
            result = self._scorer.result(measurement, self._kind, self.age)
        except RefusalError as error:
            return self._scorer.refusal(str(error))
        if why := too_young_to_rank(self.age):
            return without_category(unranked(result, why), why)
        return result


class RecentFeatures:
    """Remembers the features of the latest windows, since each is part of many scores."""

    def __init__(self, graph: FeatureGraph, most: int) -> None:
        self._graph, self._most = graph, most
        self._by_input: dict[bytes, Singles] = {}

    def compute(self, counts: NDArray[np.int32], working: Flags) -> Singles:
        key = counts.tobytes() + working.tobytes()
        if key not in self._by_input:
            self._by_input[key] = self._graph.features(counts, working)
            if len(self._by_input) > self._most:
                oldest = next(iter(self._by_input))
                del self._by_input[oldest]
        return self._by_input[key]
