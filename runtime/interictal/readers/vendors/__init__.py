"""The formats that other libraries read for us, with the ``clinic`` extra."""

from pathlib import Path

from interictal.errors import RecordingError
from interictal.extras import require
from interictal.readers.endings import (
    CLOSED_FORMATS,
    COMPANIONS,
    MICROMED_ENDINGS,
    MNE_FORMATS,
    VENDOR_ENDINGS,
    XDF_ENDINGS,
)
from interictal.readers.vendors.quiet import quietly
from interictal.recording.recording import Recording


def main_file(path: Path) -> Path | None:
    """The file to open for the recording that `path` is part of; None for other formats."""
    for ending in COMPANIONS.get(path.suffix.lower(), ()):
        for other in (path.with_suffix(ending), path.with_suffix(ending.upper())):
            if other.is_file():
                return other
    return path if path.name.lower().endswith(VENDOR_ENDINGS) else None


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
    with quietly("MNE", name), mne.use_log_level("error"):
        raw = getattr(mne.io, reader)(path.absolute(), verbose="error", **options)
    return Recording.from_mne(raw)
