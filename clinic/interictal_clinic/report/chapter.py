"""The chapter of a scored recording: the draft report, the traces, our figures, and an appendix."""

from collections import Counter
from collections.abc import Sequence

from interictal.assessment.assess import NOT_SCREENED
from interictal.assessment.file_results import FileResults
from interictal.background.scoring import ScoreTrace
from interictal.output import wording
from interictal.recording import Recording
from interictal.screen.findings import Finding
from interictal_clinic.report import background, draft, refusal, traces
from interictal_clinic.report.drawing import Picture
from interictal_clinic.report.page import (
    Chapter,
    Section,
    Table,
    annotations,
    cautions_section,
    models_section,
    title,
)
from interictal_clinic.report.signing import written

_MOST_FINDINGS_DRAWN = 6
_BEFORE_ONSET_S, _HALF_A_PAGE_S = 3.0, 5.0


def scored_chapter(
    file: FileResults,
    recording: Recording,
    score_traces: Sequence[ScoreTrace],
    for_spectra: ScoreTrace | None,
) -> Chapter:
    """`for_spectra` serves if no model that ranked the recording has healthy spectra."""
    report = written(draft.draft(file, recording), recording.review.report)
    origins, findings = draft.origins(file), file.screen.findings if file.screen else ()
    sections = [Section("Traces at the findings", _pages(recording, findings))]
    if file.scored:
        sections += background.figures(file, recording, score_traces, for_spectra)
    else:
        sections += refusal.signal_sections(file.recording, recording)
    scored = [trace for trace in score_traces if trace.result.status == "ok"]
    manifests = [trace.manifest for trace in (*scored, *filter(None, [for_spectra]))]
    meanings = {str(trace.result.model): wording.meaning(trace.result) for trace in scored}
    sections += [
        Section("Appendix: scores", background.score_tables(scored)),
        Section("Appendix: findings and marks", [_all_findings(file), *annotations(recording)]),
        cautions_section(_cautions(file)),
        models_section(manifests, meanings, said=origins),
    ]
    return Chapter(
        title=title(file.recording, recording),
        finding="" if report.state == "signed" else draft.headline(file),
        facts=[(part.heading, part.shown) for part in report.parts],
        status=report.status,
        small_print=list(origins.values()),
        sections=sections,
    )


def _cautions(file: FileResults) -> list[str]:
    """Those that are not on the first page."""
    answered = {result.method for result in file.results if result.status == "ok"}
    refusals = [r.reason for r in file.results if r.reason and r.method not in answered]
    said = {NOT_SCREENED, *(file.screen.warnings if file.screen else ())}
    return [text for text in dict.fromkeys([*file.warnings, *refusals]) if text not in said]


def _all_findings(file: FileResults) -> Table | None:
    findings = (*file.screen.findings, *file.screen.dismissed) if file.screen else ()
    if len(findings) <= draft.MOST_LISTED:
        return None
    rows = [[wording.clock(f.onset_s), wording.finding_line(f)] for f in findings]
    return Table(["Time", "Finding"], rows, small=True)


def _pages(recording: Recording, findings: Sequence[Finding]) -> list[Picture | None]:
    """The clearest finding of each kind and side comes before any second one."""
    seen: Counter[tuple[str, str]] = Counter()
    ranked = []
    for order, finding in enumerate(findings):
        ranked.append((seen[finding.kind, finding.side], order))
        seen[finding.kind, finding.side] += 1
    chosen = sorted(order for _, order in sorted(ranked)[:_MOST_FINDINGS_DRAWN])
    return [page for order in chosen for page in _pages_of(recording, findings[order])]


def _pages_of(recording: Recording, finding: Finding) -> list[Picture | None]:
    what, (onset_s, duration_s) = (
        wording.finding_line(finding).rstrip("."),
        finding.occurrences()[0],
    )

    def page(start_s: float, caption: str, mark_s: float | None = None) -> Picture | None:
        return traces.page(recording, max(start_s, 0), caption, mark_s, finding.electrodes)

    if finding.kind == "sharp-transient":  # in the middle of the page
        return [page(onset_s + min(duration_s / 2 - _HALF_A_PAGE_S, -0.5), what, onset_s - 0.15)]
    if finding.kind != "seizure":
        return [page(onset_s, what)]
    pages = [page(onset_s - _BEFORE_ONSET_S, f"{what}. The dashed line is its onset", onset_s)]
    if duration_s >= 2 * traces.PAGE_S:
        pages.append(page(onset_s + max(duration_s / 4, 7), "Later in the same episode"))
    return pages
