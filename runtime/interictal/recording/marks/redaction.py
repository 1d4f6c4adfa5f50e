"""Keep the patient's identity out of any text that comes from a recording."""

import datetime
import re
from collections.abc import Callable, Collection, Iterable

from interictal.text.code_pages import CODE_PAGES, as_bytes, decode

REMOVED = "[removed]"
_FOUND_ANYWHERE = 5  # letters. A shorter name is a part of too many ordinary words
_LETTER = r"[^\W\d_]"


def redactor(names: Iterable[str], birthday: datetime.date | None) -> Callable[[str], str]:
    """A function that removes the words of `names`, and the birth date, from a text."""
    # The annotations may be in another code page than the one that the names were read in.
    spellings = {decode(as_bytes(name), page) for name in names for page in CODE_PAGES}
    found = {word for name in spellings for word in re.findall(r"[^\W_]{2,}", name)}
    words = sorted((w for w in found if len(w) > 3 or not w.isdigit()), key=len, reverse=True)
    patterns = [*_dates(birthday), *_run_together(words), *map(_word, words)]
    if not patterns:
        return str
    pattern = re.compile("|".join(patterns), re.IGNORECASE)
    return lambda text: pattern.sub(REMOVED, text)


def _dates(birthday: datetime.date | None) -> list[str]:
    if birthday is None:
        return []
    day, year = f"0?{birthday.day}", f"({birthday.year // 100})?{birthday.year % 100:02}"
    month = rf"(0?{birthday.month}|{birthday:%b}[a-z]*)"
    orders = ((day, month, year), (month, day, year), (year, month, day))
    return [r"(?<!\d)" + r"\W{0,2}".join(order) + r"(?!\d)" for order in orders]


def _run_together(words: Collection[str]) -> list[str]:
    """Letters that are only names and their initials, as in ``jlee`` or ``LEEJOHN2``."""
    names = [word for word in words if word.isalpha()]
    if not names:
        return []
    initial = f"[{''.join(name[0] for name in names)}]?"
    return [f"(?<!{_LETTER}){initial}({'|'.join(names)}){{1,3}}{initial}(?!{_LETTER})"]


def _word(word: str) -> str:
    if word.isalpha() and (len(word) >= _FOUND_ANYWHERE or not word.isascii()):
        return word
    if word.isalpha():  # inside a longer word it shows by its capital, as in ``MrLeeEEG``
        return f"(?-i:{word.capitalize()}(?![a-z]))"
    if word.isdigit():
        return rf"(?<!\d){word}(?!\d)"
    is_telling = len(word) >= _FOUND_ANYWHERE or not word.isascii()
    return word if is_telling else rf"(?<![^\W_]){word}(?![^\W_])"
