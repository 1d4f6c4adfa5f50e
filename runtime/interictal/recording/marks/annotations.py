"""An annotation: a text at a time, with what it was taken to mean."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from interictal.recording.marks.meaning import Meaning, meaning
from interictal.text.code_pages import WESTERN, decode, guess_code_page

# The broad kinds that outputs give. Any other subject is its own kind.
_KINDS = {
    "artefact": "bad",
    "calibration": "bad",
    "impedance": "bad",
    "eye test": "bad",
    "drowsiness": "sleep",
    "recording": None,
}
_SHORTEST_ACTIVATION_S = 10.0


@dataclass(frozen=True)
class Annotation:
    """A mark in time. One without a duration is a point."""

    onset_s: float
    duration_s: float
    text: str
    meaning: Meaning = field(default_factory=Meaning)
    by_reader: bool = False  # it comes from a review, and not from the file
    channels: tuple[str, ...] = ()  # the labels of those that it is about; none means all

    @property
    def kind(self) -> str | None:
        """What it starts or ends, if anything."""
        if self.meaning.subject is None or not self.meaning.acts:
            return None
        return _KINDS.get(self.meaning.subject, self.meaning.subject)

    @property
    def ends(self) -> bool:
        return self.kind is not None and self.meaning.ends

    def quoted(self) -> str:
        return f'the mark "{self.text[:60]}" at {self.onset_s:g} s'


def annotate(
    onset_s: float,
    duration_s: float,
    text: str,
    redact: Callable[[str], str] = str,
    channels: Sequence[str] = (),
) -> Annotation:
    """Make an annotation, reading its meaning before `redact` changes its text.

    EDF+ names a mark's channel after ``@@``.
    """
    words, _, label = text.partition("@@")
    understood = meaning(words)
    # A length settles what the words leave open.
    if understood.role == "comment" and duration_s >= _SHORTEST_ACTIVATION_S:
        understood = Meaning(understood.subject)
    if not understood.acts and duration_s > 0.05 and re.match(r"bad\b", text, re.IGNORECASE):
        understood = Meaning("artefact")
    return Annotation(
        onset_s,
        max(duration_s, 0.0),
        redact(text),
        understood,
        channels=(*channels, *filter(None, [label.strip()])),
    )


def decode_texts(texts: Sequence[bytes]) -> tuple[list[str], list[str]]:
    """A file's annotation texts in the code page that makes sense of them, and any warning."""
    code_page = guess_code_page(texts, lambda text: meaning(text).subject)
    decoded = [decode(text, code_page or WESTERN).strip() for text in texts]
    if code_page is None:
        return decoded, [
            "some marks are unreadable, because their code page is unknown, so time that they "
            "should exclude may be used"
        ]
    return decoded, []
