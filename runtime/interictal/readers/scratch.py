"""A private temporary folder, for a file that must be rewritten before it can be read."""

import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Self

from interictal.recording.recording import Recording


class ScratchFolder:
    """It is deleted when its ``with`` block ends, unless `kept_for` gave it to a recording."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="interictal-"))
        self._kept = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._kept:
            shutil.rmtree(self.path, ignore_errors=True)

    def kept_for(self, recording: Recording) -> Recording:
        """Keep the folder for as long as anything can still read the recording's samples."""
        weakref.finalize(recording.source, shutil.rmtree, self.path, ignore_errors=True)
        self._kept = True
        return recording
