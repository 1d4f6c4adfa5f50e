"""Keep the patient's identity out of any text that comes from a recording."""

import datetime
import re
from collections.abc import Callable, Iterable

from interictal.text.code_pages import CODE_PAGES, as_bytes, decode


def redactor(names: Iterable[str], birthday: datetime.date | None) -> Callable[[str], str]:
    """A function that removes the words of `names`, and the birth date, from a text."""
    # The annotations may be in another code page than the one that the names were read in.
    spellings = {decode(as_bytes(name), page) for name in names for page in CODE_PAGES}
    words = {word for name in spellings for word in re.findall(r"[^\W_]{2,}", name)}
    patterns = [
        rf"(?<![^\W_]){re.escape(word)}(?![^\W_])" if word.isascii() else re.escape(word)
        for word in sorted(words, key=len, reverse=True)
        if len(word) > 3 or not word.isdigit()
    ]
    if birthday:
        day, year = f"0?{birthday.day}", f"({birthday.year // 100})?{birthday.year % 100:02}"
        month = rf"(0?{birthday.month}|{birthday:%b}[a-z]*)"
        orders = ((day, month, year), (month, day, year), (year, month, day))
        patterns[:0] = [r"(?<!\d)" + r"\W{0,2}".join(order) + r"(?!\d)" for order in orders]
    if not patterns:
        return str
    pattern = re.compile("|".join(patterns), re.IGNORECASE)
    return lambda text: pattern.sub("[removed]", text)
