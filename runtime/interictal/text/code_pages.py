"""Tell which code page some bytes are in, when they are not UTF-8."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

WESTERN = "cp1252"
CODE_PAGES = (WESTERN, "cp1251", "gbk", "cp932", "big5", "koi8-r", "cp866")  # ties go to the first
ARCHIVE_CODE_PAGES = ("cp850", WESTERN, "cp866", "cp1251", "gbk", "cp932", "big5")

# The two-byte codes of each script's everyday characters. Other text seldom decodes to only those.
_EVERYDAY = {
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "big5": rb"[\xa1\xa4-\xc6].",
}
_CYRILLIC_WORD = re.compile(r"(?=.*[аеёиоуыэюяАЕИОУЫЭЮЯ])[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+")
_PLAUSIBLE_SHARE = 0.7


def is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def decode(content: bytes, code_page: str) -> str:
    """Bytes that are valid UTF-8 are read as that, since one file may hold both."""
    if is_utf8(content):
        return content.decode("utf-8")
    try:
        return content.decode(code_page)
    except UnicodeDecodeError:
        if code_page == WESTERN:
            return content.decode("latin-1")
        return content.decode(code_page, "replace")


def as_bytes(text: str) -> bytes:
    """The bytes of a text that another library may have read as Western, rightly or not."""
    for code_page in ("latin-1", WESTERN):
        with suppress(UnicodeEncodeError):
            return text.encode(code_page)
    return text.encode("utf-8", "replace")


def guess_code_page(
    texts: Iterable[bytes],
    understood: Callable[[str], object] | None = None,
    among: Sequence[str] = CODE_PAGES,
) -> str | None:
    """The code page in which most texts are `understood`, or else look most like words.

    None means that they look like words in none.
    """
    doubtful = list(islice(dict.fromkeys(text for text in texts if not is_utf8(text)), 300))
    if not doubtful:
        return among[0]

    def merit(code_page: str) -> tuple[int, float]:
        decoded = [decode(text, code_page) for text in doubtful]
        hits = sum(1 for text in decoded if understood(text)) if understood else 0
        return hits, _share_like_words(" ".join(decoded), code_page)

    merits = {code_page: merit(code_page) for code_page in among}
    best = max(among, key=merits.__getitem__)
    hits, share = merits[best]
    return best if hits > merits[among[0]][0] or share >= _PLAUSIBLE_SHARE else None


def _share_like_words(text: str, code_page: str) -> float:
    """Of the characters outside ASCII."""
    plausible = total = 0
    for word in re.findall(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*", text):
        foreign = [character for character in word if not character.isascii()]
        total += len(foreign)
        if code_page in _EVERYDAY:
            codes = (character.encode(code_page, "replace") for character in foreign)
            plausible += sum(1 for code in codes if re.fullmatch(_EVERYDAY[code_page], code))
        elif (
            _is_western(word) if code_page in (WESTERN, "cp850") else _CYRILLIC_WORD.fullmatch(word)
        ):
            plausible += len(foreign)
    return plausible / max(total, 1)


def _is_western(word: str) -> bool:
    """A sign on its own, such as a degree, or a word that is mostly plain letters."""
    if len(word) == 1:
        return True
    return not re.search(r"[^\0-\x7f]{3}", word) and any(letter.isascii() for letter in word)
