"""What the page is told about the worklist and about one recording."""

from dataclasses import asdict
from typing import Any

from interictal.assessment.file_results import FileResults
from interictal.background.result import Result
from interictal.output import wording
from interictal.readers import review_file
from interictal.recording import Recording
from interictal.recording.review import Review, own_electrodes
from interictal.recording.spans import union
from interictal.screen.findings import KINDS, Finding
from interictal_clinic.review.worklist import Entry, Worklist

_MOST_MARKS = 5000


def describe_worklist(worklist: Worklist) -> list[dict[str, Any]]:
    """Those with findings come first, the most urgent at the top."""
    rows = [_row(worklist, entry) for entry in list(worklist.entries)]
    return sorted(rows, key=lambda row: (row["urgency"], row["number"]))


def _row(worklist: Worklist, entry: Entry) -> dict[str, Any]:
    results = entry.results
    screening = results.screen if results else None
    overall = results.overall if results else None
    state, summary, urgency = "waiting", "Waiting", len(KINDS) + 3
    if screening and screening.findings:
        found = wording.kinds_found(screening)
        state, summary = "findings", found[0].upper() + found[1:]
        urgency = KINDS.index(screening.findings[0].kind)
    elif screening and screening.status == "not judged":
        state, summary, urgency = "not judged", "Not judged", len(KINDS)
    elif screening:
        state, summary = "clear", "Findings dismissed" if screening.dismissed else "No finding"
        urgency = len(KINDS) + (1 if overall and overall.unusual else 2)
    standing = "No overall standing" if results else ""
    if results and results.not_ranked:
        standing = "Not ranked"
    if overall:
        word = "Unusual" if overall.unusual else "Not unusual"
        standing = f"{word}, percentile {overall.percentile:.0f}"
    is_busy = entry.is_waiting or worklist.scoring is entry
    return {
        "number": entry.number,
        "name": entry.name,
        "state": state,
        "summary": "Scoring…" if worklist.scoring is entry else summary,
        "standing": standing,
        "urgency": urgency,
        "busy": is_busy,
    }


def describe_recording(worklist: Worklist, entry: Entry) -> dict[str, Any]:
    recording, review = worklist.recording(entry), worklist.review(entry)
    is_busy, results = entry.is_waiting or worklist.scoring is entry, entry.results
    electrodes = (
        name
        for channel in range(len(recording.channels))
        for name in own_electrodes(recording.wiring, channel)
    )
    return {
        "number": entry.number,
        "name": entry.name,
        "end_s": recording.runs[-1].end_s,
        "electrodes": list(dict.fromkeys(electrodes)),
        "age_in_file": recording.age_years,
        "marks": _marks(recording),
        "review": asdict(review),
        "saved": _where_saved(entry),
        "busy": is_busy,
        "out_of_date": results is not None and entry.scored_with != review,
        "results": _results(results, review) if results else None,
    }


def findings_of(results: FileResults) -> list[Finding]:
    """Dismissed ones too, in an order that no decision changes."""
    findings = [*results.screen.findings, *results.screen.dismissed] if results.screen else []
    by_screen = [finding for finding in findings if finding.source != "reader"]
    return sorted(by_screen, key=lambda f: (KINDS.index(f.kind), f.onset_s))


def _marks(recording: Recording) -> list[dict[str, Any]]:
    return [
        {"onset_s": mark.onset_s, "duration_s": mark.duration_s, "text": mark.text[:80]}
        for mark in recording.annotations[:_MOST_MARKS]
    ]


def _where_saved(entry: Entry) -> dict[str, Any]:
    place = review_file.find(entry.path)
    if entry.is_upload:
        text = (
            "This is a temporary copy, deleted when Interictal closes. To keep your marks, "
            "download the review, and put it beside the recording."
        )
        return {"text": text, "caution": True}
    if place == review_file.elsewhere(entry.path):
        text = (
            f"The recording's folder is read-only, so your marks are saved in {place.parent}. "
            "Interictal finds them there, for you on this computer."
        )
        return {"text": text, "caution": True}
    text = f"Saved as {place.name}." if place else "Marks are saved beside the recording."
    return {"text": f"{text} The recording is never changed.", "caution": False}


def _results(file: FileResults, review: Review) -> dict[str, Any]:
    screening, scored = file.screen, wording.overall_first(file.results)
    is_judged = screening is not None and screening.seconds_judged > 0
    answered = {result.method for result in scored}
    reasons = [r.reason for r in file.results if r.reason and r.method not in answered]
    if len(reasons) > 1:
        reasons = [f"{reasons[0].rstrip('.')}. {len(reasons) - 1} other model(s) refuse it too."]
    cohorts = wording.cohorts(scored)
    if screening and screening.trained_on:
        cohorts.setdefault(screening.trained_on, []).append("the screen")
    used = union(
        (span["onset_s"], span["onset_s"] + span["duration_s"])
        for result in scored
        for span in result.details["spans_used"]
    )
    return {
        "headline": wording.screen_headline(screening) if screening else "",
        "background": wording.background(screening) if screening and is_judged else None,
        "findings": [_finding(finding, review) for finding in findings_of(file)],
        "overall": wording.overall_line(file),
        "states": [asdict(span) for span in screening.states] if screening else [],
        "scores": [_score(result) for result in scored],
        "used": used,
        "notes": list(
            dict.fromkeys([*(wording.screen_notes(screening) if screening else ()), *reasons])
        ),
        "warnings": file.warnings,
        "trained_on": [f"{', '.join(names)}: {text}" for text, names in cohorts.items()],
    }


def _finding(finding: Finding, review: Review) -> dict[str, Any]:
    title = f"{'Marked' if finding.is_marked else 'Possible'} {wording.KIND_NAMES[finding.kind]}"
    return finding.to_dict() | {"title": title, "verdict": finding.verdict_in(review)}


def _score(result: Result) -> dict[str, Any]:
    return {
        "model": result.model,
        "measure": str(result.score_name) + (f": {result.category}" if result.category else ""),
        "score": "withheld" if result.score is None else wording.number(result.score),
        "percentile": result.percentile,
        "unusual": result.percentile is not None and not wording.is_usual(result),
    }
