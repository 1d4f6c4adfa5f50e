"""The formats that other libraries read for us, with the ``clinic`` extra."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from interictal.errors import RecordingError
from interictal.extras import require
from interictal.readers.endings import (
    CLOSED_FORMATS,
    COMPANIONS,
    EPOCH_READERS,
    FOLDER_ENDING,
    MICROMED_ENDINGS,
    MNE_FORMATS,
    VENDOR_ENDINGS,
    XDF_ENDINGS,
)
from interictal.readers.references import with_brainvision_references
from interictal.readers.vendors.quiet import quietly
from interictal.recording.recording import Recording


def main_file(path: Path) -> Path | None:
    """The file to open for the recording that `path` is part of; None for other formats."""
    for ending in COMPANIONS.get(path.suffix.lower(), ()):
        stem = path.with_suffix("") if path.stem.lower().endswith(ending) else path  # a.cdt.dpa
        for other in (stem.with_suffix(ending), stem.with_suffix(ending.upper())):
            if other.is_file():
                return other
    return path if path.name.lower().endswith(VENDOR_ENDINGS) else None


def is_folder_format(path: Path) -> bool:
    return path.suffix.lower() == FOLDER_ENDING and os.path.isdir(path)  # noqa: PTH112


def read_vendor(path: Path, unit: str | None) -> Recording:
    """Open the main file of a recording. `unit` serves the channels that state none."""
    ending = next(ending for ending in VENDOR_ENDINGS if path.name.lower().endswith(ending))
    if ending in CLOSED_FORMATS:
        name, program = CLOSED_FORMATS[ending]
        raise RecordingError(
            f"the {name} format cannot be read. Export the recording from {program} as EDF+, "
            "with its annotations, and without a display montage or filters"
        )
    if ending in XDF_ENDINGS:
        from interictal.readers.vendors.xdf import read_xdf

        return read_xdf(path, unit)
    if ending in MICROMED_ENDINGS:
        from interictal.readers.vendors.micromed import read_micromed

        return read_micromed(path)
    return _read_with_mne(path, *MNE_FORMATS[ending])


def _read_with_mne(path: Path, name: str, reader: str) -> Recording:
    mne = require("mne", "clinic", f"the {name} format")
    options = {"ch_type": "eeg"} if name == "Nicolet" else {}
    if name == "Neuroscan CNT" and _starts_with(path, b"RIFF", b"RF64"):  # the same ending
        name, reader = "ANT Neuro CNT", "read_raw_ant"
    warnings = []
    with quietly("MNE", name), mne.use_log_level("error"):
        try:
            raw = getattr(mne.io, reader)(path.absolute(), verbose="error", **options)
        except (TypeError, ValueError):
            raw = _joined_epochs(mne, path, name)
            if raw is None:
                raise
            warnings.append("the file holds epochs, so each is read as a piece of its own")
    recording = Recording.as_mne_reads(raw).changed(warnings=warnings)
    return with_brainvision_references(recording, path) if name == "BrainVision" else recording


def _joined_epochs(mne: Any, path: Path, name: str) -> Any:
    """A Raw with a boundary after each epoch, or None if the file holds no epochs."""
    try:
        epochs = getattr(mne, EPOCH_READERS[name])(path.absolute(), verbose="error")
    except (KeyError, TypeError, ValueError):
        return None
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    joints_s = np.arange(1, len(epochs)) * len(epochs.times) / raw.info["sfreq"]
    return raw.set_annotations(mne.Annotations(joints_s, 0, "boundary"))


def _starts_with(path: Path, *starts: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(4) in starts
