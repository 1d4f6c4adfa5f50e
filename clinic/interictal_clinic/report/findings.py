"""Put the screen's findings, and the overall standing, at the head of a recording's chapter."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from interictal.assessment.file_results import FileResults
from interictal.output import wording
from interictal.recording.recording import Recording
from interictal.screen.findings import Finding
from interictal_clinic.report import traces
from interictal_clinic.report.drawing import Picture
from interictal_clinic.report.page import Chapter, Section, Table

_MOST_LISTED, _MOST_PAGES = 8, 6
_BEFORE_EPISODE_S, _HALF_A_PAGE_S = 2.0, 5.0


def led_by_screen(chapter: Chapter, file: FileResults, recording: Recording) -> Chapter:
    screening = file.screen
    if screening is None:
        return chapter
    facts = []
    if screening.seconds_judged:
        notes = "".join(f"; {note}" for note in wording.screen_notes(screening))
        judged = f"{screening.seconds_judged:g} of {recording.duration_s:g} s were screened"
        facts.append(("Background", f"{_sentence(wording.background(screening))} {judged}{notes}."))
    if overall := wording.overall_line(file):
        facts.append(("Overall", overall))
    facts += [("Scores", chapter.finding), *chapter.facts]
    if screening.trained_on and not any(screening.trained_on in text for _, text in facts):
        facts.append(("", f"The screen: {screening.trained_on}"))

    findings = list(map(wording.finding_line, screening.findings[:_MOST_LISTED]))
    sections = list(chapter.sections)
    if screening.findings:
        parts = [wording.CANDIDATES, *_pages(recording, screening.findings)]
        if len(screening.findings) > _MOST_LISTED:
            findings.append(f"And {len(screening.findings) - _MOST_LISTED} more, listed below.")
            rows = [
                [wording.clock(f.onset_s), f.text, f"{f.confidence:.2f}"]
                for f in screening.findings
            ]
            parts.append(Table(["Time", "Finding", "Confidence"], rows, small=True))
        sections.insert(0, Section("Traces at the findings", parts))
    findings += map(wording.finding_line, screening.dismissed)
    headline = wording.screen_headline(screening)
    if screening.status == "not judged":
        headline = f"The screen for visible findings could not judge this: {screening.reason}."
    return replace(chapter, finding=headline, findings=findings, facts=facts, sections=sections)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _pages(recording: Recording, findings: Sequence[Finding]) -> list[str | Table | Picture | None]:
    """The clearest finding of each kind and side comes before any second one."""
    seen: Counter[tuple[str, str]] = Counter()
    ranked = []
    for order, finding in enumerate(findings):
        ranked.append((seen[finding.kind, finding.side], order))
        seen[finding.kind, finding.side] += 1
    pages: list[str | Table | Picture | None] = []
    for order in sorted(order for _, order in sorted(ranked)[:_MOST_PAGES]):
        finding = findings[order]
        start_s, mark_s = finding.onset_s, None
        if finding.kind == "sharp-transient":  # in the middle of the page
            start_s = finding.onset_s + min(finding.duration_s / 2 - _HALF_A_PAGE_S, -0.5)
            mark_s = finding.onset_s - 0.15
        elif finding.kind == "seizure":
            start_s += min(finding.duration_s / 4, 10.0) - _BEFORE_EPISODE_S
        pages.append(
            traces.page(recording, max(start_s, 0), finding.text, mark_s, finding.electrodes)
        )
    return pages
