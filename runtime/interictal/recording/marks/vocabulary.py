"""The words of annotations. They are data: ``vocabulary.tsv``, and a site's own file."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from interictal.errors import InterictalError, UsageError, listed
from interictal.text.table import Row, read_table

SITE_VARIABLE = "INTERICTAL_VOCABULARY"
_SHIPPED = Path(__file__).with_name("vocabulary.tsv")
_ASIAN = "\u3040-\u30ff\u3400-\u9fff"  # written without spaces, so each character is a word
_WORD = re.compile(rf"\d+(?:[.,:]\d+)*|[{_ASIAN}]|[^\W\d_{_ASIAN}]+\*?|[,;:()\[\]、。]|(?<= )-")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_INITIALS = re.compile(r"\b([^\W\d_])[./](?=[^\W\d_]\b)")  # H.V. and E/C
_MAY_BE_GLUED = {"eyes", "closed", "open", "start", "end", "after", "hyperventilation", "photic"}

NUMBER, UNKNOWN, BREAK = "number", "unknown", "break"
IGNORED = "ignored"  # for a site's phrase that must mean nothing


@dataclass(frozen=True)
class Term:
    """A word or a phrase. One that is `alone` counts only in a mark with no unknown word."""

    meaning: str
    words: tuple[str, ...]
    alone: bool = False


def split_words(text: str) -> list[str]:
    """Lower-case words without accents, numbers, and the marks that separate clauses."""
    plain = _CAMEL_CASE.sub(" ", text)
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(_INITIALS.sub(r"\1", plain.casefold()))


class Vocabulary:
    """Where phrases overlap the longest wins, and between equal ones that of the later table."""

    def __init__(self, tables: Sequence[Path]) -> None:
        self._by_first_word: dict[str, list[Term]] = {}
        shipped = read_table(_SHIPPED, ["meaning", "phrases"])
        self._meanings = {row.cells["meaning"] for row in shipped} | {IGNORED}
        for row in shipped:
            self._add(row, _SHIPPED)
        for table in tables:
            for row in read_table(table, ["meaning", "phrases"]):
                self._add(row, table)

    def terms(self, text: str) -> list[Term]:
        """The text from left to right, with a term for every word."""
        words = []
        for word in split_words(text.replace("*", " ")):
            words += self._unglued(word)
        terms, position = [], 0
        while position < len(words):
            terms.append(self._longest_at(words, position))
            position += len(terms[-1].words)
        return terms

    def _add(self, row: Row, table: Path) -> None:
        meaning = " ".join(row.cells["meaning"].casefold().split())
        if meaning not in self._meanings:
            raise UsageError(
                f"{table}: line {row.line} has the meaning {meaning!r}; "
                f"choose {listed(sorted(self._meanings), 40, 'or')}"
            )
        alone = row.cells.get("alone", "").casefold() in ("yes", "y", "true", "1", "x")
        for phrase in re.split("[,，、]", row.cells["phrases"]):
            if words := tuple(split_words(phrase)):
                self._by_first_word.setdefault(words[0], []).insert(0, Term(meaning, words, alone))

    def _longest_at(self, words: list[str], position: int) -> Term:
        word = words[position]
        keys = [word, *(word[:length] + "*" for length in range(len(word), 1, -1))]
        matches = [
            term
            for key in keys
            for term in self._by_first_word.get(key, ())
            if _matches(term.words, words[position : position + len(term.words)])
        ]
        if matches:
            return max(matches, key=lambda term: len(term.words))
        if word[0].isdigit():
            return Term(NUMBER, (word,))
        return Term(UNKNOWN if word[0].isalpha() else BREAK, (word,))

    def _unglued(self, word: str) -> list[str]:
        """``eyesclosed`` is two words, because both halves are whole ones. ``posterior`` is not."""
        if self._longest_at([word], 0).meaning == UNKNOWN:
            for cut in range(2, len(word) - 1):
                halves = [word[:cut], word[cut:]]
                if all(self._longest_at([half], 0).meaning in _MAY_BE_GLUED for half in halves):
                    return halves
        return [word]


def _matches(phrase: Sequence[str], words: Sequence[str]) -> bool:
    """A star stands for any ending."""
    return len(phrase) == len(words) and all(
        word.startswith(wanted[:-1]) if wanted.endswith("*") else word == wanted
        for wanted, word in zip(phrase, words, strict=True)
    )


def vocabulary() -> Vocabulary:
    """The shipped words, and the site's if it has named a file."""
    return _load(os.environ.get(SITE_VARIABLE, ""))


@lru_cache(maxsize=2)
def _load(site_table: str) -> Vocabulary:
    try:
        return Vocabulary([Path(site_table)] if site_table else [])
    except InterictalError as error:
        raise UsageError(f"{SITE_VARIABLE}: {error}") from error
