"""One change to a review. Each is applied to the saved file, so that two tabs lose nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from interictal.errors import check
from interictal.readers.review_file import Fingerprint, is_of
from interictal.recording import Recording
from interictal.recording.reader_report import Edit, ReaderReport, Signature
from interictal.recording.review import Decision, Review, ReviewedSpan
from interictal_clinic.report.signing import IMPRESSION, written

Drafts = Mapping[str, str]


@dataclass(frozen=True)
class Age:
    years: int | None


@dataclass(frozen=True)
class Writing:
    """Without a `text`, a section goes back to our draft."""

    heading: str
    text: str | None


@dataclass(frozen=True)
class Signing:
    """`texts` are what the reader saw. Nothing else may be signed."""

    name: str
    date: str
    texts: dict[str, str]


@dataclass(frozen=True)
class Change:
    """What the page sends. Usually one field is set, and `of` says which recording it showed."""

    of: Fingerprint | None = None
    add_span: ReviewedSpan | None = None
    remove_span: ReviewedSpan | None = None
    mark_bad: str | None = None
    mark_good: str | None = None
    age: Age | None = None
    decide: Decision | None = None
    undecide: Decision | None = None
    reject_spike_s: float | None = None
    restore_spike_s: float | None = None
    is_read: bool | None = None
    write: Writing | None = None
    sign: Signing | None = None

    def applied_to(
        self, review: Review, recording: Recording, drafts: Callable[[], Drafts]
    ) -> Review:
        is_same = self.of is None or is_of(self.of, recording)
        check(is_same, "another recording has taken this file's name")
        bad = {name for name in review.bad_electrodes if name != self.mark_good}
        if self.mark_bad is not None:
            check(self.mark_bad in recording.electrodes, "the recording has no such electrode")
            bad.add(self.mark_bad)

        report, read_until_s = review.report, review.read_until_s
        if self.write:
            report = _with_writing(report, self.write, drafts(), recording)
        if self.sign:
            report = _signed(report, self.sign, drafts())
        if self.sign or self.is_read is not None:
            read_until_s = recording.runs[-1].end_s if self.sign or self.is_read else 0.0
        return Review(
            age_years=self.age.years if self.age else review.age_years,
            spans=self._spans(review, recording),
            bad_electrodes=tuple(sorted(bad)),
            decisions=self._decisions(review),
            rejected_spikes_s=self._rejected_spikes(review),
            read_until_s=read_until_s,
            report=report,
        )

    def _spans(self, review: Review, recording: Recording) -> tuple[ReviewedSpan, ...]:
        spans = {span for span in review.spans if span != self.remove_span}
        if span := self.add_span:
            end_s = recording.runs[-1].end_s
            check(span.onset_s + span.duration_s <= end_s + 0.01, "that span ends after the EEG")
            spans.add(replace(span, text=recording.redact(span.text)))
        return tuple(sorted(spans, key=lambda s: (s.onset_s, s.duration_s, s.kind, s.side, s.text)))

    def _decisions(self, review: Review) -> tuple[Decision, ...]:
        about = self.decide or self.undecide
        kept = [earlier for earlier in review.decisions if not (about and earlier.is_about(about))]
        return (*kept, self.decide) if self.decide else tuple(kept)

    def _rejected_spikes(self, review: Review) -> tuple[float, ...]:
        rejected_s = set(review.rejected_spikes_s)
        if self.restore_spike_s is not None:
            restored = Review(rejected_spikes_s=(self.restore_spike_s,))
            rejected_s = {peak_s for peak_s in rejected_s if not restored.rejects_spike(peak_s)}
        if self.reject_spike_s is not None:
            rejected_s.add(self.reject_spike_s)
        return tuple(sorted(rejected_s))


def _with_writing(
    report: ReaderReport, writing: Writing, drafts: Drafts, recording: Recording
) -> ReaderReport:
    heading, text = writing.heading, recording.redact(writing.text or "").strip()
    if heading == IMPRESSION:
        return replace(report, impression=text)
    check(heading in drafts, "the report has no such section")
    edits = {other: edit for other, edit in report.edits.items() if other != heading}
    if writing.text is not None and text != drafts[heading]:
        edits[heading] = Edit(text, drafts[heading])
    return replace(report, edits=edits)


def _signed(report: ReaderReport, signing: Signing, drafts: Drafts) -> ReaderReport:
    check(bool(report.impression), "write the impression before you sign")
    texts = written(drafts, report).texts
    check(signing.texts == texts, "the report has just changed; read it again, and then sign")
    return replace(
        report, signature=Signature(signing.name.strip(), signing.date, texts, dict(drafts))
    )
