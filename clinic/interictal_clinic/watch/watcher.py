"""Score each recording in a folder once it has been written, and again if it changes.

A recording's JSON is written last, and names the state of the files that it was made from. So it is
also the record of what is done, and nothing else has to survive a kill.

No file is opened until it has settled. On Windows that could make the recorder's own open fail.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from interictal import atomic
from interictal.assessment.file_results import FileResults
from interictal.errors import InterictalError, one_line
from interictal.readers import review_file
from interictal.readers.edf.header import is_our_marks_file, is_unfinished
from interictal.readers.folders import each_recording, files_below, is_recording, may_be_recording
from interictal_clinic.report.page import render
from interictal_clinic.versions import names_in, version_of, with_companions

_UNFINISHED_FACTOR = 12  # an EDF whose header expects more must be quiet for so much longer


@dataclass(frozen=True)
class Notice:
    """What became of a recording: its `results` were written, or there was a `problem`."""

    name: str
    results: FileResults | None = None
    problem: str | None = None


class Watcher:
    """It polls, since a network share gives no notice of changes. It trusts no file's clock."""

    def __init__(
        self,
        folder: Path,
        out: Path,
        score: Callable[[str], FileResults],
        score_apart: Callable[[str], FileResults],
        settle_s: float,
        channels: tuple[str, ...] | None = None,
    ) -> None:
        """`score_apart` uses another process. It gets a file on which an earlier watcher died."""
        self._folder, self._out = folder, out
        self._score, self._score_apart = score, score_apart
        self._unfinished: dict[Path, str] = {}  # the state in which its header expected more
        self._settle_s, self._channels = settle_s, channels
        self._seen: dict[Path, tuple[str, float]] = {}  # each file's state, and since when
        self._done: dict[Path, str] = {}
        self._problems: dict[Path, str] = {}
        self.waiting = 0  # files that are still to settle, after the latest look

    def look(self) -> Iterator[Notice]:
        """Go through the folder once."""
        self.waiting = 0
        listings: dict[Path, list[str]] = {}
        for path in filter(may_be_recording, files_below(self._folder)[0]):
            try:
                if path.parent not in listings:
                    listings[path.parent] = names_in(path.parent)
                yield from self._consider(path, _state(path, listings[path.parent]))
                self._problems.pop(path, None)
            except (OSError, InterictalError) as error:  # locked, offline or full: try again later
                if self._problems.get(path) != one_line(error):
                    self._problems[path] = one_line(error)
                    yield Notice(self._name(path), problem=one_line(error))

    @property
    def has_problems(self) -> bool:
        return bool(self._problems)

    def _consider(self, path: Path, state: str) -> Iterator[Notice]:
        if self._done.get(path) == state:
            return
        if self._seen.get(path, ("", 0.0))[0] != state:
            self._seen[path] = state, time.monotonic()
        if self._recorded_state(path) != state and not self._has_settled(path, state):
            self.waiting += 1
            return
        is_wanted = is_recording(path, self._channels) and not is_our_marks_file(path)
        for recording in each_recording(path) if is_wanted else []:
            if self._recorded_state(recording) == state:
                continue
            _check_readable(path)
            results = self._scored(recording)
            _check_readable(path)  # or a share that dropped out would pass for a bad file
            if _state(path, names_in(path.parent)) != state:
                self.waiting += 1
                return
            self._write(recording, state, results)
            yield Notice(self._name(recording), results)
        self._done[path] = state

    def _has_settled(self, path: Path, state: str) -> bool:
        quiet_s = time.monotonic() - self._seen[path][1]
        if quiet_s < self._settle_s:
            return False
        if self._unfinished.get(path) != state:
            _check_readable(path)
            if not is_unfinished(path):
                return True
            self._unfinished[path] = state
        return quiet_s >= self._settle_s * _UNFINISHED_FACTOR

    def _scored(self, recording: Path) -> FileResults:
        """A hidden file stands while it is scored, and so is still there after a crash."""
        name = hashlib.sha256(ascii(self._name(recording)).encode()).hexdigest()[:16]
        begun = self._out / f".{name}.scoring"
        score = self._score_apart if begun.exists() else self._score
        begun.touch()
        try:
            return score(str(recording))
        finally:
            begun.unlink(missing_ok=True)

    def _name(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def _json_path(self, path: Path) -> Path:
        """``NAME.json``. If another file has taken that, the recording's ending stays in it."""
        mirrored = self._out / path.relative_to(self._folder)
        if not path.exists():  # it is inside an archive, whose name cannot also be a folder's
            mirrored = self._out / self._name(path).replace("/", ".")
        short = mirrored.with_name(f"{Path(mirrored.name.removesuffix('.gz')).stem}.json")
        long = mirrored.with_name(f"{mirrored.name}.json")
        if _source_in(long).get("name") == self._name(path):
            return long
        is_taken = short.exists() and _source_in(short).get("name") != self._name(path)
        return long if is_taken else short

    def _recorded_state(self, path: Path) -> str | None:
        return _source_in(self._json_path(path)).get("state")

    def _write(self, path: Path, state: str, results: FileResults) -> None:
        destination = self._json_path(path)
        destination.parent.mkdir(parents=True, exist_ok=True)
        chapters = [results.chapter] if results.chapter else []
        atomic.write_file(destination.with_suffix(".html"), render(chapters))
        values = results.to_dict() | {"source": {"name": self._name(path), "state": state}}
        atomic.write_file(destination, json.dumps(values, allow_nan=False).encode() + b"\n")


def _state(path: Path, names_beside: list[str]) -> str:
    """The version of a recording's files, with its review."""
    return version_of(filter(None, [*with_companions(path, names_beside), review_file.find(path)]))


def _check_readable(path: Path) -> None:
    if not path.is_dir():
        with path.open("rb") as file:
            file.read(1)


def _source_in(json_path: Path) -> dict[str, Any]:
    """Empty if there is no such file, or if another program wrote it."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError, KeyError):
        return dict(json.loads(json_path.read_bytes())["source"])
    return {}
