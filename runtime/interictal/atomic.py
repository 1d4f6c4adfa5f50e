"""Writing that either happens whole or leaves the old content in place."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from interictal.errors import InterictalError, one_line


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.{ending}")


def write_synced(path: Path, content: bytes) -> None:
    """Create a file and wait until the disk has it."""
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_file(path: Path, content: bytes) -> None:
    """Replace `path` with `content`, and keep its permissions. A pipe or device is written to."""
    target = path.resolve()
    draft = _beside(target, "part")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return
        write_synced(draft, content)
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InterictalError(f"cannot write {path}: {one_line(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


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
