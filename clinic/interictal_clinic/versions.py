"""Tell that a recording's files have changed, without opening them."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

_NEVER_INPUTS = (".json", ".html", ".log", ".tmp", ".lock", ".mp4", ".avi")


def names_in(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir())


def with_companions(path: Path, names_beside: Iterable[str]) -> list[Path]:
    """A recording, and the other files that are read with it."""
    stem = Path(path.name.removesuffix(".gz")).stem
    starts = [stem.removesuffix("eeg") + table for table in ("events.", "channels.")]
    if path.suffix.lower() not in (".edf", ".bdf", ".gz", ".zip"):
        starts.append(f"{stem}.")
    beginnings = tuple(starts)
    companions = [
        path.with_name(name)
        for name in names_beside
        if name.startswith(beginnings) and not name.lower().endswith(_NEVER_INPUTS)
    ]
    return [path, *companions, *(sorted(path.iterdir()) if path.is_dir() else ())]


def version_of(paths: Iterable[Path]) -> str:
    """A hash of their sizes and times."""
    sizes_and_times = [(os.fspath(p.name), p.stat().st_size, p.stat().st_mtime_ns) for p in paths]
    return hashlib.sha256(ascii(sizes_and_times).encode()).hexdigest()[:32]
