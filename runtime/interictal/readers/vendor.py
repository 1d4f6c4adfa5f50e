"""The formats that MNE reads for us, with the ``clinic`` extra."""

import warnings
from dataclasses import replace
from pathlib import Path

from interictal.errors import InterictalError, RecordingError, one_line
from interictal.extras import require
from interictal.recording import Recording

_READERS = {
    ".vhdr": ("BrainVision", "read_raw_brainvision"),
    ".set": ("EEGLAB", "read_raw_eeglab"),
    ".fif": ("FIF", "read_raw_fif"),
    ".fif.gz": ("FIF", "read_raw_fif"),
    ".eeg": ("Nihon Kohden", "read_raw_nihon"),
    ".lay": ("Persyst", "read_raw_persyst"),
    ".data": ("Nicolet", "read_raw_nicolet"),
    ".gdf": ("GDF", "read_raw_gdf"),
}
# Formats of several files: the endings of the others, and of the one that MNE opens.
_COMPANIONS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set", ".dat": ".lay", ".head": ".data"}


def main_file(path: Path) -> Path | None:
    """The file that MNE opens for the recording `path` is part of; None for other formats."""
    if ending := _COMPANIONS.get(path.suffix.lower()):
        for other in (path.with_suffix(ending), path.with_suffix(ending.upper())):
            if other.is_file():
                return other
    return path if path.name.lower().endswith(tuple(_READERS)) else None


def read_vendor(path: Path) -> Recording:
    """Open the main file of a recording."""
    name, reader = next(_READERS[end] for end in _READERS if path.name.lower().endswith(end))
    mne = require("mne", "clinic", f"the {name} format")
    options = {"ch_type": "eeg"} if name == "Nicolet" else {}
    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            raw = getattr(mne.io, reader)(path.absolute(), verbose="error", **options)
    except InterictalError:
        raise
    except FileNotFoundError as error:
        missing = Path(error.filename).name if error.filename else one_line(error)
        raise RecordingError(f"a file of this {name} recording is missing: {missing}") from error
    except Exception as error:  # MNE's readers raise many kinds on a damaged file
        raise RecordingError(f"MNE cannot read it as {name}: {one_line(error)}") from error
    recording = Recording.from_mne(raw)
    if name != "BrainVision":
        return recording
    # A BrainVision marker always has a length, and one sample stands for none.
    sample_s = 1.5 / raw.info["sfreq"]
    marks = (
        m if m.duration_s > sample_s else replace(m, duration_s=0.0) for m in recording.annotations
    )
    return recording.changed(annotations=marks)
