"""A private temporary folder, for a file that must be rewritten before it can be read."""

import gc
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Self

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
        open_files = getattr(recording.source, "open_files", {})
        weakref.finalize(recording.source, _remove, self.path, open_files)
        self._kept = True
        return recording


def _remove(folder: Path, open_files: dict[Any, Any]) -> None:
    """Windows deletes no file that is open, and a library's reader may linger as garbage."""
    open_files.clear()
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        gc.collect()
        shutil.rmtree(folder, ignore_errors=True)
