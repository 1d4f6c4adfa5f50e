"""Follow a recording page by page, and carry what the pages show to the head's decisions."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError, TooLittleEEGError, counted, listed
from interictal.recording.age import ADULT_YEARS, AS_GIVEN
from interictal.recording.arrays import Flags
from interictal.recording.marks.meaning import ACTIVATIONS
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.recording import Recording
from interictal.recording.review import Review
from interictal.recording.source import Channel
from interictal.recording.spans import ALL_TIME, Span, seconds_of, touches, union, without
from interictal.screen import coverage
from interictal.screen.background import Background, judge_background
from interictal.screen.events import Events
from interictal.screen.findings import Finding, Screening, StateSpan
from interictal.screen.layout import Layout, find_layout
from interictal.screen.marked import annotated_seizures
from interictal.screen.method import PAGE_S, STEP_S, has_network
from interictal.screen.pages import PageMaker, Pages, Voltages, Watch
from interictal.screen.sample import PageSample
from interictal.screen.states import STATES, States, summary
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.sharing import SharedWork
from interictal.usable.survey import Survey
from interictal.usable.survey.contradictions import RATE_IN_DOUBT
from interictal.usable.survey.running import survey_as_live
from interictal.usable.windows import WindowCutter, Windows, one_ahead

_STEPS_AT_ONCE = 6  # more would be a little quicker, and need more memory
_NO_REVIEW = Review()


class EventFinder(Protocol):
    """`Events`, or the rules that a screen of release 0.2 has in place of a network."""

    notes: list[str]

    def push(self, pages: Pages, provoked: Flags) -> None: ...

    def episodes(self) -> list[Finding]: ...

    def findings(
        self, judged_s: float, is_over: bool, states: Sequence[StateSpan] = ()
    ) -> list[Finding]: ...


class Screener:
    """Its memory grows only by what it finds. Files and live streams both use it.

    Before asking for a `screening`, set `survey`, and set `runs` to the time that was recorded.
    Only a screen of rules is told the `isolated` electrodes beforehand.
    """

    def __init__(
        self, bundle: Bundle, layout: Layout, marked: Marked, isolated: Collection[str] = ()
    ) -> None:
        self._bundle, self._layout = bundle, layout
        self._new_page_maker = partial(PageMaker, bundle.feature_graph, layout, isolated)
        self._page_maker = self._new_page_maker()
        self._sample = PageSample()
        self._voltages = Voltages()
        self.events = _event_finder(bundle, layout)
        self.states = States(bundle.head, marked)
        self.coverage = coverage.Coverage()
        self.runs: list[Span] = []
        self.survey = Survey()
        self.follow(marked)

    def follow(self, marked: Marked) -> None:
        """Take other marks from now on."""
        self.marked = self.states.marked = marked
        self._tests = marked.not_eeg()
        self._activations = marked.spans(*ACTIVATIONS, RECOVERY)

    def begin_run(self) -> None:
        self._page_maker = self._new_page_maker()

    def push(self, steps: Windows, watch: Watch | None = None) -> None:
        """`watch` sees each page that is judged."""
        pages = self._page_maker.push(steps)
        if pages is None:
            return
        is_marked = touches(self._tests, pages.onsets_s, PAGE_S)
        for onset_s, number, marked in zip(
            pages.onsets_s.tolist(), pages.reasons, is_marked, strict=True
        ):
            reason = coverage.REASONS[number] if number >= 0 else None
            self.coverage.add(
                onset_s, coverage.MARKED if marked and reason != coverage.NO_SIGNAL else reason
            )
        pages = pages.part(~is_marked)
        self._voltages.push(pages)
        pages = pages.part(pages.reasons < 0)
        if not len(pages.onsets_s):
            return
        self.states.push(pages.part(pages.tells_state))
        if watch:
            watch(pages)
        self._sample.push(pages.part(pages.tells_background), self.marked)
        self.events.push(pages, touches(self._activations, pages.onsets_s, PAGE_S))

    @property
    def judged(self) -> list[Span]:
        return self.coverage.judged

    @property
    def judged_s(self) -> float:
        return round(seconds_of(self.judged), 3)

    def background(
        self, age: int | None, events: Sequence[Finding] = (), review: Review = _NO_REVIEW
    ) -> Background:
        """Of the pages so far. What a reader has dismissed does not disturb it."""
        rate_in_doubt = RATE_IN_DOUBT in self.survey.contradictions
        if has_network(self._bundle.feature_graph):
            background = self._background_in_its_state(age, rate_in_doubt, events, review)
        else:
            from interictal.screen.rules.background import background_by_rules

            background = background_by_rules(
                self._sample.pages(), self._voltages, self._bundle, self._layout, age, rate_in_doubt
            )
        if rate_in_doubt:
            background.notes.append("slowing was not judged, since the rate is in doubt")
        return background

    def screening(
        self,
        age: int | None = None,
        is_over: bool = True,
        review: Review = _NO_REVIEW,
        age_source: str = AS_GIVEN,
    ) -> Screening:
        """Of the pages so far."""
        screening = Screening(
            status="not judged",
            reason=self.coverage.why_nothing_is_judged(),
            trained_on=self._bundle.trained_on,
            unjudged=self.coverage.unjudged(self.runs),
            warnings=self.survey.contradictions,
        )
        if not self.judged:
            return screening.with_findings(annotated_seizures(self.marked))
        events = self.events.findings(self.judged_s, is_over)
        background = self.background(age, events, review)
        of_sleep = background.of_sleep
        if background.states and any(event.kind == "sharp-transient" for event in events):
            # These name their states, which could not be told without the events.
            events = self.events.findings(self.judged_s, is_over, background.states)
        events = [event for event in events if event not in of_sleep]
        notes = [*background.notes, *self.events.notes]
        if of_sleep:
            runs = counted(len(of_sleep), "run")
            notes.append(f"rhythmic delta on both sides ({runs}) was taken for deep sleep")
        if age is not None and age < ADULT_YEARS:
            notes.append(f"the person is taken to be {age} years old, from {age_source}")
        if self.survey.isolated:
            notes.append(
                f"slowing at {listed(self.survey.isolated)} was not judged, since it has no field, "
                "as with poor contact"
            )
        clear = replace(
            screening,
            status="clear",
            reason=None,
            seconds_judged=self.judged_s,
            posterior_rhythm=background.rhythm,
            state=background.state,
            states=background.states,
            notes=tuple(notes),
        )
        return clear.with_findings(
            [*annotated_seizures(self.marked), *events, *background.findings]
        )

    def _background_in_its_state(
        self, age: int | None, rate_in_doubt: bool, events: Sequence[Finding], review: Review
    ) -> Background:
        standing = [event for event in events if event.verdict_in(review) != "dismissed"]
        confirmed = {event for event in standing if event.verdict_in(review)}
        told = self.states.tell(self._bundle.tables, standing, union(self.runs), confirmed)
        spans = [(STATES.index(s.state), s.onset_s, s.onset_s + s.duration_s) for s in told.spans]
        is_isolated = np.isin(self._layout.electrodes, self.survey.isolated)
        inputs = {
            "live": (~is_isolated).astype(np.float32),
            "present": self._layout.present,
            "spans": np.array(spans, dtype=float).reshape(-1, 3),
            "disturbances": told.disturbed,
            "age_years": np.array(np.nan if age is None else age, dtype=float),
            "rate_in_doubt": np.array(rate_in_doubt),
            **self._sample.head_inputs(),
            **self._voltages.head_inputs(),
        }
        background = judge_background(self._bundle, self._layout, inputs)
        return replace(
            background, state=summary(told.spans), states=told.spans, of_sleep=told.of_sleep
        )


def _event_finder(bundle: Bundle, layout: Layout) -> EventFinder:
    if has_network(bundle.feature_graph):
        return Events(bundle.head, bundle.tables, layout)
    from interictal.screen.rules.events import RuleEvents

    return RuleEvents(bundle.settings, bundle.tables, layout)


def step_cutter(
    preprocessing: Preprocessing, layout: Layout, channels: Sequence[Channel]
) -> WindowCutter:
    preprocessing.check_rates(layout.montage, channels)
    half_pages = replace(preprocessing, signal=replace(preprocessing.signal, window_s=STEP_S))
    cutter = half_pages.cutter(layout.montage, channels)
    cutter.finds_held = True
    return cutter


def gather(
    bundle: Bundle,
    recording: Recording,
    isolated: Collection[str] = (),
    watch: Watch | None = None,
) -> Screener:
    """Go through a whole recording. A refusal continues a sentence about the model."""
    layout = find_layout(recording.wiring)
    cutter = step_cutter(bundle.preprocessing, layout, recording.channels)
    if (longest_s := max(run.duration_s for run in recording.runs)) < PAGE_S:
        raise TooLittleEEGError(
            f"needs {PAGE_S} s without a gap, but the recording has {longest_s:g} s"
        )
    screener = Screener(bundle, layout, recording.marked, isolated)
    screener.runs = [(run.onset_s, run.end_s) for run in recording.runs]
    for whole_run in cutter.ranges(recording.runs, ALL_TIME):
        screener.begin_run()
        for batch in one_ahead(cutter.cut(recording.read_uv, [whole_run])):
            for steps in batch.in_parts(_STEPS_AT_ONCE):
                screener.push(steps, watch)
    return screener


def screen(
    bundle: Bundle, recording: Recording, shared: SharedWork, watch: Watch | None = None
) -> Screening:
    """A recording that cannot be screened is ``not judged``, with the reason."""
    # The survey skims the whole recording, which a progress bar would take for the work itself.
    skimmed, isolated = recording.followed_by(None), tuple[str, ...]()
    if has_network(bundle.feature_graph):
        surveyed = survey_as_live(skimmed)
    else:
        surveyed = shared.survey(skimmed, without(ALL_TIME, recording.marked.excluded))
        isolated = surveyed.isolated
    try:
        screener = gather(bundle, recording, isolated, watch)
    except RefusalError as error:
        refusal = Screening("not judged", f"{bundle.name} {error}", trained_on=bundle.trained_on)
        return refusal.with_findings(annotated_seizures(recording.marked))
    screener.survey = surveyed
    return screener.screening(recording.age_years, True, recording.review, recording.age_source)
