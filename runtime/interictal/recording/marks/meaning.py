"""From the words of an annotation to what it is about, and what it does."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from interictal.recording.marks.vocabulary import (
    BREAK,
    IGNORED,
    NUMBER,
    UNKNOWN,
    Term,
    Vocabulary,
    vocabulary,
)

# "state" is a plain mention. "after" ends something, and says that its recovery is under way.
# "train" is one rate of flashes. "comment" speaks of an activation, and "remark" of another time.
Role = Literal["state", "start", "end", "after", "train", "comment", "remark", "negation"]

EYES = ("eyes closed", "eyes open")
ACTIVATIONS = ("hyperventilation", "photic")
# A mark that names several things is about the first of these that it does not deny.
_SUBJECTS = (
    "artefact",
    "seizure",
    "calibration",
    "impedance",
    "photic",
    "hyperventilation",
    "drowsiness",
    "sleep",
    "eye test",
    "eyes open",
    "eyes closed",
    "awake",
    "recording",
)
_STATES = {"closed": "eyes closed", "open": "eyes open"}
_INERT: tuple[Role, ...] = ("comment", "remark", "negation")
_HIGHEST_FLASH_HZ = 70
_LONGEST_TIMER_S = 600


@dataclass(frozen=True)
class Meaning:
    """`elapsed_s` is a timer's: how long ago the subject began, or with ``after``, ended."""

    subject: str | None = None
    role: Role = "state"
    elapsed_s: float = 0.0

    @property
    def acts(self) -> bool:
        """Whether it starts or ends anything."""
        return self.subject is not None and self.role not in _INERT

    @property
    def ends(self) -> bool:
        return self.role in ("end", "after")

    def describe(self) -> str:
        if self.subject is None:
            return "the end of any flashes" if self.ends else "not understood"
        ago = f", {self.elapsed_s:g} s earlier" if self.elapsed_s else ""
        return {
            "state": self.subject,
            "start": f"start of {self.subject}{ago}",
            "end": f"end of {self.subject}",
            "after": f"end of {self.subject}{ago}",
            "train": "a train of flashes",
            "comment": f"a remark on {self.subject}, which starts nothing",
            "remark": f"a remark on {self.subject}, which starts nothing",
            "negation": f"no {self.subject}",
        }[self.role]


def meaning(text: str) -> Meaning:
    return _meaning(text[:200], vocabulary())


@lru_cache(maxsize=4096)
def _meaning(text: str, words: Vocabulary) -> Meaning:
    text = re.sub(r"^(Comment|Stimulus|Marker|Annotation|Response|Event)/", "", text.strip())
    if re.match(r"BAD\b|(?i:bad_)", text):  # MNE's convention
        return Meaning("artefact")
    terms = words.terms(text)
    if any(term.meaning == IGNORED for term in terms):
        return Meaning()
    clauses = [_joined(clause) for clause in _clauses(terms)]
    readings = []
    for subject in _SUBJECTS:
        for clause in clauses:
            if subject in _meanings(clause):
                readings.append(_read(subject, clause, clauses))
    acting = [reading for reading in readings if reading.acts]
    if acting and acting[0].ends and Meaning("eyes open") in acting:
        return Meaning("eyes open")  # missing this would cost more than missing an end
    if readings:
        return (acting or readings)[0]
    return _without_subject([term for clause in clauses for term in clause])


def _meanings(terms: Sequence[Term]) -> list[str]:
    return [term.meaning for term in terms]


def _clauses(terms: list[Term]) -> list[list[Term]]:
    """Without fillers. An ambiguous abbreviation among unknown words becomes unknown too."""
    clauses: list[list[Term]] = [[]]
    for term in terms:
        if term.meaning == BREAK:
            clauses.append([])
        elif term.meaning != "filler":
            clauses[-1].append(term)
    for clause in clauses:
        if UNKNOWN in _meanings(clause):
            clause[:] = [Term(UNKNOWN, term.words) if term.alone else term for term in clause]
    return clauses


def _joined(clause: list[Term]) -> list[Term]:
    """Make one subject of a word for the eyes and a word for their state that stands near it."""
    meanings = _meanings(clause)
    if "seizure ended" in meanings:
        return [Term("seizure", ()), Term("after", ())]
    if set(EYES) <= set(meanings):
        return [Term("eye test", ())]
    if "eyes" not in meanings:
        return clause
    eyes = meanings.index("eyes")
    places = [place for place, name in enumerate(meanings) if name in _STATES]
    nearest_first = sorted(places, key=lambda place: abs(place - eyes))
    if not places or abs(nearest_first[0] - eyes) > 3:
        return clause
    nearest = nearest_first[0]
    if set(_STATES) <= set(meanings[max(nearest - 1, 0) : nearest + 2]):
        return [Term("eye test", ())]
    return [*clause[:nearest], Term(_STATES[meanings[nearest]], ()), *clause[nearest + 1 :]]


def _read(subject: str, clause: list[Term], clauses: list[list[Term]]) -> Meaning:
    """What the mark says of one subject. Clauses that have no subject speak of it too."""
    asides = [other for other in clauses if not set(_meanings(other)) & set(_SUBJECTS)]
    plain_asides = [aside for aside in asides if UNKNOWN not in _meanings(aside)]
    is_a_state = subject in (*EYES, "awake", "eye test")
    near = clause + [term for aside in plain_asides for term in aside]
    anywhere = _meanings(near if is_a_state else clause + [t for aside in asides for t in aside])
    said = _meanings(near)
    place = said.index(subject)

    if "not" in said[max(place - 2, 0) : place] or said[place + 1 :] == ["not"]:
        return Meaning(subject, "negation")
    if "cancelled" in anywhere and "end" not in said:
        return Meaning(subject, "negation")
    if is_a_state:
        return Meaning(subject, "end" if "end" in said[max(place - 2, 0) : place + 2] else "state")
    if "remark" in anywhere and subject != "artefact":
        return Meaning(subject, "remark")
    if "after" in said[max(place - 1, 0) : place + 2] and not _follows_another(said, place):
        return Meaning(subject, "after", _timer_s(near))
    if "end" in said:
        return Meaning(subject, "end")
    if subject in ACTIVATIONS:
        return _activation(subject, near, anywhere)
    return Meaning(subject, "start" if "start" in said else "state")


def _follows_another(said: list[str], place: int) -> bool:
    """In ``seizure after HV`` and ``asleep after lunch``, the first thing named is not over."""
    return said[place + 1 : place + 2] == ["after"] and bool(
        set(said[place + 2 : place + 3]) & {UNKNOWN, *_SUBJECTS}
    )


def _activation(subject: str, near: list[Term], anywhere: list[str]) -> Meaning:
    if subject == "photic" and (rate_hz := _flash_rate_hz(near)) is not None:
        return Meaning(subject, "train" if rate_hz else "end")
    if elapsed_s := _timer_s(near):
        return Meaning(subject, "start", elapsed_s)
    if "start" in _meanings(near):
        return Meaning(subject, "start")
    if "comment" in anywhere or "not" in anywhere:
        return Meaning(subject, "comment")
    return Meaning(subject)


def _without_subject(terms: list[Term]) -> Meaning:
    """Some stimulators write only a rate, and then ``Off``."""
    meanings = _meanings(terms)
    if meanings == ["end"]:
        return Meaning(None, "end")
    if {NUMBER, "hertz"} <= set(meanings) <= {NUMBER, "hertz", "seconds", "start", "end"}:
        rate_hz = _flash_rate_hz(terms)
        if rate_hz is not None:
            return Meaning("photic", "train" if rate_hz and "end" not in meanings else "end")
    return Meaning()


def _numbers(terms: list[Term]) -> Iterator[tuple[str, str]]:
    """Each number, with the meaning of the word after it."""
    for term, following in zip(terms, [*_meanings(terms)[1:], ""], strict=True):
        if term.meaning == NUMBER and re.fullmatch(r"\d+([.,]\d+|(:\d+){1,2})?", term.words[0]):
            yield term.words[0].replace(",", "."), following


def _flash_rate_hz(terms: list[Term]) -> float | None:
    for number, unit in _numbers(terms):
        is_a_time = ":" in number or unit in ("minutes", "seconds")
        if not is_a_time and float(number) <= _HIGHEST_FLASH_HZ:
            return float(number)
    return None


def _timer_s(terms: list[Term]) -> float:
    """From ``1 min 30 s`` or ``01:30``. A time of day is too long to be a timer."""
    total_s = 0.0
    for number, unit in _numbers(terms):
        if ":" in number:
            parts = reversed(number.split(":"))
            total_s += sum(float(part) * 60**place for place, part in enumerate(parts))
        elif unit in ("minutes", "seconds"):
            total_s += float(number) * (60 if unit == "minutes" else 1)
    return total_s if total_s <= _LONGEST_TIMER_S else 0.0
