"""The chapter of a recording that the background models scored."""

from collections.abc import Sequence

from interictal.assessment.file_results import FileResults
from interictal.background.overall import UNUSUALNESS
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.output import wording
from interictal.recording import Recording
from interictal.screen.findings import StateSpan
from interictal_clinic.report import measures, traces
from interictal_clinic.report.drawing import Picture
from interictal_clinic.report.page import (
    Chapter,
    Section,
    Table,
    annotations,
    models_section,
    title,
)
from interictal_clinic.report.timeline import Row, spans, timeline

_CATEGORIES = {
    "likely": "This EEG resembles the {positive} group of the model's training more than its "
    "{negative} group.",
    "unlikely": "This EEG resembles the {negative} group of the model's training more than its "
    "{positive} group. That rules nothing out.",
    "indeterminate": "This EEG does not clearly resemble either the {positive} group or the "
    "{negative} group of the model's training.",
}
_WITHHELD = (
    "No probability is given: this recording is unlike those that the classifier was trained on."
)


def background_chapter(
    file: FileResults,
    recording: Recording,
    score_traces: Sequence[ScoreTrace],
    for_spectra: ScoreTrace | None = None,
) -> Chapter:
    """At least one model has a result. `for_spectra` serves if none of them has spectra."""
    by_result = {id(trace.result): trace for trace in score_traces}
    results = wording.overall_first(trace.result for trace in score_traces)
    scored = [by_result[id(result)] for result in results]
    ranked = [trace for trace in scored if trace.is_ranked]
    classifiers = [
        trace
        for trace in scored
        if trace.scorer.classes and not {"untested", "no_category"} & set(trace.result.details)
    ]
    lead = (classifiers or scored)[0]
    finding, facts = _first_screen(lead, bool(classifiers), results, recording)
    answered = {result.method for result in results}
    refusals = [str(t.result.reason) for t in score_traces if t.result.method not in answered]
    headings = ["Model", "Measure", "Score", "95% interval", "Healthy percentile", "EEG used"]
    helpers = [for_spectra] if for_spectra else []
    has_findings = bool(file.screen and file.screen.findings)
    sections = [
        _time_section(recording, results, file.screen.states if file.screen else ()),
        _samples_section(
            recording, lead.result, with_rejected=file.screen is not None and not has_findings
        ),
        _spectra_section([*reversed(ranked), *helpers]),
        Section("Scalp maps", [_maps(trace) for trace in ranked]),
        Section(
            "Each score among healthy people", [measures.among_reference(ranked)] if ranked else []
        ),
        Section(
            "What drove the probability",
            [measures.contributions(trace.result) for trace in classifiers],
        ),
        models_section(
            [trace.manifest for trace in (*scored, *helpers)],
            {str(result.model): wording.meaning(result) for result in results},
        ),
    ]
    return Chapter(
        title=title(file.recording, recording),
        finding=finding,
        facts=facts,
        warnings=[*file.warnings, *refusals],
        summary=Table(headings, [_row(result) for result in results]),
        sections=sections,
    )


def _used_and_rejected(result: Result) -> Row:
    return spans(result.details["spans_used"]), spans(result.details["spans_rejected"])


def _time_section(
    recording: Recording, results: Sequence[Result], states: Sequence[StateSpan]
) -> Section:
    rows = {str(result.model): _used_and_rejected(result) for result in results}
    caption = "Time without a bar was not examined: in another state, marked, or not chosen."
    bars = timeline(recording, rows, caption, ("used", "rejected"), states)
    return Section("Which EEG was used", [bars, *annotations(recording)])


def _samples_section(recording: Recording, result: Result, with_rejected: bool) -> Section:
    """Discharges fail the tests for artefact, so rejected time shows only after a clear screen."""
    used, rejected = _used_and_rejected(result)
    samples = [(used, "A window that was used")]
    if with_rejected:
        samples.append((rejected, "One that was rejected"))
    return Section(
        "Sample traces",
        [
            traces.page(recording, time[len(time) // 2][0], caption)
            for time, caption in samples
            if time
        ],
    )


def _spectra_section(candidates: Sequence[ScoreTrace]) -> Section:
    for trace in candidates:
        if picture := measures.spectra(trace):
            return Section("Spectra", [picture])
    return Section("Spectra", ["No model has spectra of healthy people that suit this recording."])


def _first_screen(
    lead: ScoreTrace, classifies: bool, results: Sequence[Result], recording: Recording
) -> tuple[str, list[tuple[str, str]]]:
    """The finding, and the facts below it."""
    result = lead.result
    if classifies:
        finding = _WITHHELD
        if result.category:
            finding = _CATEGORIES[result.category].format(**result.details["classes"])
        facts = _probability(lead)
        if other_scores := _standing([other for other in results if other is not result]):
            facts.append(("Other scores", other_scores))
    else:
        finding, facts = _standing(results) or "No score is ranked among healthy people.", []
    if count := len(_single_scores(results)):
        facts.append(("By chance", _by_chance(count)))
    eeg_used = f"Of {recording.duration_s:g} s, {result.model} used {wording.eeg_used(result)}."
    facts.append(("EEG used", eeg_used))
    if by_marks := wording.time_taken_by_marks(result):
        facts.append(("Left out", by_marks))
    for number, (cohort, models) in enumerate(wording.cohorts(results).items()):
        facts.append(("" if number else "Trained on", f"{', '.join(models)}: {cohort}"))
    return finding, facts


def _single_scores(results: Sequence[Result]) -> list[Result]:
    """Those that are ranked, apart from the overall standing."""
    return [r for r in results if r.percentile is not None and r.details["variant"] != UNUSUALNESS]


def _by_chance(scores: int) -> str:
    one = "One healthy person in ten lies outside the usual range on any one score"
    if scores == 1:
        return f"{one}."
    return f"{one}, and up to {1 - 0.9**scores:.0%} of healthy people on some of these {scores}."


def _probability(lead: ScoreTrace) -> list[tuple[str, str]]:
    result, details = lead.result, lead.result.details
    if result.score is None:
        why = (
            f"Its distance from the training is {details['distance']:.2f}, and the limit is "
            f"{details['distance_limit']:.2f}. Another amplifier, noise or an unusual EEG can each "
            "cause that. Its measurements are below."
        )
        return [("Why", why)]
    classes = details["classes"]
    probability = (
        f"{wording.number(result.score)}, “{result.category}” ({wording.cutoffs(result)}). "
        "It holds for people "
        f"like those of the training, of whom {classes['prevalence']:.0%} were in the "
        f"{classes['positive']} group."
    )
    how_sure = f"Other windows of this EEG could give {wording.interval(result)} (95% interval)."
    if validation := lead.manifest.validation:
        figures = validation["variants"][validation["variant"]]
        how_sure += " For people left out of training, "
        low, high = figures["auc_ci95"]
        how_sure += f"the AUC was {figures['auc']:.2f} ({low:.2f} to {high:.2f})"
        share_right = validation["categories"].get(f"{result.category}_right")
        if share_right is not None:
            how_sure += f", and “{result.category}” was right {share_right:.0%} of the time"
        how_sure += "."
    return [("Probability", probability), ("How sure", how_sure)]


def _standing(results: Sequence[Result]) -> str:
    """One sentence on which scores are unusual; nothing if none is ranked."""
    ranked, unusual = 0, []
    for result in _single_scores(results):
        ranked += 1
        name = result.score_name
        if "classes" in result.details:
            name = f"the probability of {result.model}"
        if not wording.is_usual(result):
            unusual.append(f"{name} is {'low' if (result.percentile or 0) < 50 else 'high'}")
    if ranked == 0:
        return ""
    if ranked == 1:
        subject = "The score lies"
    elif unusual:
        subject = f"{len(unusual)} of {ranked} scores {'lies' if len(unusual) == 1 else 'lie'}"
    else:
        subject = "Both scores lie" if ranked == 2 else f"All {ranked} scores lie"
    if unusual:
        return f"{subject} outside the usual range of healthy people: {'; '.join(unusual)}."
    return f"{subject} within the usual range of healthy people."


def _row(result: Result) -> list[str]:
    score = "withheld" if result.score is None else wording.number(result.score)
    rank = wording.number(result.percentile, ".0f")
    unusual = result.percentile is not None and not wording.is_usual(result)
    return [
        str(result.model),
        str(result.score_name),
        f"{score}, {result.category}" if result.category else score,
        wording.interval(result),
        f"{rank}, unusual" if unusual else rank,
        f"{result.seconds_used:.0f} s",
    ]


def _maps(trace: ScoreTrace) -> Picture | None:
    maps = trace.scorer.method.maps(trace.result.details)
    maps = {
        name: by_channel
        for name, by_channel in maps.items()
        if any(x is not None for x in by_channel.values())
    }
    caption = (
        f"{trace.result.model}: where each channel stands among healthy people, from 0 to 100. A "
        "frame marks one below 5 or above 95, and × a faulty one. Nose up, left on the left."
    )
    return measures.scalp_maps(maps, caption) if maps else None
