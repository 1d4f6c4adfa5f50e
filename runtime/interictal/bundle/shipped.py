"""The bundles that come with Interictal."""

import os
from pathlib import Path

import interictal_models
from interictal.errors import UsageError, listed

FOLDER = Path(interictal_models.__file__).parent


def shipped() -> dict[str, Path]:
    """Their folders, by name."""
    folders = (path for path in sorted(FOLDER.iterdir()) if path.is_dir())
    return {folder.name: folder for folder in folders if folder.name[0] not in "._"}


def locate(name_or_dir: str | os.PathLike[str]) -> Path:
    """The folder of a shipped bundle's name, or of a path. A name wins; ``./NAME`` is a path."""
    folders = shipped()
    if isinstance(name_or_dir, str) and name_or_dir in folders:
        return folders[name_or_dir]
    if not os.path.isdir(name_or_dir):  # noqa: PTH112  (False, not an error, for any bad path)
        raise UsageError(
            f"there is no model {os.fspath(name_or_dir)!r}: give a bundle's folder, "
            f"or one of {listed(folders, 20, last='or')}"
        )
    return Path(name_or_dir)
