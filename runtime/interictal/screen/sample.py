"""An even sample of a recording's pages, from which its background is judged."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial

import numpy as np

from interictal.recording.arrays import Flags, Floats, Indices, Singles
from interictal.recording.even_sample import EvenSample
from interictal.recording.marks.periods import Marked
from interictal.recording.spans import ALL_TIME, touches, without
from interictal.screen.layout import POSTERIOR_PAIRS, RING, pairs_between
from interictal.screen.method import PAGE_S, band_power
from interictal.screen.pages import Pages

_MOST_PAGES = 64  # of each kind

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

    def part(self, kept: Flags) -> "SampledPages":
        return SampledPages(**{name: values[kept] for name, values in vars(self).items()})

    def without_places(self, faulty: Flags) -> "SampledPages":
        return replace(self, sound_pairs=self.sound_pairs & pairs_between(~faulty))

    @property
    def sound(self) -> Flags:
        """The pairs that are sound in most pages, on both sides."""
        by_side = (self.sound_pairs.mean(axis=0) > 0.5).reshape(2, RING)
        return np.tile(by_side.all(axis=0), 2)

    def power(self, pairs: Sequence[int], low_hz: float, high_hz: float) -> Singles:
        return regional_power(self.features, pairs, low_hz, high_hz, self.sound)

    def most_awake(self) -> Indices:
        """The half with most alpha for their power, best first. Any EEG has such a half."""
        alpha_share = self.power(POSTERIOR_PAIRS, 8, 13) / self.power(POSTERIOR_PAIRS, 1, 30)
        best_first = np.argsort(-alpha_share, kind="stable")
        better = np.cumsum(self.stands_for[best_first]) - self.stands_for[best_first]
        return best_first[2 * better < self.stands_for.sum()]


class PageSample:
    """It samples the pages of each marked state apart, and thins them whenever they are too many.

    With `by_alpha`, those in which alpha leads are kept apart too, so that a day's sleep does not
    crowd out a few minutes of waking.
    """

    def __init__(self, by_alpha: bool) -> None:
        self._by_alpha = by_alpha
        self._of_kind: dict[tuple[int, bool], EvenSample[_Page]] = defaultdict(
            lambda: EvenSample(_MOST_PAGES)
        )

    def push(self, pages: Pages, marked: Marked) -> None:
        not_closed, asleep = without(ALL_TIME, marked.closed), marked.spans("sleep", "drowsiness")
        marked_as = np.full(len(pages.onsets_s), MarkedAs.UNMARKED)
        marked_as[touches(marked.open, pages.onsets_s, PAGE_S)] = MarkedAs.OPEN
        marked_as[~touches(not_closed, pages.onsets_s, PAGE_S)] = MarkedAs.CLOSED
        marked_as[touches(marked.excluded, pages.onsets_s, PAGE_S)] = MarkedAs.EXCLUDED
        marked_as[touches(asleep, pages.onsets_s, PAGE_S)] = MarkedAs.ASLEEP
        alpha = regional_power(pages.features, POSTERIOR_PAIRS, 8, 13)
        has_alpha = self._by_alpha & (alpha > regional_power(pages.features, POSTERIOR_PAIRS, 3, 8))
        for row in np.flatnonzero(marked_as != MarkedAs.EXCLUDED):
            kind = (int(marked_as[row]), bool(has_alpha[row]))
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


def _page(pages: Pages, row: int) -> _Page:
    return float(pages.onsets_s[row]), pages.features[row].copy(), pages.sound_pairs[row]


def regional_power(
    features: Singles,
    pairs: Sequence[int],
    low_hz: float,
    high_hz: float,
    sound: Flags | bool = True,
) -> Singles:
    """Each page's mean power in a band, over some pairs of both sides."""
    power = band_power(features, low_hz, high_hz) * sound
    return power.reshape(-1, 2, RING)[:, :, pairs].mean(axis=(1, 2)) + 1e-6
