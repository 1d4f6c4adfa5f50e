"""The worklist as the page shows it: the most urgent first, and then in the order of the names."""

import re
from typing import Any

from interictal.assessment.file_results import FileResults
from interictal.output import wording
from interictal.screen.findings import KINDS
from interictal_clinic.report.draft import sentence
from interictal_clinic.review.entry import Entry

# In order, each with its heading. What nobody has judged comes before what looks fine.
GROUPS = {
    "findings": "With findings",
    "not judged": "Could not be judged",
    "unusual": "Unusual background",
    "waiting": "Not screened yet",
    "clear": "No finding",
}


def worklist_rows(entries: list[Entry]) -> list[dict[str, Any]]:
    ordered = sorted(map(_row, entries), key=lambda row: (row["urgency"], _in_order(row["name"])))
    return [row | {"group": GROUPS[row["state"]]} for row in ordered]


def _in_order(name: str) -> list[str | int]:
    """So that ``rec2`` comes before ``rec10``."""
    parts = re.split(r"([0-9]{1,30})", name.casefold())
    return [int(part) if number % 2 else part for number, part in enumerate(parts)]


def _row(entry: Entry) -> dict[str, Any]:
    scored, kind, standing = entry.current, 0, ""
    state, summary = "waiting", "The file has changed" if entry.scored else "Waiting"
    if scored:
        results = scored.with_review(entry.review)
        state, summary = _state(results, scored.end_s)
        standing = _standing(results)
        if results.screen:
            kind = min((KINDS.index(f.kind) for f in results.screen.findings), default=0)
    return {
        "number": entry.number,
        "name": entry.name,
        "state": state,
        "summary": "Scoring…" if entry.scoring.locked() else summary,
        "standing": standing,
        "urgency": list(GROUPS).index(state) * len(KINDS) + kind,
        "is_read": bool(scored and 0 < scored.end_s <= entry.review.read_until_s),
        "is_readable": scored is None or scored.fingerprint is not None,
        "busy": entry.is_busy,
        "stamp": entry.stamp,
    }


def _state(results: FileResults, end_s: float) -> tuple[str, str]:
    screening = results.screen
    if screening is None or screening.status == "not judged":
        return "not judged", "Not judged"
    if screening.findings:
        return "findings", sentence(wording.kinds_found(screening)).rstrip(".")
    if screening.seconds_judged < end_s / 2:
        return "not judged", f"Only {wording.length(screening.seconds_judged)} were judged"
    summary = "Findings dismissed" if screening.dismissed else "No finding"
    return "unusual" if results.overall and results.overall.unusual else "clear", summary


def _standing(results: FileResults) -> str:
    if results.overall is None:
        return "not ranked"
    return "unusual" if results.overall.unusual else "not unusual"
