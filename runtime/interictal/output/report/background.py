"""The chapter of a recording that the background models scored."""

from collections.abc import Sequence

from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.output import wording
from interictal.output.report import measures, traces
from interictal.output.report.drawing import Picture
from interictal.output.report.page import (
    Chapter,
    Section,
    Table,
    annotations,
    models_section,
    title,
)
from interictal.output.report.timeline import Row, spans, timeline
from interictal.recording import Recording

_FINDINGS = {
    "likely": "This EEG resembles the {positive} group of the model's training more than its "
    "{negative} group.",
    "unlikely": "This EEG resembles the {negative} group of the model's training more than its "
    "{positive} group. That rules nothing out.",
    "indeterminate": "This EEG does not clearly resemble either the {positive} group or the "
    "{negative} group of the model's training.",
    None: "No probability is given: this recording is unlike those that the classifier was "
    "trained on.",
}


def background_chapter(
    path: str,
    recording: Recording,
    score_traces: Sequence[ScoreTrace],
    for_spectra: ScoreTrace | None = None,
) -> Chapter:
    """At least one model has a result. `for_spectra` serves if none of them has spectra."""
    scored = [trace for trace in score_traces if trace.result.status == "ok"]
    scored.sort(key=lambda trace: not trace.scorer.method.overall)
    results = [trace.result for trace in scored]
    classifiers = [trace for trace in scored if trace.scorer.classes]
    lead = (classifiers or scored)[0]

    finding, facts = _first_screen(lead, results, recording)
    warnings = dict.fromkeys(text for result in results for text in result.warnings)
    refusals = [str(trace.result.reason) for trace in score_traces if trace.result.status != "ok"]
    headings = ["Model", "Measure", "Score", "95% interval", "Healthy percentile", "EEG used"]
    helpers = [for_spectra] if for_spectra else []
    sections = [
        _time_section(recording, results),
        _samples_section(recording, lead.result),
        _spectra_section([*reversed(scored), *helpers]),
        Section("Scalp maps", [_maps(trace) for trace in scored]),
        Section("Each score among healthy people", [measures.among_reference(scored)]),
        Section(
            "What drove the probability",
            [measures.contributions(trace.result) for trace in classifiers],
        ),
        models_section(
            [trace.manifest for trace in (*helpers, *scored)],
            {str(result.model): wording.meaning(result) for result in results},
        ),
    ]
    return Chapter(
        title=title(path, recording),
        finding=finding,
        facts=facts,
        warnings=[*warnings, *refusals],
        summary=Table(headings, [_row(result) for result in results]),
        sections=sections,
    )


def _used_and_rejected(result: Result) -> Row:
    return spans(result.details["spans_used"]), spans(result.details["spans_rejected"])


def _time_section(recording: Recording, results: Sequence[Result]) -> Section:
    rows = {str(result.model): _used_and_rejected(result) for result in results}
    caption = "Time without a bar was not examined: eyes open, marked, or not chosen by the model."
    bars = timeline(recording, rows, caption, ("used", "rejected"))
    return Section("Which EEG was used", [bars, *annotations(recording)])


def _samples_section(recording: Recording, result: Result) -> Section:
    used, rejected = _used_and_rejected(result)
    pages = []
    for time, caption in ((used, "A window that was used"), (rejected, "One that was rejected")):
        if time:
            middle_onset_s, _ = time[len(time) // 2]
            pages.append(traces.page(recording, middle_onset_s, caption))
    return Section("Sample traces", pages)


def _spectra_section(candidates: Sequence[ScoreTrace]) -> Section:
    for trace in candidates:
        if picture := measures.spectra(trace):
            return Section("Spectra", [picture])
    return Section("Spectra", ["No model that fits this recording has healthy spectra."])


def _first_screen(
    lead: ScoreTrace, results: Sequence[Result], recording: Recording
) -> tuple[str, list[tuple[str, str]]]:
    """The finding, and the facts below it."""
    result = lead.result
    if lead.scorer.classes:
        finding = _FINDINGS[result.category].format(**result.details["classes"])
        facts = _probability(lead)
        if other_scores := _standing([other for other in results if other is not result]):
            facts.append(("Other scores", other_scores))
    else:
        finding = _standing(results)
        how_sure = (
            "These models only rank a recording among healthy people, of whom one in ten lies "
            "outside the usual range on any one measure. The table has each score's interval."
        )
        facts = [("How sure", how_sure)]
    eeg_used = f"Of {recording.duration_s:g} s, {result.model} used {wording.eeg_used(result)}."
    facts.append(("EEG used", eeg_used))
    if by_marks := wording.time_taken_by_marks(result):
        facts.append(("Left out by marks", by_marks))
    facts.append(("Trained on", f"{result.model}: {result.details['trained_on']}"))

    models_by_cohort: dict[str, list[str]] = {}
    for other in results:
        if other.details["trained_on"] != result.details["trained_on"]:
            models_by_cohort.setdefault(other.details["trained_on"], []).append(str(other.model))
    for cohort, models in models_by_cohort.items():
        facts.append(("", f"{', '.join(models)}: {cohort}"))
    return finding, facts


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
    for result in results:
        if result.percentile is None:
            continue
        ranked += 1
        name = result.score_name
        if "classes" in result.details:
            name = f"the probability of {result.model}"
        if not wording.usual(result.percentile):
            unusual.append(f"{name} is {'low' if result.percentile < 50 else 'high'}")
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
    unusual = result.percentile is not None and not wording.usual(result.percentile)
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
