"""Tell which of a folder's files are recordings."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from interictal.errors import InterictalError
from interictal.readers import packed, vendors
from interictal.readers.bids import SIDECAR_ENDINGS
from interictal.readers.edf.header import is_our_marks_file
from interictal.readers.endings import EDF_ENDINGS, GZIPPED_EDF_ENDINGS, REVIEW_ENDING, TEXT_ENDINGS

_SIDECARS = (*SIDECAR_ENDINGS, REVIEW_ENDING)


@dataclass(frozen=True)
class FolderContents:
    """`passed_over` has every other file that is neither hidden nor part of a recording."""

    recordings: list[Path]
    passed_over: list[Path]


def look_through(folder: Path, channels: Sequence[str] | None = None) -> FolderContents:
    """The files in and below a folder, in order."""
    files, passed_over = files_below(folder)
    recordings = []
    for path in files:
        if is_our_marks_file(path):
            passed_over.append(path)
        elif is_recording(path, channels):
            recordings.append(path)
        elif vendors.main_file(path) in (None, path) and not path.name.endswith(_SIDECARS):
            passed_over.append(path)
    return FolderContents(recordings, sorted(passed_over))


def files_below(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files that are not hidden, and the folders that cannot be entered. It opens no file.

    A recording that is a folder counts as a file.
    """
    if vendors.is_folder_format(folder):
        return [folder], []
    files: list[Path] = []
    closed: list[Path] = []

    def unreadable(error: OSError) -> None:
        closed.append(Path(error.filename))

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        whole = [name for name in folders if vendors.is_folder_format(Path(parent, name))]
        folders[:] = [name for name in folders if not name.startswith(".") and name not in whole]
        closed += [Path(parent, name) for name in folders if Path(parent, name).is_symlink()]
        files += [Path(parent, name) for name in (*names, *whole) if not name.startswith(".")]
    return sorted(files), closed


def may_be_recording(path: Path) -> bool:
    """By its name alone."""
    endings = (*EDF_ENDINGS, *TEXT_ENDINGS, ".zip")
    return (
        path.name.lower().removesuffix(".gz").endswith(endings) or vendors.main_file(path) == path
    )


def find_recordings(folder: Path) -> list[Path]:
    return look_through(folder).recordings


def recordings_within(
    folder: Path, channels: Sequence[str] | None = None
) -> tuple[list[Path], list[Path]]:
    """The recordings, and what is passed over. A link that leads out of the folder is, too."""
    contents = look_through(folder, channels)
    inside = [p for p in contents.recordings if p.resolve().is_relative_to(folder.resolve())]
    outside = sorted(set(contents.recordings) - set(inside))
    return [one for path in inside for one in each_recording(path)], contents.passed_over + outside


def is_recording(path: Path, channels: Sequence[str] | None = None) -> bool:
    """Whether a file is or holds a recording, by its ending or, for text, by its column names."""
    name = path.name.lower()
    if name.removesuffix(".gz").endswith(TEXT_ENDINGS):
        return path.is_file() and _names_electrodes(path, channels)
    if name.endswith(".mat"):  # most hold no recording, so only one that is named is refused
        return False
    if packed.is_zip(path):
        try:
            return bool(packed.recordings_in(path))
        except (InterictalError, OSError):
            return True  # so that the reason is given
    return name.endswith((*EDF_ENDINGS, *GZIPPED_EDF_ENDINGS)) or vendors.main_file(path) == path


def each_recording(path: Path) -> list[Path]:
    """An archive of several recordings gives each of them. Any other path gives itself."""
    with suppress(InterictalError, OSError):
        if packed.is_zip(path) and len(names := packed.recordings_in(path)) > 1:
            return [path / name for name in names]
    return [path]


def _names_electrodes(path: Path, channels: Sequence[str] | None) -> bool:
    from interictal.readers.text.layout import find_layout
    from interictal.readers.text.rows_as_channels import has_channels_as_rows

    for labels in (None, channels):
        with suppress(InterictalError):
            if has_channels_as_rows(path) or find_layout(path, labels).names_eeg:
                return True
    return False
