"""Gzipped EDF and zip archives. A recording in an archive is named ``visit.zip/eeg.edf``."""

import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO

from interictal import limits
from interictal.errors import RecordingError
from interictal.readers.bids import SIDECAR_ENDINGS
from interictal.readers.endings import (
    COMPANIONS,
    EDF_ENDINGS,
    GZIPPED_EDF_ENDINGS,
    TEXT_ENDINGS,
    VENDOR_ENDINGS,
)
from interictal.text.code_pages import ARCHIVE_CODE_PAGES, decode, guess_code_page

_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError)
_UTF8_FLAG = 0x800
_CHUNK_BYTES = 1 << 20
_RATIO_APPLIES_FROM_BYTES = 64 << 20
_SPARE_DISK_BYTES = 64 << 20


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def is_packed(path: Path) -> bool:
    if path.name.lower().endswith(GZIPPED_EDF_ENDINGS) and path.is_file():
        return True
    return _archive_of(path) is not None


def recordings_in(archive: Path) -> list[str]:
    """The names of an archive's recordings. Text files count only if it has no others."""
    with _opened(archive) as opened:
        return _recordings(_files(opened))


def unpack(path: Path, folder: Path) -> Path:
    """Unpack a recording, with the files that belong to it, and return its main file."""
    archive = _archive_of(path)
    if archive is None:
        return _gunzip(path, folder)
    with _opened(archive) as opened:
        files = _files(opened)
        name = _only_recording(files) if archive == path else path.relative_to(archive).as_posix()
        if name not in files:
            raise RecordingError("the archive holds no such file")
        unpacker = _Unpacker(folder, archive.stat().st_size)
        for other, member in files.items():
            if _belongs_to(other, name):
                with opened.open(member) as source:
                    unpacker.copy(source, other)
    main = folder / name
    return _gunzip(main, main.parent) if name.lower().endswith(GZIPPED_EDF_ENDINGS) else main


def _archive_of(path: Path) -> Path | None:
    return next((place for place in (path, *path.parents) if is_zip(place)), None)


def _gunzip(path: Path, folder: Path) -> Path:
    with _undamaged("gzip"), gzip.open(path) as source:
        _Unpacker(folder, path.stat().st_size).copy(source, path.stem)
    return folder / path.stem


@contextmanager
def _opened(archive: Path) -> Iterator[zipfile.ZipFile]:
    with _undamaged("zip"), zipfile.ZipFile(archive) as opened:
        yield opened


@contextmanager
def _undamaged(kind: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise RecordingError(f"the {kind} data are damaged; unpack the file to see why") from error
    except NotImplementedError as error:
        raise RecordingError("the archive is packed in an unusual way; unpack it first") from error
    except RuntimeError as error:
        raise RecordingError("the archive needs a password; unpack it first") from error


def _files(opened: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By a name that cannot lead out of a folder. Hidden files are left out."""
    if len(opened.infolist()) > limits.MAX_ARCHIVE_FILES:
        raise RecordingError(f"an archive may hold at most {limits.MAX_ARCHIVE_FILES:,} files")
    files = {}
    for member, name in zip(opened.infolist(), _names(opened.infolist()), strict=True):
        parts = [part for part in re.split(r"[/\\:]", name) if part.strip(". ")]
        if parts and not member.is_dir() and not any(part.startswith(".") for part in parts):
            files["/".join(parts)] = member
    return files


def _names(members: list[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in its own code page, and Python takes them all for the American one."""
    unflagged = [member for member in members if not member.flag_bits & _UTF8_FLAG]
    stored = {id(member): member.orig_filename.encode("cp437") for member in unflagged}
    code_page = guess_code_page(stored.values(), among=ARCHIVE_CODE_PAGES) or "cp850"
    return [
        decode(stored[id(member)], code_page).partition("\0")[0]
        if id(member) in stored
        else member.filename
        for member in members
    ]


def misread_names(path: Path) -> list[Path]:
    """What release 0.2 called a file in an archive, if that differs. Reviews go by that name."""
    archive = None if str(path).isascii() else _archive_of(path)
    if archive is None or archive == path:
        return []
    with suppress(RecordingError, OSError), _opened(archive) as opened:
        if member := _files(opened).get(path.relative_to(archive).as_posix()):
            return [archive.joinpath(*re.split(r"[/\\:]", member.filename))]
    return []


def _recordings(names: Collection[str]) -> list[str]:
    lowered = {name.lower() for name in names}
    binary, text = [], []
    for name in sorted(names):
        path = PurePosixPath(name.lower())
        if any(str(path.with_suffix(main)) in lowered for main in COMPANIONS.get(path.suffix, ())):
            continue
        if path.suffix != ".mat" and path.name.endswith(
            (*EDF_ENDINGS, *GZIPPED_EDF_ENDINGS, *VENDOR_ENDINGS)
        ):
            binary.append(name)
        elif path.name.removesuffix(".gz").endswith(TEXT_ENDINGS):
            text.append(name)
    return binary or text


def _only_recording(names: Collection[str]) -> str:
    recordings = _recordings(names)
    if not recordings:
        raise RecordingError("the archive holds no recording")
    if len(recordings) > 1:
        raise RecordingError(
            f"the archive holds {len(recordings)} recordings; name one, as in "
            f"ARCHIVE.zip/{recordings[0]}"
        )
    return recordings[0]


def _belongs_to(name: str, main: str) -> bool:
    if name == main or name.endswith(SIDECAR_ENDINGS):
        return True
    path, main_path = PurePosixPath(name), PurePosixPath(main)
    has_several_files = main.lower().endswith(VENDOR_ENDINGS)
    return (
        has_several_files and path.parent == main_path.parent and path.suffix.lower() in COMPANIONS
    )


class _Unpacker:
    """Counts the bytes as they come, since an archive's own figures may be false."""

    def __init__(self, folder: Path, packed_bytes: int) -> None:
        self._folder = folder
        self._written = 0
        by_ratio = max(limits.MAX_PACKING_RATIO * packed_bytes, _RATIO_APPLIES_FROM_BYTES)
        self._limit = min(limits.MAX_UNPACKED_BYTES, by_ratio)
        self._room = shutil.disk_usage(folder).free - _SPARE_DISK_BYTES

    def copy(self, source: IO[bytes] | gzip.GzipFile, name: str) -> None:
        target = self._folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while chunk := source.read(_CHUNK_BYTES):
                self._written += len(chunk)
                self._check_size()
                file.write(chunk)

    def _check_size(self) -> None:
        if self._written > self._limit:
            raise RecordingError(
                f"it unpacks to more than the limit of {self._limit >> 20:,} MB for a file of its "
                "size; if you trust it, unpack it first"
            )
        if self._written > self._room:
            raise RecordingError("the temporary folder has no room to unpack it; unpack it first")
