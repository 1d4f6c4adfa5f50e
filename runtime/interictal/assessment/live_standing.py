"""The overall standing of a stream, from an even sample of its waking windows."""

from dataclasses import replace

import numpy as np

from interictal.background.measurement import measure_windows
from interictal.background.overall import Overall, overall_of
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError
from interictal.recording.even_sample import EvenSample
from interictal.recording.spans import ALL_TIME, Span, touches, without
from interictal.stream.rolling_score import RecentFeatures
from interictal.usable.choice import choose_clean
from interictal.usable.quality.faults import Fault
from interictal.usable.windows import Windows

_MOST_WINDOWS = 60
_STILL_OPEN_S = 120.0  # until then, what follows a window can change its state


class LiveStanding:
    """It forgets each window of another state, so that sleep does not crowd out waking."""

    def __init__(self, bundle: Bundle, kind: str) -> None:
        self._bundle, self._kind, self._scorer = bundle, kind, Scorer(bundle)
        self._features = RecentFeatures(bundle.feature_graph, most=_MOST_WINDOWS + 1)
        self._sample = EvenSample[Windows](_MOST_WINDOWS)

    def push(self, window: Windows) -> None:
        self._sample.offer(window.copied)

    def overall(
        self, waking: list[Span], isolated: tuple[str, ...], age: int | None
    ) -> Overall | None:
        """None if too few clean windows lie in the `waking` time."""
        windows = self._sample.items
        onsets_s = np.array([window.onsets_s[0] for window in windows])
        signal = self._bundle.settings.signal
        is_waking = ~touches(without(ALL_TIME, waking), onsets_s, signal.window_s)
        chosen = [windows[index] for index in np.flatnonzero(is_waking)]
        is_kept = is_waking | (onsets_s > onsets_s.max(initial=0) - _STILL_OPEN_S)
        self._sample.items = [windows[index] for index in np.flatnonzero(is_kept)]
        if not chosen:
            return None
        is_isolated = [bool(set(name.split("-")) & set(isolated)) for name in signal.channels]
        faults = (Fault.isolated.value * np.array(is_isolated)).astype(np.uint16)
        chosen = [replace(window, faults=window.faults | faults) for window in chosen]
        try:
            choice = choose_clean(chosen, self._bundle.preprocessing, "annotated")
            measurement = measure_windows(choice, self._features.compute)
            return overall_of([self._scorer.result(measurement, self._kind, age)])
        except RefusalError:
            return None
