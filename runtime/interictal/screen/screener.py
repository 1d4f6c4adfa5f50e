"""Follow a recording page by page, and then hold each candidate against the healthy limits."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from interictal.bundle.contents import Bundle
from interictal.errors import RefusalError, TooLittleEEGError, listed
from interictal.recording.arrays import Flags
from interictal.recording.marks.meaning import ACTIVATIONS
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.recording import Recording
from interictal.recording.review import Review
from interictal.recording.source import Channel
from interictal.recording.spans import ALL_TIME, Span, touches, union, without
from interictal.screen.background import Background, best_pages, judge, measure
from interictal.screen.events import Events
from interictal.screen.findings import Finding, Screening, StateSpan, findings_among
from interictal.screen.layout import Layout, find_layout
from interictal.screen.method import PAGE_S, STEP_S, has_network, limits_of
from interictal.screen.pages import PageMaker, Pages
from interictal.screen.sample import PageSample
from interictal.screen.states import States, disturbed_time, summary
from interictal.screen.voltage import Suppression, has_signal, suppressed_seconds
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.sharing import SharedWork
from interictal.usable.windows import WindowCutter, Windows

NO_EEG = (
    "no ten seconds look like EEG on both sides. A test signal, noise, a wrong unit and a wholly "
    "suppressed EEG can each cause that, so look at the traces"
)

_STEPS_AT_ONCE = 16
_NO_REVIEW = Review()
_SCALES = {"frequency asymmetry": 1.0, "slow rhythm": 1.0}
_DOUBTS = {
    "eyes open": "Blinks and movement also cause this",
    "unknown": "Nothing looks like waking or like normal sleep",
}


class EventFinder(Protocol):
    """`Events`, or the rules that a screen of release 0.2 has in place of a network."""

    notes: list[str]

    def push(self, pages: Pages, provoked: Flags) -> None: ...

    def episodes(self) -> list[Finding]: ...

    def findings(
        self, judged_s: float, is_over: bool, states: Sequence[StateSpan] = ()
    ) -> list[Finding]: ...


class Screener:
    """Its memory grows only by what it finds. Files and live streams both use it."""

    def __init__(
        self, bundle: Bundle, layout: Layout, marked: Marked, isolated: Collection[str] = ()
    ) -> None:
        self._bundle, self._layout, self._isolated = bundle, layout, isolated
        self._new_page_maker = partial(PageMaker, bundle.feature_graph, layout, isolated)
        self._page_maker = self._new_page_maker()
        self._tests = marked.not_eeg()
        self._activations = marked.spans(*ACTIVATIONS, RECOVERY)
        self._marked_seizures = marked.spans("seizure")
        self._has_network = has_network(bundle.feature_graph)
        self._sample = PageSample(marked, by_alpha=self._has_network)
        self._suppression = Suppression()
        self.events = _event_finder(bundle, layout)
        self.states = States(bundle.head, marked)
        self.judged: list[Span] = []
        self.recorded: list[Span] | None = None  # if that is known beforehand

    def begin_run(self) -> None:
        self._page_maker = self._new_page_maker()

    def push(self, steps: Windows, watch: Callable[[Pages], None] | None = None) -> None:
        """`watch` sees each page that is judged."""
        pages = self._page_maker.push(steps)
        if pages is None or not len(pages.onsets_s):
            return
        pages = pages.part(has_signal(pages) & ~touches(self._tests, pages.onsets_s, PAGE_S))
        self._suppression.push(pages)
        # Bursts between silences are EEG, although the silences look like an amplifier's noise.
        silent = suppressed_seconds(pages)
        is_eeg = pages.like_eeg | (silent.any(axis=1) & ~silent.all(axis=1))
        pages = pages.part(is_eeg)
        if not len(pages.onsets_s):
            return
        for onset_s in pages.onsets_s.tolist():
            start_s = onset_s
            if self.judged and onset_s <= self.judged[-1][1]:
                start_s = self.judged.pop()[0]
            self.judged.append((start_s, onset_s + PAGE_S))
        if watch:
            watch(pages)
        self._sample.push(pages.part(pages.like_eeg))
        self.states.push(pages.part(pages.like_eeg & (silent[is_eeg].mean(axis=1) < 0.5)))
        self.events.push(pages, touches(self._activations, pages.onsets_s, PAGE_S))

    @property
    def judged_s(self) -> float:
        return round(sum(stop_s - start_s for start_s, stop_s in self.judged), 3)

    def background(self, age: int | None, events: Sequence[Finding] = ()) -> Background:
        """Of the pages so far. Its candidates are not yet held against their limits."""
        if self._has_network:
            background = self._background_in_its_state(
                age, disturbed_time(events, self._marked_seizures)
            )
        else:
            background = self._background_by_rules(age)
        suppression = self._suppression.candidates(self._layout)
        return replace(background, candidates=[*suppression, *background.candidates])

    def screening(
        self, age: int | None = None, is_over: bool = True, review: Review = _NO_REVIEW
    ) -> Screening:
        """Of the pages so far. What a reader has dismissed does not disturb the background."""
        if not self.judged:
            return Screening("not judged", NO_EEG, trained_on=self._bundle.trained_on)
        events = self.events.findings(self.judged_s, is_over)
        standing = [event for event in events if event.verdict_in(review) != "dismissed"]
        background = self.background(age, standing)
        if events and background.states:  # which could not be told without the events
            events = self.events.findings(self.judged_s, is_over, background.states)
        notes = [*background.notes, *self.events.notes]
        if self._isolated:
            notes.append(
                f"slowing at {listed(self._isolated)} was not judged, since it has no field, as "
                "with poor contact"
            )
        clear = Screening(
            status="clear",
            seconds_judged=self.judged_s,
            posterior_rhythm=background.rhythm,
            state=background.state,
            states=background.states,
            notes=tuple(notes),
            trained_on=self._bundle.trained_on,
        )
        findings = findings_among(background.candidates, limits_of(self._bundle.tables), _SCALES)
        return clear.with_findings([*events, *findings])

    def _background_in_its_state(self, age: int | None, disturbed: list[Span]) -> Background:
        states = self.states.spans(self._bundle.tables, disturbed, self.recorded or self.judged)
        pages = self._sample.pages()
        if pages is None:
            background = _not_judged("marks leave no time for it")
        elif (is_disturbed := touches(disturbed, pages.onsets_s, PAGE_S)).all():
            background = _not_judged("all the time is in a pattern, or in or after a seizure")
        else:
            pages, state = best_pages(pages.part(~is_disturbed), states)
            measures = measure(pages, self._bundle, self._layout)
            if state == "asleep":  # where a spindle would pass for it
                measures = replace(measures, rhythm=None)
            background = judge(measures, state, age, _DOUBTS.get(state, ""))
        return replace(background, state=summary(states), states=states)

    def _background_by_rules(self, age: int | None) -> Background:
        from interictal.screen.rules.state import background_by_rules

        pages = self._sample.pages()
        if pages is None:
            return _not_judged("marks leave no time for it")
        return background_by_rules(pages, self._bundle, self._layout, age)


def _not_judged(why: str) -> Background:
    return Background([], None, "unknown", [f"the background was not judged, since {why}"])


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
    return half_pages.cutter(layout.montage, channels)


def gather(
    bundle: Bundle,
    recording: Recording,
    isolated: Collection[str] = (),
    watch: Callable[[Pages], None] | None = None,
) -> Screener:
    """Go through a whole recording. A refusal continues a sentence about the model."""
    layout = find_layout(recording.wiring)
    cutter = step_cutter(bundle.preprocessing, layout, recording.channels)
    if (longest_s := max(run.duration_s for run in recording.runs)) < PAGE_S:
        raise TooLittleEEGError(
            f"needs {PAGE_S} s without a gap, but the recording has {longest_s:g} s"
        )
    screener = Screener(bundle, layout, recording.marked, isolated)
    screener.recorded = union((run.onset_s, run.end_s) for run in recording.runs)
    for whole_run in cutter.ranges(recording.runs, ALL_TIME):
        screener.begin_run()
        for batch in cutter.cut(recording.read_uv, [whole_run]):
            for steps in batch.in_parts(_STEPS_AT_ONCE):
                screener.push(steps, watch)
    return screener


def screen(bundle: Bundle, recording: Recording, shared: SharedWork) -> Screening:
    """A recording that cannot be screened is ``not judged``, with the reason."""
    # The survey skims the whole recording, which a progress bar would take for the work itself.
    surveyed_time = without(ALL_TIME, recording.marked.excluded)
    isolated = shared.survey(recording.followed_by(None), surveyed_time).isolated
    try:
        screener = gather(bundle, recording, isolated)
    except RefusalError as error:
        return Screening("not judged", f"{bundle.name} {error}", trained_on=bundle.trained_on)
    return screener.screening(recording.age_years, review=recording.review)
