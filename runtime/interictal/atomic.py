"""Writing that either happens whole or leaves the old content in place."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from interictal.errors import InterictalError, one_line

_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0)
_ACCESS_DENIED, _SHARING_ERRORS = 5, (32, 33)  # Windows's codes


class InUseError(InterictalError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"cannot write {path}: another program has it open; close it there")


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.{ending}")


def write_synced(path: Path, content: bytes) -> None:
    """Create a file and wait until the disk has it."""
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def is_device(path: Path) -> bool:
    """Whether it is a pipe or a device, such as ``/dev/null``, or ``NUL`` on Windows."""
    if sys.platform == "win32" and re.fullmatch(r"(?i)nul|con|\\\\\.\\.*", str(path)):
        return True
    return path.exists() and not path.is_file() and not path.is_dir()


def write_file(path: Path, content: bytes) -> None:
    """Replace `path` with `content`, and keep its permissions. A pipe or device is written to."""
    try:
        if is_device(path):
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        if _is_in_use(error):
            raise InUseError(path) from error
        raise InterictalError(f"cannot write {path}: {one_line(error)}") from error


def check_not_in_use(path: Path) -> None:
    """On Windows, a file that a spreadsheet has open cannot be replaced."""
    if sys.platform == "win32" and path.is_file() and os.access(path, os.W_OK):
        try:
            _patiently(lambda: path.open("r+b").close(), lambda e: isinstance(e, PermissionError))
        except PermissionError as error:
            raise InUseError(path) from error


def _replace(target: Path, content: bytes) -> None:
    draft = _beside(target, "part")
    try:
        write_synced(draft, content)
        with suppress(OSError):
            shutil.copymode(target, draft)
        _patiently(lambda: draft.replace(target), _is_in_use)
    finally:
        with suppress(OSError):
            draft.unlink()


def _patiently(attempt: Callable[[], object], may_pass: Callable[[OSError], bool]) -> None:
    """A virus scanner, an indexer or a backup holds a file for a moment."""
    for pause_s in _PAUSES_S:
        try:
            attempt()
        except OSError as error:
            if not may_pass(error):
                raise
            time.sleep(pause_s)
        else:
            return
    attempt()


def _is_in_use(error: OSError) -> bool:
    """Windows also says "access is denied" of a rename onto a file that is open."""
    code = getattr(error, "winerror", None)
    return code in _SHARING_ERRORS or (
        code == _ACCESS_DENIED and bool(error.filename2) and os.access(error.filename2, os.W_OK)
    )


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `path` if the block succeeds."""
    target = path.resolve()
    draft, old = _beside(target, "part"), _beside(target, "old")
    try:
        draft.mkdir(parents=True)
        yield draft
        if target.exists():
            if _swap(draft, target):
                return
            target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            if old.exists():
                old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise InterictalError(f"cannot write {path}: {one_line(error)}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap(first: Path, second: Path) -> bool:
    """Exchange two folders in one step, which only Linux can, and not on every file system."""
    if sys.platform != "linux":
        return False
    import ctypes

    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename is None:
        return False
    at_fdcwd, exchange = -100, 2
    return rename(at_fdcwd, bytes(first), at_fdcwd, bytes(second), exchange) == 0


def is_litter(path: Path) -> bool:
    """Whether a file manager left it there, so that nobody will miss it."""
    return path.name in (".DS_Store", "Thumbs.db", "desktop.ini") or path.name.startswith("._")
