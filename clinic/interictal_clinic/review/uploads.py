"""Files that are dropped on the page. They are copies in a private folder, deleted at exit."""

import re
from collections.abc import AsyncIterator
from pathlib import Path

from interictal.errors import InterictalError, one_line

_MOST_NAME_BYTES, _MOST_DEPTH = 200, 10


class TooLargeError(InterictalError):
    """An upload beyond the limit."""


class Uploads:
    """Files that are dropped together form a batch, so that a header finds its data."""

    def __init__(self, folder: Path, most_bytes: int) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        self._bytes = 0

    def batch(self, name: str) -> Path:
        if not re.fullmatch(r"[a-z0-9]{1,40}", name):
            raise InterictalError("that is not the name of an upload")
        return self._folder / name

    async def store(
        self, batch: str, name: str, declared_bytes: int, chunks: AsyncIterator[bytes]
    ) -> None:
        """`name` may have folders in it, parted by slashes."""
        path = self.batch(batch).joinpath(*_checked_parts(name))
        self._check_room(declared_bytes)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("xb")
        except OSError as error:
            raise InterictalError(f"{name} cannot be copied: {one_line(error)}") from error
        written = 0
        try:
            with file:
                async for chunk in chunks:
                    self._check_room(len(chunk))
                    self._bytes += len(chunk)
                    written += len(chunk)
                    file.write(chunk)
        except BaseException:
            self._bytes -= written
            path.unlink()
            raise

    def _check_room(self, further_bytes: int) -> None:
        if self._bytes + further_bytes > self._most_bytes:
            raise TooLargeError(
                f"dropped files may add up to {self._most_bytes / 1e6:g} MB. Open a larger one "
                "where it lies, with: interictal review FILE"
            )


def _checked_parts(name: str) -> list[str]:
    parts = name.split("/")
    for part in parts:
        is_odd = not part.strip(". ") or re.search(r"[\\:\x00-\x1f]", part)
        if is_odd or len(part.encode(errors="replace")) > _MOST_NAME_BYTES:
            raise InterictalError("that is not the name of a file")
    if len(parts) > _MOST_DEPTH:
        raise InterictalError("that file lies in too many folders")
    return parts
