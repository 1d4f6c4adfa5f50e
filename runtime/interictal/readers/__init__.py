"""Open a recording in whichever format it has."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from interictal.errors import RecordingError, one_line
from interictal.readers import packed, vendors
from interictal.readers.bids import with_sidecars
from interictal.readers.edf.header import looks_like_edf
from interictal.readers.edf.reader import read_edf
from interictal.readers.endings import EDF_ENDINGS, TEXT_ENDINGS
from interictal.readers.overrides import with_labels, with_unit
from interictal.readers.review_file import with_review
from interictal.readers.scratch import ScratchFolder
from interictal.recording.age import check_age
from interictal.recording.bridging import without_short_gaps
from interictal.recording.recording import Recording, check_labels, check_sfreq
from interictal.recording.units import check_unit


def read(
    path: str | os.PathLike[str],
    *,
    sfreq: float | None = None,
    unit: str | None = None,
    channels: Sequence[str] | None = None,
) -> Recording:
    """Open an EDF, BDF or text file, or with the ``clinic`` extra a vendor's format.

    `sfreq` is the rate of a text file. `unit` serves where the file gives none, or one that makes
    the amplitude implausible. `channels` replaces the file's labels, in their order.
    A reader's review of the file is applied, and a warning says so.
    """
    return ReadOptions(sfreq, unit, None if channels is None else check_labels(channels)).read(path)


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read`, checked once for any number of files."""

    sfreq: float | None = None
    unit: str | None = None
    channels: tuple[str, ...] | None = None
    age: float | None = None

    def __post_init__(self) -> None:
        if self.age is not None:
            check_age(self.age)
        if self.sfreq is not None:
            check_sfreq(self.sfreq)
        if self.unit is not None:
            check_unit(self.unit)

    def read(self, path: str | os.PathLike[str]) -> Recording:
        return with_review(self.read_unreviewed(path), Path(path)).aged(self.age)

    def read_unreviewed(self, path: str | os.PathLike[str]) -> Recording:
        """The file as it is, without what a reader has marked."""
        try:
            return _with_short_gaps_filled(
                self._read_packed_or_not(Path(path))
            ).with_reference_found()
        except OSError as error:
            raise RecordingError(f"cannot be read: {one_line(error)}") from error

    def _read_packed_or_not(self, path: Path) -> Recording:
        if "\0" in str(path):
            raise RecordingError("no such file")
        if not packed.is_packed(path):
            return self._read_file(path, tables_beside=path)
        with ScratchFolder() as scratch:
            unpacked = packed.unpack(path, scratch.path)
            is_in_archive = packed.is_zip(path) or not path.is_file()
            return scratch.kept_for(self._read_file(unpacked, unpacked if is_in_archive else path))

    def _read_file(self, path: Path, tables_beside: Path) -> Recording:
        start = b"" if vendors.is_folder_format(path) else _first_bytes(path)
        ending = path.suffix.lower()
        if ending in EDF_ENDINGS:
            recording = read_edf(path, self.unit)
        elif (main := vendors.main_file(path)) is not None:
            recording = vendors.read_vendor(main, self.unit)
        elif looks_like_edf(start) and ending not in TEXT_ENDINGS:
            recording = read_edf(path, self.unit)
        else:
            from interictal.readers.text.reader import read_text

            return with_unit(read_text(path, self.sfreq, self.unit, self.channels), self.unit)
        if self.channels is not None:
            recording = with_labels(recording, self.channels)
        return with_unit(with_sidecars(recording, tables_beside), self.unit)


def _with_short_gaps_filled(recording: Recording) -> Recording:
    rates = {channel.sfreq for channel in recording.channels}
    if len(rates) > 1:
        return recording
    source, runs = without_short_gaps(recording.source, recording.runs, rates.pop())
    if source is recording.source:
        return recording
    filled = recording.changed(samples=(source, runs))
    filled.read_before = lambda: recording
    return filled


def _first_bytes(path: Path) -> bytes:
    if not path.exists():
        raise RecordingError("no such file")
    if not path.is_file():
        raise RecordingError("this is a folder" if path.is_dir() else "not a regular file")
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise RecordingError("the file is empty")
    return start
