"""What the models that score one recording compute only once. It changes no result."""

from collections.abc import Hashable
from typing import Any

from interictal.recording import Recording
from interictal.recording.spans import Span
from interictal.usable.eyes.ranking import Candidate, rank_windows
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.survey import Survey, survey
from interictal.usable.windows import WindowCutter, WindowRange, Windows


class SharedWork:
    """For one recording, in one thread. Each key holds all else that its value depends on."""

    def __init__(self) -> None:
        self.measurements: dict[Hashable, Any] = {}  # for bundles with the same feature graph
        self._rankings: dict[Hashable, list[Candidate] | None] = {}
        self._latest_windows: dict[Hashable, list[Windows]] = {}
        self._surveys: dict[Hashable, Survey] = {}

    def survey(self, recording: Recording, spans: list[Span]) -> Survey:
        key = tuple(spans)
        if key not in self._surveys:
            self._surveys[key] = survey(recording, spans)
        return self._surveys[key]

    def rank_by_eyes(
        self,
        recording: Recording,
        preprocessing: Preprocessing,
        ranges: list[WindowRange],
        most: int,
    ) -> list[Candidate] | None:
        signal, quality = preprocessing.signal, preprocessing.quality
        key = (signal.sfreq, signal.window, quality, tuple(ranges), most)
        if key not in self._rankings:
            self._rankings[key] = rank_windows(recording, signal, quality, ranges, most)
        return self._rankings[key]

    def cut(
        self,
        recording: Recording,
        preprocessing: Preprocessing,
        cutter: WindowCutter,
        ranges: list[WindowRange],
    ) -> list[Windows]:
        """Only the latest windows are kept, so that sharing adds nothing to the peak of memory."""
        key = (
            preprocessing.signal,
            preprocessing.quality,
            preprocessing.cleaning,
            preprocessing.coefficients,
            cutter.isolated,
            tuple(ranges),
        )
        if key not in self._latest_windows:
            self._latest_windows.clear()
            self._latest_windows[key] = list(cutter.cut(recording.read_uv, ranges))
        return self._latest_windows[key]
