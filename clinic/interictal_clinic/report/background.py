"""The figures and tables of the background models."""

from collections.abc import Sequence

from interictal.assessment.file_results import FileResults
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.output import wording
from interictal.recording import Recording
from interictal.screen.findings import StateSpan
from interictal_clinic.report import measures, traces
from interictal_clinic.report.drawing import Picture
from interictal_clinic.report.page import (
    Section,
    Table,
)
from interictal_clinic.report.timeline import Row, spans, timeline


def figures(
    file: FileResults,
    recording: Recording,
    score_traces: Sequence[ScoreTrace],
    for_spectra: ScoreTrace | None,
) -> list[Section]:
    """At least one model has a result."""
    scored = _overall_first(score_traces)
    ranked = [trace for trace in scored if trace.is_ranked]
    is_clear = file.screen is not None and not file.screen.findings
    states = file.screen.states if file.screen else ()
    drivers = [measures.contributions(trace.result) for trace in scored if _classifies(trace)]
    return [
        _samples_section(recording, scored[0].result, with_rejected=is_clear),
        _time_section(recording, [trace.result for trace in scored], states),
        _spectra_section([*reversed(ranked), *filter(None, [for_spectra])]),
        Section("Scalp maps", [_maps(trace) for trace in ranked]),
        Section(
            "Each score among healthy people", [measures.among_reference(ranked)] if ranked else []
        ),
        Section("What drove the probability", drivers),
    ]


def score_tables(score_traces: Sequence[ScoreTrace]) -> list[Table | str]:
    scored = _overall_first(score_traces)
    if not scored:
        return []
    lead = scored[0].result
    headings = ["Model", "Measure", "Score", "95% interval", "Healthy people", "EEG used"]
    parts: list[Table | str] = [
        Table(headings, [_row(trace.result) for trace in scored]),
        f"{lead.model} used {wording.eeg_used(lead)}.",
    ]
    if by_marks := wording.time_taken_by_marks(lead):
        parts.append(f"Left out: {by_marks}.")
    return parts + [_how_sure(trace) for trace in scored if _classifies(trace)]


def _overall_first(score_traces: Sequence[ScoreTrace]) -> list[ScoreTrace]:
    by_result = {id(trace.result): trace for trace in score_traces}
    return [by_result[id(x)] for x in wording.overall_first(t.result for t in score_traces)]


def _classifies(trace: ScoreTrace) -> bool:
    return bool(trace.scorer.classes) and not {"untested", "no_category"} & set(
        trace.result.details
    )


def _used_and_rejected(result: Result) -> Row:
    return spans(result.details["spans_used"]), spans(result.details["spans_rejected"])


def _time_section(
    recording: Recording, results: Sequence[Result], states: Sequence[StateSpan]
) -> Section:
    rows = {str(result.model): _used_and_rejected(result) for result in results}
    caption = "Time without a bar was not examined: in another state, marked, or not chosen."
    bars = timeline(recording, rows, caption, ("used", "rejected"), states)
    return Section("Which EEG was used", [bars])


def _samples_section(recording: Recording, result: Result, with_rejected: bool) -> Section:
    """Discharges fail the tests for artefact, so rejected time shows only after a clear screen."""
    used, rejected = _used_and_rejected(result)
    samples = [(used, "EEG that the measures used")]
    if with_rejected:
        samples.append((rejected, "EEG that they left out as artefact"))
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


def _how_sure(trace: ScoreTrace) -> str:
    result, details = trace.result, trace.result.details
    if result.score is None:
        return (
            f"{result.model} gives no probability. This recording's distance from its training is "
            f"{details['distance']:.2f}, and the limit is {details['distance_limit']:.2f}. Another "
            "amplifier, noise or an unusual EEG can each cause that."
        )
    text = f"{result.model}: {wording.cutoffs(result)}."
    if validation := trace.manifest.validation:
        of_variant = validation["variants"][validation["variant"]]
        low, high = of_variant["auc_ci95"]
        text += " For people left out of training, the AUC was "
        text += f"{of_variant['auc']:.2f} ({low:.2f} to {high:.2f})"
        share_right = validation["categories"].get(f"{result.category}_right")
        if share_right is not None:
            text += f", and “{result.category}” was right {share_right:.0%} of the time"
        text += "."
    return text


def _row(result: Result) -> list[str]:
    score = "withheld" if result.score is None else wording.number(result.score)
    return [
        str(result.model),
        str(result.score_name),
        f"{score}, {result.category}" if result.category else score,
        wording.interval(result),
        wording.rank(result),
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
