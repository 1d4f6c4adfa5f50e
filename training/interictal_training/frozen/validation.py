"""What a test of a frozen model gives."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from statsmodels.stats.proportion import proportion_confint

from interictal_training.study.page import Section

FEWEST_PUBLISHED = 5  # people in a subgroup. A smaller one could give a person away

# A reason can name a file or a channel, so the totals have only its kind.
_KINDS_OF_REFUSAL = {
    "electrodes are missing": r"lacks|cannot give|linked electrodes",
    "the sampling rate does not suit": r"sampling rate",
    "too little usable EEG": r"^the method|clean|baseline|without a gap|ten seconds|short",
}


@dataclass(frozen=True)
class Validation:
    """`totals` name no person and no file, and have their own warnings. All else stays here."""

    totals: dict[str, Any]
    summary: list[tuple[str, str]]
    sections: list[Section]
    skipped: list[tuple[str, str]]
    warnings: list[str]


def refusal_counts(skipped: Iterable[tuple[str, str]]) -> list[dict[str, Any]]:
    def kind_of(reason: str) -> str:
        kinds = (kind for kind, words in _KINDS_OF_REFUSAL.items() if re.search(words, reason))
        return next(kinds, "the file could not be read")

    counts = Counter(kind_of(reason) for _, reason in skipped)
    return [{"reason": kind, "recordings": count} for kind, count in counts.most_common()]


def share(count: int, total: int) -> dict[str, Any]:
    """With Wilson's 95% interval."""
    if not total:
        return {"count": 0, "of": 0, "share": None, "ci95": None}
    ends = [round(float(end), 4) for end in proportion_confint(count, total, method="wilson")]
    return {"count": count, "of": total, "share": round(count / total, 4), "ci95": ends}


def share_in_words(figures: dict[str, Any]) -> str:
    if not figures["of"]:
        return "0 of 0"
    low, high = figures["ci95"]
    return (
        f"{figures['count']} of {figures['of']} ({figures['share']:.0%}; {low:.0%} to {high:.0%})"
    )
