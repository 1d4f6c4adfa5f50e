"""Which time the screen judged, and why it did not judge the rest."""

from collections.abc import Sequence
from itertools import pairwise

from interictal.recording.spans import Span, Unjudged, overlap, seconds_of, union, without
from interictal.screen.method import PAGE_S

# Why a page is not judged. Where pages overlap, the earlier of these counts.
NO_SIGNAL, MARKED, LOST, FAULTY, NOT_EEG = REASONS = (
    "no signal",
    "marked as a test or an artefact",
    "lost samples",
    "too few working electrodes",
    "not EEG",
)
GAP, TOO_SHORT = "gap", "too short a piece"

_WHEN_NOTHING_IS_JUDGED = {
    NO_SIGNAL: "there is no signal: in every ten seconds, the channels at times hold one value",
    MARKED: "marks of tests or artefacts leave no ten seconds",
    LOST: "no ten seconds are free of lost samples on both sides",
    TOO_SHORT: "there are no ten seconds without a gap yet",
}
_NO_EEG = (
    "no ten seconds look like EEG on both sides. A test signal, noise, a wrong unit and a wholly "
    "suppressed EEG can each cause that, so look at the traces"
)


class Coverage:
    """Follows the pages in order. `latest` is why the latest was not judged, or None."""

    def __init__(self) -> None:
        self._time: dict[str | None, list[Span]] = {reason: [] for reason in (None, *REASONS)}
        self.latest: str | None = None

    def add(self, onset_s: float, reason: str | None) -> None:
        spans, start_s = self._time[reason], onset_s
        if spans and onset_s <= spans[-1][1]:
            start_s = spans.pop()[0]
        spans.append((start_s, onset_s + PAGE_S))
        self.latest = reason

    @property
    def judged(self) -> list[Span]:
        return self._time[None]

    def unjudged(self, runs: Sequence[Span]) -> tuple[Unjudged, ...]:
        """In order, with the gaps between the `runs`."""
        parts = [(stop_s, start_s, GAP) for (_, stop_s), (start_s, _) in pairwise(runs)]
        left = without(union(runs), self.judged)
        for reason in REASONS:
            parts += [(*span, reason) for span in overlap(left, self._time[reason])]
            left = without(left, self._time[reason])
        parts += [(*span, TOO_SHORT) for span in left]
        spans = (Unjudged(round(a, 3), round(b - a, 3), reason) for a, b, reason in sorted(parts))
        return tuple(span for span in spans if span.duration_s > 0)

    def why_nothing_is_judged(self) -> str:
        commonest = max(REASONS, key=lambda reason: seconds_of(self._time[reason]))
        return _WHEN_NOTHING_IS_JUDGED.get(
            commonest if self._time[commonest] else TOO_SHORT, _NO_EEG
        )
