"""Annotations, and what their texts mean."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Kind = Literal["eyes closed", "eyes open", "photic", "hyperventilation", "seizure", "bad"]

# Matched against lower-case text without accents or punctuation. The first match wins.
_EYES = r"(eyes?|yeux|augen|ojos|occhi|olhos|ogen)"
_PATTERNS: tuple[tuple[Kind, str], ...] = (
    ("bad", r"^bad(\b|_)|\bart[ei]fa[ck]ts?\b|\bbad interval\b"),
    ("seizure", r"\b(seizures?|sz|ictal|crises?|crisis?|anfall)\b"),
    ("photic", r"\b(photic|photo ?stim\w*|foto ?stim\w*|photo|ips|sli|strobe|flash)\b"),
    ("hyperventilation", r"\b((post ?)?hvt?|hyper ?vent\w*|hiper ?vent\w*|hpn|hyperpnee)\b"),
    (
        "eyes closed",
        rf"\b{_EYES} ?(are )?(clos\w+|shut|ferme\w*|zu|geschlossen|cerrados|chiusi|fechados|dicht)"
        rf"\b|\b(closed?|closes|fermeture( des)?) ?{_EYES}\b|^(rest\w* ?)?(ec|yf)( ?\d+)?$",
    ),
    (
        "eyes open",
        rf"\b{_EYES} ?(are )?(open\w*|ouverts?|auf|offen|geoffnet|abiertos|aperti|abertos)"
        rf"\b|\b(open(ed|s)?|ouverture( des)?) ?{_EYES}\b|^(rest\w* ?)?(eo|yo)( ?\d+)?$",
    ),
)
_NEGATED = r"\b(no|not|non|inter|kein\w*|pas|sans|without|cannot)\b"
_ENDS = r"\b(end|ends|ended|stop|stopped|off|offset|fin|ende|aus|post\w*)\b"


@dataclass(frozen=True)
class Annotation:
    """A mark in time. `kind` is what it means, if known, and `ends` whether it ends that."""

    onset_s: float
    duration_s: float
    text: str
    kind: Kind | None = None
    ends: bool = False


def annotate(
    onset_s: float, duration_s: float, text: str, redact: Callable[[str], str] = str
) -> Annotation:
    """Make an annotation, reading its meaning before `redact` changes its text."""
    kind, ends = meaning(text)
    return Annotation(onset_s, max(duration_s, 0.0), redact(text), kind, ends)


@lru_cache(maxsize=4096)
def meaning(text: str) -> tuple[Kind | None, bool]:
    """What a mark's text stands for, and whether it ends that rather than starts it."""
    text = re.sub(r"^(Comment|Stimulus|Marker|Annotation)/", "", text[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))
    bare = re.sub(rf" ?({_ENDS}|\b(start|begin|on|onset)\b) ?", "", plain)
    for kind, pattern in _PATTERNS:
        if re.search(pattern, plain) or re.search(pattern, bare):
            if kind != "bad" and re.search(_NEGATED, plain):
                return None, False
            return kind, bool(re.search(_ENDS, plain))
    return None, False
