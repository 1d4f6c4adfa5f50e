"""An even sample of a recording's pages, from which its background is judged."""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from interictal.bundle.graphs import Arrays
from interictal.recording.arrays import Flags, Floats, Indices, Singles
from interictal.recording.even_sample import EvenSample
from interictal.recording.marks.periods import Marked
from interictal.recording.spans import ALL_TIME, touches, without
from interictal.screen.method import PAGE_S
from interictal.screen.pages import Pages

MOST_PAGES = 64  # of each kind

_Page = tuple[float, Singles, Flags]  # its onset, its features and its sound pairs


class MarkedAs(IntEnum):
    CLOSED, OPEN, UNMARKED, ASLEEP, EXCLUDED = range(5)


@dataclass(frozen=True)
class SampledPages:
    """Each is ``(pages, ...)``. A page `stands_for` so many of the recording."""

    onsets_s: Floats
    features: Singles
    sound_pairs: Flags
    marked_as: Indices
    stands_for: Indices


class PageSample:
    """It samples the pages of each marked state apart, and thins them whenever they are too many.

    Those in which alpha leads are kept apart too, so that a day's sleep does not
    crowd out a few minutes of waking.
    """

    def __init__(self) -> None:
        self._of_kind: dict[tuple[int, bool], EvenSample[_Page]] = defaultdict(
            lambda: EvenSample(MOST_PAGES)
        )

    def push(self, pages: Pages, marked: Marked) -> None:
        not_closed, asleep = without(ALL_TIME, marked.closed), marked.spans("sleep", "drowsiness")
        marked_as = np.full(len(pages.onsets_s), MarkedAs.UNMARKED)
        marked_as[touches(marked.open, pages.onsets_s, PAGE_S)] = MarkedAs.OPEN
        marked_as[~touches(not_closed, pages.onsets_s, PAGE_S)] = MarkedAs.CLOSED
        marked_as[touches(marked.excluded, pages.onsets_s, PAGE_S)] = MarkedAs.EXCLUDED
        marked_as[touches(asleep, pages.onsets_s, PAGE_S)] = MarkedAs.ASLEEP
        for row in np.flatnonzero(marked_as != MarkedAs.EXCLUDED):
            kind = (int(marked_as[row]), bool(pages.has_alpha[row]))
            self._of_kind[kind].offer(partial(_page, pages, int(row)))

    def pages(self) -> SampledPages | None:
        """In order of time. None if there is none."""
        rows = [
            (*page, marked_as, sample.every)
            for (marked_as, _), sample in self._of_kind.items()
            for page in sample.items
        ]
        if not rows:
            return None
        rows.sort(key=lambda row: row[0])
        return SampledPages(*(np.array(column) for column in zip(*rows, strict=True)))

    def head_inputs(self) -> Arrays:
        """There are none if there is no page."""
        pages = self.pages()
        if pages is None:
            return {}
        return {
            "features": pages.features,
            "sampled_s": pages.onsets_s,
            "stands_for": pages.stands_for.astype(float),
            "sound_pairs": pages.sound_pairs,
        }


def _page(pages: Pages, row: int) -> _Page:
    return float(pages.onsets_s[row]), pages.features[row].copy(), pages.sound_pairs[row]
