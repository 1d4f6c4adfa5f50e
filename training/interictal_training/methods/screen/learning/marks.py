"""The spikes, patterns and seizures that a cohort's readers marked, and what they dismissed."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from interictal.recording import Recording
from interictal.recording.marks.annotations import Annotation
from interictal.recording.review import Decision, Review

MarkKind = Literal["seizure", "spike-and-wave", "periodic", "rhythmic", "spike"]

# The first that fits an annotation's text is its kind. Seizures are known in all the languages of
# the runtime's vocabulary.
_WORDS: dict[MarkKind, str] = {
    "periodic": r"periodic$|periodic (\w+ )*(discharges?|complexes|pattern)|"
    r"(l|g|bi|mf)pds?|(bi)?pleds?|gpeds?",
    "rhythmic": r"(l|g|bi|fi|oi|ti|i)?rda|rhythmic$|rhythmic delta",
    "spike": r"(poly)?spikes?|sharp (waves?|transients?)|ieds?|spsw|gsw|swd|epileptiform|pointes?",
}
_DOUBT = r"\?|\b(no|not|non|without|pas|keine?|arte?i?fact\w*|ecg|ekg|wickets?|vertex|posts)\b"
_OURS = "interictal: "  # how the marks begin that the screen itself exports
_SIDES = {"left": r"left|lt", "right": r"right|rt", "both": r"generali[sz]ed|gpds?|grda|gsw"}
_SHORTEST_RUN_S = 1.0
_USUAL_PATTERN_S = 10.0  # of one that is marked only by its start


@dataclass(frozen=True)
class Mark:
    """A spike peaks at some time within its mark. `side` is empty if it is not known."""

    kind: MarkKind
    onset_s: float
    stop_s: float
    side: str = ""
    dismissed: bool = False  # a reader said that it is not there

    def moved(self, zero_s: float, speed: float = 1.0) -> "Mark":
        onset_s, stop_s = ((time_s - zero_s) / speed for time_s in (self.onset_s, self.stop_s))
        return replace(self, onset_s=onset_s, stop_s=stop_s)


def marks_in(recording: Recording, side: str = "") -> list[Mark]:
    """`side` is that of the person's seizures, if the cohort's table gives it."""
    side = side if side in ("left", "right") else ""
    marks = []
    for period in recording.marked.periods:
        is_of_file = not period.mark.by_reader and not period.mark.text.casefold().startswith(_OURS)
        if period.subject == "seizure" and is_of_file:
            stop_s = period.stop_s
            if period.guessed:  # only the time beside the mark is sure to be in the seizure
                stop_s = min(stop_s, period.mark.onset_s + _USUAL_PATTERN_S)
            start_s = max(period.start_s, stop_s - _USUAL_PATTERN_S if period.guessed else 0)
            marks.append(Mark("seizure", start_s, stop_s, _side_in(period.mark.text) or side))
    marks += filter(None, map(_from_annotation, recording.annotations))
    marks += _from_review(recording.review, side)
    return sorted(marks, key=lambda mark: mark.onset_s)


def _from_annotation(annotation: Annotation) -> Mark | None:
    text = " ".join(re.sub(r"[-_]", " ", annotation.text.casefold()).split())
    if annotation.kind or text.startswith(_OURS) or re.search(_DOUBT, text):
        return None
    kind = next(
        (kind for kind, words in _WORDS.items() if re.search(rf"\b({words})\b", text)), None
    )
    if kind is None:
        return None
    return _mark(kind, annotation.onset_s, annotation.duration_s, _side_in(text))


def _from_review(review: Review, side_of_seizures: str) -> list[Mark]:
    """A spike that was rejected is no spike, even if it is the example of an accepted group."""
    rejected = [
        replace(_mark("spike", at_s, 0, ""), dismissed=True) for at_s in review.rejected_spikes_s
    ]
    marks = [
        mark
        for mark in filter(None, map(_from_decision, review.decisions))
        if mark.kind not in ("spike", "spike-and-wave")
        or not any(mark.onset_s <= at_s <= mark.stop_s for at_s in review.rejected_spikes_s)
    ]
    for span in review.spans:
        if span.kind in ("seizure", "periodic", "rhythmic", "spike"):
            if_unknown = side_of_seizures if span.kind == "seizure" else ""
            side = span.side if span.side in _SIDES else if_unknown
            marks.append(_mark(span.kind, span.onset_s, span.duration_s, side))
    return marks + rejected


def _from_decision(decision: Decision) -> Mark | None:
    kinds: dict[str, MarkKind] = {
        "seizure": "seizure",
        "periodic": "periodic",
        "rhythmic": "rhythmic",
        "sharp-transient": "spike",
    }
    if decision.kind not in kinds:
        return None
    # A seizure's "both" has also stood for a side that was not known.
    is_sided = decision.side in ("left", "right") or decision.kind != "seizure"
    side = decision.side if decision.side in _SIDES and is_sided else ""
    mark = _mark(kinds[decision.kind], decision.onset_s, decision.duration_s, side)
    return replace(mark, dismissed=decision.verdict == "dismissed")


def _mark(kind: MarkKind, onset_s: float, duration_s: float, side: str) -> Mark:
    if kind == "spike" and duration_s > _SHORTEST_RUN_S:
        kind = "spike-and-wave"
    elif kind == "spike" and duration_s < 0.2:  # a point, which is seldom right on the peak
        onset_s, duration_s = onset_s - 0.15, 0.4
    elif kind in ("periodic", "rhythmic") and duration_s <= _SHORTEST_RUN_S:
        duration_s = _USUAL_PATTERN_S
    return Mark(kind, onset_s, onset_s + duration_s, side)


def _side_in(text: str) -> str:
    named = [side for side, words in _SIDES.items() if re.search(rf"\b({words})\b", text, re.I)]
    return named[0] if len(named) == 1 else ""
