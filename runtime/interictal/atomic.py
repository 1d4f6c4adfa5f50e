"""Writing that either happens whole or leaves the old content in place."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from interictal.errors import InterictalError, one_line


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.{ending}")


def write_synced(path: Path, content: bytes) -> None:
    """Create a file and wait until the disk has it."""
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_file(path: Path, content: bytes) -> None:
    """Replace `path` with `content`."""
    target = path.resolve()
    draft = _beside(target, "part")
    try:
        write_synced(draft, content)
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
