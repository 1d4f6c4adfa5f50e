"""Write the folder: the library as it is, and the models' header and tables."""

from collections.abc import Sequence
from pathlib import Path

from interictal import atomic
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import CARD, sha256
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, UsageError, one_line
from interictal.methods import ALL_METHODS
from interictal_bridge.export.source import Exported, generate

_LIBRARY = Path(__file__).parent.parent / "c"
_HASHES = "SHA256SUMS"
_MOST_INPUTS, _MOST_LABEL_BYTES = 128, 16  # so that the description fits one packet


def export(
    models: Sequence[str], folder: Path, sfreq: float, labels: Sequence[str] | None
) -> Exported:
    """`labels` are the amplifier's channels in order; by default, the models' electrodes."""
    bundle_folders = list(dict.fromkeys(map(locate, models)))
    bundles = [load_bundle(path, ALL_METHODS) for path in bundle_folders]
    electrodes = (name for bundle in bundles for name in bundle.settings.signal.electrodes)
    labels = tuple(labels or dict.fromkeys(electrodes))
    if (
        len(labels) > _MOST_INPUTS
        or max(len(x.encode(errors="replace")) for x in labels) > _MOST_LABEL_BYTES
    ):
        raise UsageError(
            f"--channels may have {_MOST_INPUTS} labels of {_MOST_LABEL_BYTES} characters"
        )
    _check_destination(folder)
    generated, exported = generate(bundles, sfreq, labels)
    files = {
        path.name: path.read_bytes()
        for path in sorted(_LIBRARY.iterdir())
        if _is_needed(path.name, exported)
    }
    files |= {name: text.encode() for name, text in generated.items()}
    files["MODEL.md"] = b"\n".join((path / CARD).read_bytes() for path in bundle_folders)
    files[_HASHES] = "".join(f"{sha256(files[name])}  {name}\n" for name in files).encode()
    with atomic.replacing_folder(folder) as new:
        for name, content in files.items():
            atomic.write_synced(new / name, content)
    return exported


def _is_needed(name: str, exported: Exported) -> bool:
    if "detector" in name:
        return exported.has("detector")
    return "screen" not in name or exported.has("screen")


def _check_destination(folder: Path) -> None:
    """An export may replace another, but nothing that somebody added or changed."""
    try:
        paths = sorted(folder.iterdir()) if folder.exists() else []
        listed = (folder / _HASHES).read_bytes() if folder / _HASHES in paths else b""
        for path in paths:
            line = f"{sha256(path.read_bytes())}  {path.name}\n" if path.is_file() else "?"
            if line.encode(errors="replace") not in listed and (
                path.name != _HASHES or b"  interictal_model.c\n" not in listed
            ):
                raise InterictalError(
                    f"{folder} holds {path.name}, which export-c did not write so; "
                    "choose an empty folder"
                )
    except OSError as error:
        raise InterictalError(f"cannot write {folder}: {one_line(error)}") from error
