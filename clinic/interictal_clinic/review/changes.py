"""One change to a review. Each is applied to the saved file, so that two tabs lose nothing."""

from dataclasses import dataclass, replace

from interictal.errors import check
from interictal.recording import Recording
from interictal.recording.review import Decision, Review, ReviewedSpan


@dataclass(frozen=True)
class Age:
    years: int | None


@dataclass(frozen=True)
class Change:
    """What the page sends. Usually one field is set."""

    add_span: ReviewedSpan | None = None
    remove_span: ReviewedSpan | None = None
    mark_bad: str | None = None
    mark_good: str | None = None
    age: Age | None = None
    decide: Decision | None = None
    undecide: Decision | None = None

    def applied_to(self, review: Review, recording: Recording) -> Review:
        spans = {span for span in review.spans if span != self.remove_span}
        if span := self.add_span:
            end_s = recording.runs[-1].end_s
            check(span.onset_s + span.duration_s <= end_s + 0.01, "that span ends after the EEG")
            spans.add(span)

        bad = {name for name in review.bad_electrodes if name != self.mark_good}
        if self.mark_bad is not None:
            check(self.mark_bad in recording.electrodes, "the recording has no such electrode")
            bad.add(self.mark_bad)

        decisions = list(review.decisions)
        if about := self.decide or self.undecide:
            decisions = [earlier for earlier in decisions if not earlier.is_about(about)]
        if self.decide:
            decisions.append(self.decide)
        return replace(
            review,
            spans=tuple(sorted(spans, key=lambda span: (span.onset_s, span.duration_s, span.kind))),
            bad_electrodes=tuple(sorted(bad)),
            decisions=tuple(decisions),
            age_years=self.age.years if self.age else review.age_years,
        )
