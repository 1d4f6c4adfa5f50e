"""Follow a recording page by page, and then hold each candidate against the healthy limits."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays, FeatureGraph, Graph
from interictal.bundle.settings import Settings
from interictal.errors import RefusalError, listed
from interictal.recording.marks.meaning import ACTIVATIONS
from interictal.recording.marks.periods import RECOVERY, Marked
from interictal.recording.recording import Recording
from interictal.recording.source import Channel
from interictal.recording.spans import ALL_TIME, touches, without
from interictal.screen.background import Background, BackgroundSample
from interictal.screen.fields import FEWEST_ELECTRODES
from interictal.screen.findings import KINDS, Candidate, Finding, Screening
from interictal.screen.layout import Layout, find_layout
from interictal.screen.method import LIMITS, MEASURES, PAGE_S, STEP_S
from interictal.screen.pages import PageMaker
from interictal.screen.patterns import Patterns
from interictal.screen.sharp import SharpTransients
from interictal.screen.voltage import Suppression, has_signal, suppressed_seconds
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.sharing import SharedWork
from interictal.usable.windows import WindowCutter, Windows

_STEPS_AT_ONCE = 16
# How far above its limit a measure is, when the confidence has risen from 0.5 to about 0.8.
_SCALES = {"sharpness": 2.0, "periodicity": 3.0, "frequency asymmetry": 1.0, "slow rhythm": 1.0}
_USUAL_SCALE = 0.25
_ONE_FOR_THE_RECORDING = ("slowing", "asymmetry")


@dataclass(frozen=True)
class Evidence:
    """All that the screen measured, before any limit is applied."""

    seconds_judged: float
    candidates: list[Candidate]
    background: Background


class Screener:
    """Its memory does not grow. Files and live streams both use it."""

    def __init__(
        self,
        settings: Settings,
        graph: FeatureGraph,
        layout: Layout,
        marked: Marked,
        isolated: Collection[str] = (),
    ) -> None:
        self._layout = layout
        self._new_page_maker = partial(PageMaker, graph, layout, isolated)
        self._page_maker = self._new_page_maker()
        self._least_periodic = settings.method.lowest_limits["periodicity"]
        self._tests = marked.not_eeg()
        self._activations = marked.spans(*ACTIVATIONS, RECOVERY)
        self._sample = BackgroundSample(marked)
        self._suppression = Suppression()
        self._patterns = Patterns(layout)
        self._sharp = SharpTransients(layout)
        self._judged_s, self._judged_until_s = 0.0, -math.inf

    def begin_run(self) -> None:
        self._page_maker = self._new_page_maker()

    def push(self, steps: Windows) -> None:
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
            self._judged_s += min(PAGE_S, onset_s + PAGE_S - self._judged_until_s)
            self._judged_until_s = onset_s + PAGE_S
        self._sample.push(pages.part(pages.like_eeg))
        provoked = touches(self._activations, pages.onsets_s, PAGE_S)
        self._sharp.push(pages, self._patterns.push(pages, provoked, self._least_periodic))

    def episodes(self) -> list[Candidate]:
        """The periodic and rhythmic patterns so far, which cost nothing to list."""
        return self._patterns.candidates()

    def evidence(self, head: Graph, tables: Arrays, age: int | None = None) -> Evidence:
        """Of the pages so far."""
        background = self._sample.judge(head, tables, self._layout, age)
        if self._layout.present.sum() < 2 * FEWEST_ELECTRODES:
            background.notes.append(
                f"sharp and periodic discharges were not sought, since a field needs "
                f"{FEWEST_ELECTRODES} electrodes on a side"
            )
        candidates = [
            *self._patterns.candidates(),
            *self._sharp.candidates(self._judged_s),
            *self._suppression.candidates(self._layout),
            *background.candidates,
        ]
        return Evidence(round(self._judged_s, 3), candidates, background)


def step_cutter(
    preprocessing: Preprocessing, layout: Layout, channels: Sequence[Channel]
) -> WindowCutter:
    preprocessing.check_rates(layout.montage, channels)
    half_pages = replace(preprocessing, signal=replace(preprocessing.signal, window_s=STEP_S))
    return half_pages.cutter(layout.montage, channels)


def gather(
    recording: Recording,
    settings: Settings,
    preprocessing: Preprocessing,
    graph: FeatureGraph,
    isolated: Collection[str],
) -> Screener:
    """Go through a whole recording. A refusal continues a sentence about the model."""
    layout = find_layout(recording.wiring)
    cutter = step_cutter(preprocessing, layout, recording.channels)
    if (longest_s := max(run.duration_s for run in recording.runs)) < PAGE_S:
        raise RefusalError(f"needs {PAGE_S} s without a gap, but the recording has {longest_s:g} s")
    screener = Screener(settings, graph, layout, recording.marked, isolated)
    for whole_run in cutter.ranges(recording.runs, ALL_TIME):
        screener.begin_run()
        for batch in cutter.cut(recording.read_uv, [whole_run]):
            for steps in batch.in_parts(_STEPS_AT_ONCE):
                screener.push(steps)
    return screener


def screen(bundle: Bundle, recording: Recording, shared: SharedWork) -> Screening:
    """A recording that cannot be screened is ``not judged``, with the reason."""
    # The survey skims the whole recording, which a progress bar would take for the work itself.
    surveyed_time = without(ALL_TIME, recording.marked.excluded)
    isolated = shared.survey(recording.followed_by(None), surveyed_time).isolated
    try:
        screener = gather(
            recording, bundle.settings, bundle.preprocessing, bundle.feature_graph, isolated
        )
    except RefusalError as error:
        return Screening("not judged", f"{bundle.name} {error}", trained_on=bundle.trained_on)
    evidence = screener.evidence(bundle.head, bundle.tables, recording.age_years)
    if isolated:
        evidence.background.notes.append(
            f"slowing at {listed(isolated)} was not judged, since it has no field, as with poor "
            "contact"
        )
    return conclude(evidence, limits_of(bundle.tables), bundle.trained_on)


def conclude(evidence: Evidence, limits: Mapping[str, float], trained_on: str) -> Screening:
    if not evidence.seconds_judged:
        return Screening(
            status="not judged",
            reason="no ten seconds look like EEG on both sides. A test signal, noise, a wrong unit "
            "and a wholly suppressed EEG can each cause that, so look at the traces",
            trained_on=trained_on,
        )
    background = evidence.background
    clear = Screening(
        status="clear",
        seconds_judged=evidence.seconds_judged,
        posterior_rhythm=background.rhythm,
        state=background.state,
        notes=tuple(background.notes),
        trained_on=trained_on,
    )
    return clear.with_findings(findings_among(evidence.candidates, limits))


def findings_among(candidates: Iterable[Candidate], limits: Mapping[str, float]) -> list[Finding]:
    findings = []
    for candidate in candidates:
        excess = candidate.value - limits[candidate.measure]
        if excess > 0:
            doubt = 0.5 * math.exp(-excess / _SCALES.get(candidate.measure, _USUAL_SCALE))
            findings.append(replace(candidate.finding, confidence=round(1 - doubt, 3)))
    return without_repeats(findings)


def without_repeats(findings: Iterable[Finding]) -> list[Finding]:
    """Where two rules saw the same thing, keep the more urgent, and then the clearer."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda f: (KINDS.index(f.kind), -f.confidence)):
        if not any(_repeats(finding, other) for other in kept):
            kept.append(finding)
    return kept


def _repeats(finding: Finding, other: Finding) -> bool:
    if finding.kind in _ONE_FOR_THE_RECORDING:
        return finding.kind == other.kind
    if finding.kind == "seizure" or (other.kind == "seizure" and finding.kind in KINDS[:3]):
        shared_s = min(f.onset_s + f.duration_s for f in (finding, other)) - max(
            finding.onset_s, other.onset_s
        )
        return shared_s > finding.duration_s / 2
    return False


def limits_of(tables: Arrays) -> dict[str, float]:
    return dict(zip(MEASURES, tables[LIMITS].tolist(), strict=True))
