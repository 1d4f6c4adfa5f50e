"""Choose the windows to measure: all clean ones, or the few likeliest to be eyes-closed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.errors import RefusalError, counted
from interictal.recording import Recording
from interictal.recording.arrays import Flags
from interictal.usable.examined_time import ExaminedTime, Origin
from interictal.usable.eyes.entropy import has_entropy
from interictal.usable.eyes.ranking import Candidate
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.rejection import WindowRejection
from interictal.usable.sharing import SharedWork
from interictal.usable.windows import WindowCutter, WindowRange, Windows, count_windows

SURVEY_WINDOWS = 120  # held in memory at once; a longer recording is sampled evenly

# Candidates examined for each window that is wanted: at first, and if those were not enough.
SHORT_LIST, LONG_LIST = 2, 10


@dataclass(frozen=True)
class WindowChoice:
    """`batches` gives the examined windows, each batch with a flag for those to use.

    In a long recording they are cut and judged as `batches` is read. So it can be read only once,
    and `rejection` is complete only after that.
    """

    origin: Origin
    rejection: WindowRejection
    batches: Iterable[tuple[Windows, Flags]]
    details: dict[str, Any] = field(default_factory=dict)


def choose_windows(
    recording: Recording,
    preprocessing: Preprocessing,
    cutter: WindowCutter,
    time: ExaminedTime,
    shared: SharedWork,
) -> WindowChoice:
    chooser = _Chooser(recording, preprocessing, cutter)
    if time.origin == "detected" or preprocessing.segments.always_rank:
        most = LONG_LIST * preprocessing.segments.detected_windows
        candidates = shared.rank_by_eyes(recording, preprocessing, time.ranges, most)
        if candidates is not None:
            return chooser.best_ranked(candidates, time.origin)
    # Without occipital electrodes nothing can be ranked, and so nothing is known of the eyes.
    return chooser.all_clean(time.ranges, "all" if time.origin == "detected" else time.origin)


def choose_clean(
    windows: Sequence[Windows], preprocessing: Preprocessing, origin: Origin
) -> WindowChoice:
    """Every clean one of some windows that are already in memory."""
    rejection = WindowRejection(windows, preprocessing)
    batches = list(zip(windows, rejection.clean_in_survey, strict=True))
    return WindowChoice(origin, rejection, batches)


@dataclass(frozen=True)
class _Chooser:
    recording: Recording
    preprocessing: Preprocessing
    cutter: WindowCutter

    def all_clean(self, ranges: list[WindowRange], origin: Origin) -> WindowChoice:
        """Every clean window, or those of an even sample if the model sets a limit."""
        details = {}
        max_windows = self.preprocessing.segments.max_windows
        if 0 < max_windows < count_windows(ranges):
            details["sampled_from_windows"] = count_windows(ranges)
            ranges = self.cutter.spread(ranges, max_windows)
        if count_windows(ranges) <= SURVEY_WINDOWS:
            choice = choose_clean(self._cut(ranges), self.preprocessing, origin)
            return replace(choice, details=details)

        # Too many to hold: learn from a sample, and then judge all windows as they are cut.
        survey = self._cut(self.cutter.spread(ranges, SURVEY_WINDOWS))
        rejection = WindowRejection(survey, self.preprocessing)
        batches = rejection.judge_all(self.cutter.cut(self.recording.read_uv, ranges))
        return WindowChoice(origin, rejection, batches, details)

    def best_ranked(self, candidates: list[Candidate], origin: Origin) -> WindowChoice:
        """The best clean candidates. A short list usually has enough, and costs a fifth."""
        wanted = self.preprocessing.segments.detected_windows
        if len(candidates) > SHORT_LIST * wanted:
            with suppress(RefusalError):
                choice = self._take_in_order(candidates[: SHORT_LIST * wanted], origin)
                if sum(int(use.sum()) for _, use in choice.batches) == wanted:
                    return choice
        return self._take_in_order(candidates, origin)

    def _take_in_order(self, candidates: list[Candidate], origin: Origin) -> WindowChoice:
        """Detection accepts a window with more blinks only to reach the minimum number."""
        settings, detecting = self.preprocessing.segments, origin == "detected"
        in_time = sorted(candidates, key=lambda c: (c.window.run.onset_s, c.window.first))
        survey = self._cut([candidate.window for candidate in in_time])
        rejection = WindowRejection(survey, self.preprocessing)
        rejection.check_enough()

        chosen = np.zeros((len(survey), 1), dtype=bool)  # each batch here has one window
        blinks_so_far = 0
        for candidate in candidates:
            if chosen.sum() == settings.detected_windows:
                break
            has_minimum = chosen.sum() >= settings.min_windows
            if detecting and has_minimum and candidate.blinks > blinks_so_far:
                break
            row = in_time.index(candidate)
            if not rejection.clean_in_survey[row][0]:
                continue
            if detecting and not self._irregular(survey[row].counts[0, rejection.working]):
                continue
            chosen[row] = True
            blinks_so_far = candidate.blinks

        if chosen.sum() < settings.min_windows:
            raise RefusalError(
                f"found only {counted(chosen.sum(), 'window')} irregular enough to measure "
                f"(sample entropy of {settings.min_entropy:g} or more), and needs "
                f"{settings.min_windows}; --segments all skips this test"
            )
        return WindowChoice(origin, rejection, list(zip(survey, chosen, strict=True)))

    def _irregular(self, channels: NDArray[np.int32]) -> bool:
        min_entropy = self.preprocessing.segments.min_entropy
        return all(has_entropy(channel, min_entropy) for channel in channels)

    def _cut(self, ranges: list[WindowRange]) -> list[Windows]:
        return list(self.cutter.cut(self.recording.read_uv, ranges))
