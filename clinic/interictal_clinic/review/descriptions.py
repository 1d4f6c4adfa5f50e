"""What the page is told about one recording."""

from dataclasses import asdict
from typing import Any

from interictal.assessment.file_results import FileResults
from interictal.background.result import Result
from interictal.output import wording
from interictal.readers import review_file
from interictal.recording import Recording
from interictal.recording.review import Review, own_electrodes
from interictal.recording.spans import union
from interictal.screen.findings import KIND_NAMES, KINDS, Finding
from interictal_clinic.report import draft
from interictal_clinic.report.signing import written
from interictal_clinic.review.entry import Entry
from interictal_clinic.traces.montages import old_names, respelled

_MOST_MARKS = 5000


def describe_recording(entry: Entry, recording: Recording, review: Review) -> dict[str, Any]:
    stamp, version, scored = entry.stamp, entry.version, entry.current
    electrodes = (
        name
        for channel in range(len(recording.channels))
        for name in own_electrodes(recording.wiring, channel)
    )
    description = {
        "number": entry.number,
        "name": entry.name,
        "stamp": stamp,
        "version": version,
        "fingerprint": asdict(review_file.fingerprint_of(recording)),
        "end_s": recording.runs[-1].end_s,
        "electrodes": list(dict.fromkeys(electrodes)),
        "old_names": old_names(recording),
        "age_in_file": recording.age_years,
        "marks": _marks(recording),
        "review": asdict(review),
        "saved": _where_saved(entry),
        "busy": entry.is_busy,
        "out_of_date": scored is not None and scored.review != review.for_scoring(),
        "times_scored": entry.times_scored,
    }
    if scored is None:
        return description | {"results": _before_it_grew(entry, recording, review), "report": None}
    file = scored.with_review(review)
    report = written(draft.draft(file, recording.reviewed(review)), review.report)
    return description | {"results": _results(file, recording), "report": asdict(report)}


def _before_it_grew(entry: Entry, recording: Recording, review: Review) -> dict[str, Any] | None:
    """What was found in a file still holds when it grows. That nothing was found does not."""
    scored = entry.scored
    if not (scored and scored.fingerprint and review_file.is_of(scored.fingerprint, recording)):
        return None
    if recording.runs[-1].end_s <= scored.end_s:
        return None
    headline = f"The file has grown. Nothing after {wording.clock(scored.end_s)} is screened yet."
    return {"headline": headline, "findings": _findings(scored.with_review(review), recording)}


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


def _results(file: FileResults, recording: Recording) -> dict[str, Any]:
    screening, shown = file.screen, wording.for_a_clinician(file.results)
    is_judged = screening is not None and screening.seconds_judged > 0
    answered = {result.method for result in file.results if result.status == "ok"}
    reasons = [r.reason for r in file.results if r.reason and r.method not in answered]
    of_screen = [*screening.warnings, *wording.screen_notes(screening)] if screening else []
    used = union(
        (span["onset_s"], span["onset_s"] + span["duration_s"])
        for result in shown
        for span in result.details["spans_used"]
    )
    names = old_names(recording)
    return {
        "headline": draft.headline(file),
        "background": wording.background(screening) if screening and is_judged else None,
        "findings": _findings(file, recording),
        "measures": list(map(draft.sentence, draft.measures(file))),
        "states": [asdict(span) for span in screening.states] if screening else [],
        "unjudged": [asdict(span) for span in screening.unjudged] if screening else [],
        "scores": list(map(_score, shown)),
        "used": used,
        "notes": [respelled(draft.sentence(draft.without_options(x)), names) for x in of_screen],
        "details": [x for x in dict.fromkeys([*file.warnings, *reasons]) if x not in of_screen],
        "trained_on": list(draft.origins(file).values()),
    }


def _findings(file: FileResults, recording: Recording) -> list[dict[str, Any]]:
    """Dismissed ones too, in an order that no decision changes."""
    findings = [*file.screen.findings, *file.screen.dismissed] if file.screen else []
    findings.sort(key=lambda finding: (KINDS.index(finding.kind), finding.onset_s))
    names = old_names(recording)
    return [
        finding.to_dict() | {"title": _title(finding), "text": respelled(finding.text, names)}
        for finding in findings
    ]


def _title(finding: Finding) -> str:
    name = KIND_NAMES[finding.kind]
    if finding.source == "reader":
        return f"{'Earlier finding' if finding.verdict else 'Your mark'}: {name}"
    return f"{'Marked' if finding.is_marked else 'Possible'} {name}"


def _score(result: Result) -> dict[str, Any]:
    return {
        "measure": draft.measure_name(result) + (f": {result.category}" if result.category else ""),
        "score": "withheld" if result.score is None else wording.number(result.score),
        "rank": wording.rank(result),
        "unusual": result.percentile is not None and not wording.is_usual(result),
    }
