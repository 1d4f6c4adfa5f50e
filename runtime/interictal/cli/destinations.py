"""Checks on the files that a command is asked to write."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from interictal.atomic import check_not_in_use, is_device
from interictal.errors import InterictalError, UsageError, one_line
from interictal.readers.edf.header import is_our_marks_file
from interictal.readers.folders import is_recording


def check_destinations(
    paths: Iterable[Path | None], inputs: Sequence[str], marks: Path | None = None
) -> None:
    """Refuse, before any work, a file that cannot be written or would replace a recording."""
    if marks and len(inputs) > 1:
        raise UsageError("--marks holds the times of one recording, so give only one")
    wanted = [path for path in (*paths, marks) if path and not is_device(path)]
    if len({path.resolve() for path in wanted}) < len(wanted):
        raise UsageError(f"two outputs would both go to {wanted[0]}")
    for path in wanted:
        _check_destination(path, inputs)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InterictalError(f"cannot write to {path}: {one_line(error)}") from error
    if not os.access(path, os.W_OK):
        raise InterictalError(f"cannot write to {path}: it is read-only")


def _check_destination(path: Path, inputs: Sequence[str]) -> None:
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise UsageError(f"cannot write {path}: it must be a file in a folder that exists")
    if path.is_file() and (
        (is_recording(path) and not is_our_marks_file(path))
        or any(Path(name).exists() and path.samefile(name) for name in inputs)
    ):
        raise UsageError(f"that would overwrite the recording {path}")
    if not _writable(path):
        raise InterictalError(f"cannot write {path}: it or its folder is read-only")
    check_not_in_use(path)


def _writable(path: Path) -> bool:
    """A file is replaced by a new one in its folder."""
    folder_is_writable = os.access(path.resolve().parent, os.W_OK)
    if not path.exists():
        return folder_is_writable
    return os.access(path, os.W_OK) and folder_is_writable
