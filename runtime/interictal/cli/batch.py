"""Work through many files, going on past the bad ones."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from interictal.assessment.files import refusal_for
from interictal.errors import InterictalError, UsageError
from interictal.output.terminal.console import complain, progress
from interictal.readers import ReadOptions
from interictal.readers.folders import each_recording, look_through
from interictal.readers.vendors import is_folder_format
from interictal.recording.recording import Recording

T = TypeVar("T")
Answer_co = TypeVar("Answer_co", covariant=True)


class FileWork(Protocol[Answer_co]):
    """What a command does with each file."""

    def answer(self, path: str, recording: Recording) -> Answer_co: ...

    def refuse(self, path: str, reason: str) -> Answer_co: ...


def work_on(
    work: FileWork[T],
    options: ReadOptions,
    path: str,
    on_progress: Callable[[float], None] | None = None,
) -> T:
    try:
        if os.path.isdir(path) and not is_folder_format(Path(path)):  # noqa: PTH112
            raise InterictalError("this folder holds no recordings")
        return work.answer(path, options.read(path).followed_by(on_progress))
    except UsageError:
        raise  # it would be the same for every file
    except (InterictalError, OSError, MemoryError) as error:
        return work.refuse(path, refusal_for(error))


@contextmanager
def work_on_all(
    work: FileWork[T], options: ReadOptions, paths: Sequence[str], jobs: int, doing: str
) -> Iterator[Iterator[T]]:
    """Each file's answer, in order, from `jobs` processes, with a progress bar."""
    if min(jobs, len(paths)) < 2:
        yield _one_by_one(work, options, paths, doing)
        return
    from interictal.cli.parallel import in_processes

    with in_processes(partial(work_on, work, options), work.refuse, paths, jobs) as answers:
        yield (next(answers) for _ in progress(paths, doing))


def _one_by_one(
    work: FileWork[T], options: ReadOptions, paths: Sequence[str], doing: str
) -> Iterator[T]:
    """In this process, so the bar can also show how far into a file the work has come."""
    share_read = 0.0

    def note_share(share: float) -> None:
        nonlocal share_read
        share_read = share

    def latest_share() -> float:
        return share_read

    for path in progress(paths, doing, latest_share):
        yield work_on(work, options, path, note_share)
        share_read = 0.0


def expand(paths: Iterable[str], options: ReadOptions) -> list[str]:
    """Replace each folder and archive by the recordings in it, and name what is passed over.

    An empty folder stays, to be refused.
    """
    files: list[str] = []
    for path in paths:
        recordings = []
        if os.path.isdir(path):  # noqa: PTH112  (False, not an error, for any bad path)
            contents = look_through(Path(path), options.channels)
            recordings = contents.recordings
            for other in contents.passed_over:
                complain(f"{other}: passed over, since it is no recording in a known format")
        for recording in map(str, recordings) if recordings else [path]:
            inside = each_recording(Path(recording))
            files += map(str, inside) if len(inside) > 1 else [recording]
    return files
