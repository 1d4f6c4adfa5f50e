"""Keep the worklist true to the disk: take in new files, and score again those that changed."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from interictal.errors import InterictalError
from interictal.readers.folders import files_below, may_be_recording, recordings_within
from interictal_clinic.review.entry import Entry
from interictal_clinic.review.worklist import Worklist
from interictal_clinic.versions import names_in, version_of

_EVERY_S = 1.0
_RESTING_FACTOR = 20  # so that a large folder does not slow the page


class Lookout:
    """A file counts once it is the same at two looks in a row. `folder` is None for one file."""

    def __init__(
        self, worklist: Worklist, folder: Path | None, channels: Sequence[str] | None
    ) -> None:
        self._worklist, self._folder, self._channels = worklist, folder, channels
        self._seen: dict[Entry, str] = {}
        self._others: dict[Path, str] = {}  # files that are in no entry, with their versions
        self._examined: dict[Path, str] = {}

    def start(self) -> None:
        threading.Thread(target=self._keep_looking, daemon=True).start()

    def _keep_looking(self) -> None:
        rest_s = _EVERY_S
        while not self._worklist.closed.wait(rest_s):
            began_s = time.thread_time()
            self._look_at_entries()
            if self._folder:
                with suppress(OSError, InterictalError):  # it is out of reach for now
                    self._take_in(self._folder)
            rest_s = max(_EVERY_S, _RESTING_FACTOR * (time.thread_time() - began_s))

    def _look_at_entries(self) -> None:
        listing = cache(names_in)
        for entry in list(self._worklist.entries):
            names = None
            with suppress(OSError):
                names = listing(entry.path.parent)
            if entry.look(names) and entry.scored:
                with suppress(OSError, InterictalError):  # opening the recording names the cause
                    self._worklist.opened(entry)
            if not entry.current and not entry.is_busy and self._seen.get(entry) == entry.version:
                self._worklist.score_again(entry)
            self._seen[entry] = entry.version

    def _take_in(self, folder: Path) -> None:
        known = {entry.path for entry in self._worklist.entries}
        paths = (path for path in files_below(folder)[0] if may_be_recording(path))
        before = self._others
        self._others = {path: version_of([path]) for path in paths if path not in known}
        settled = {
            path: version for path, version in self._others.items() if before.get(path) == version
        }
        if settled.items() <= self._examined.items():
            return
        self._examined = settled
        found, _ = recordings_within(folder, self._channels)
        new = [
            path for path in found if path not in known and {path, *path.parents} & settled.keys()
        ]
        self._worklist.add(new, folder)
