"""Open a recording in whichever format it has."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from interictal.errors import InterictalError, RecordingError, one_line
from interictal.readers.bids import with_sidecars
from interictal.readers.edf.header import looks_like_edf
from interictal.readers.edf.reader import read_edf
from interictal.readers.vendor import main_file, read_vendor
from interictal.recording import Recording
from interictal.recording.recording import check_labels, check_sfreq
from interictal.recording.units import check_unit

_EDF_ENDINGS = (".edf", ".bdf", ".rec")
_TEXT_ENDINGS = (".csv", ".tsv", ".txt")


def read(
    path: str | os.PathLike[str],
    *,
    sfreq: float | None = None,
    unit: str | None = None,
    channels: Sequence[str] | None = None,
) -> Recording:
    """Open an EDF, BDF or text file, or with the ``clinic`` extra a vendor's format.

    The options supply what a file does not say: `sfreq` the rate of a text file, `unit` that of
    channels without a known one, and `channels` a label for each signal of a text file, or of
    any file whose own labels name no electrode.
    """
    return ReadOptions(sfreq, unit, None if channels is None else check_labels(channels)).read(path)


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read`, checked once for any number of files."""

    sfreq: float | None = None
    unit: str | None = None
    channels: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.sfreq is not None:
            check_sfreq(self.sfreq)
        if self.unit is not None:
            check_unit(self.unit)

    def read(self, path: str | os.PathLike[str]) -> Recording:
        try:
            return _read(Path(path), self.sfreq, self.unit, self.channels)
        except OSError as error:
            raise RecordingError(f"cannot be read: {one_line(error)}") from error


def find_recordings(folder: Path, channels: Sequence[str] | None = None) -> list[Path]:
    """The recordings in and below a folder, in order. Tables and notes are passed over."""
    recordings = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (Path(parent, name) for name in names if not name.startswith("."))
        recordings += [path for path in paths if is_recording(path, channels)]
    return sorted(recordings)


def is_recording(path: Path, channels: Sequence[str] | None = None) -> bool:
    """Whether a file is a recording, by its ending or, for text, by its column names."""
    if not path.name.lower().removesuffix(".gz").endswith(_TEXT_ENDINGS):
        return path.suffix.lower() in _EDF_ENDINGS or main_file(path) == path
    from interictal.readers.text.layout import find_layout

    for labels in (None, channels):
        try:
            if path.is_file() and find_layout(path, labels).names_eeg:
                return True
        except InterictalError:
            continue
    return False


def _read(
    path: Path, sfreq: float | None, unit: str | None, labels: Sequence[str] | None
) -> Recording:
    if "\0" in str(path) or not path.exists():
        raise RecordingError("no such file")
    if not path.is_file():
        raise RecordingError("this is a folder" if path.is_dir() else "not a regular file")
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise RecordingError("the file is empty")
    if path.name.lower().endswith((".edf.gz", ".bdf.gz")):
        raise RecordingError("compressed EDF cannot be read in pieces; unpack it first")

    if path.suffix.lower() in _EDF_ENDINGS:
        recording = read_edf(path, unit)
    elif (main := main_file(path)) is not None:
        recording = read_vendor(main)
    elif looks_like_edf(start) and path.suffix.lower() not in _TEXT_ENDINGS:
        recording = read_edf(path, unit)
    else:
        from interictal.readers.text.reader import read_text

        return read_text(path, sfreq, unit, labels)
    recording = with_sidecars(recording, path)
    return recording if labels is None or recording.electrodes else _relabel(recording, labels)


def _relabel(recording: Recording, labels: Sequence[str]) -> Recording:
    if len(labels) != len(recording.channels):
        raise RecordingError(
            f"--channels names {len(labels)} channels, but the file has {len(recording.channels)}"
        )
    pairs = zip(recording.channels, labels, strict=True)
    return recording.changed([replace(channel, label=label) for channel, label in pairs])
