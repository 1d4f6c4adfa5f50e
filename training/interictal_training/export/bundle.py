"""Write a bundle: atomically, repeatably, and only if it then loads."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal import atomic
from interictal.atomic import is_litter
from interictal.bundle import manifest as names
from interictal.bundle import self_test
from interictal.bundle.contents import assemble
from interictal.bundle.graphs import Arrays
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import Manifest, Provenance, dump_manifest, sha256
from interictal.errors import InterictalError
from interictal.frontend.coefficients import Coefficients
from interictal.methods import ALL_METHODS
from interictal_training.config import Config
from interictal_training.measuring.recipe import FeatureRecipe
from interictal_training.simulation.eeg import simulate

_PARTS = (
    names.MANIFEST,
    names.FEATURES,
    names.HEAD,
    names.CARD,
    names.SELF_TEST_INPUT,
    names.SELF_TEST_EXPECTED,
    names.table_file("*"),
)


def check_destination(folder: Path) -> None:
    """A bundle may replace another, but nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InterictalError(f"{folder} is a file; --out must be a folder")
    files = (path for path in folder.rglob("*") if not path.is_dir() and not is_litter(path))
    is_bundle = (folder / names.MANIFEST).is_file() and (folder / names.FEATURES).is_file()
    for path in files:
        name = path.relative_to(folder)
        is_part = any(
            name.match(part) and len(name.parts) == len(Path(part).parts) for part in _PARTS
        )
        if not (is_bundle and is_part):
            raise InterictalError(
                f"{folder} holds {name}, which is no part of a bundle; choose an empty folder"
            )


def draft_manifest(
    config: Config, recipe: FeatureRecipe, provenance: Provenance, validation: dict[str, Any] | None
) -> Manifest:
    """Of a model that was just fitted. `write_bundle` adds the list of files."""
    return Manifest(
        format_version=names.FORMAT_VERSION,
        name=config.card.name,
        method=config.method,
        provenance=provenance,
        validation=validation,
        settings=recipe.settings,
        files={},
        front_end=recipe.preprocessing.coefficients,
    )


def write_bundle(
    folder: Path, draft: Manifest, features: bytes, head: bytes, tables: Arrays, card: str
) -> None:
    """`draft` is the manifest without its list of files."""
    check_destination(folder)
    _check_overflow(draft.front_end)
    files = {names.FEATURES: features, names.HEAD: head, names.CARD: card.encode()}
    files |= {names.table_file(name): _npy(table) for name, table in tables.items()}
    files |= _self_test(draft, files)
    manifest = replace(draft, files={name: sha256(files[name]) for name in sorted(files)})
    with atomic.replacing_folder(folder) as new:
        for name, content in {**files, names.MANIFEST: dump_manifest(manifest)}.items():
            (new / name).parent.mkdir(exist_ok=True)
            atomic.write_synced(new / name, content)
        load_bundle(new, ALL_METHODS)


def _check_overflow(coefficients: Coefficients) -> None:
    """Bound the resampler at every phase of its kernel. The filter is bounded when it is made."""
    steps = coefficients.kernel_steps
    coefficients.resampler_taps(Fraction(steps), np.arange(steps, dtype=np.int64))


def _self_test(draft: Manifest, files: Mapping[str, bytes]) -> dict[str, bytes]:
    signal = draft.settings.signal
    sfreq = signal.sfreq * 5 / 4  # another rate than the model's, so the resampler is tested too
    simulated = simulate(0, signal.window_s + 1, sfreq, signal.electrodes)
    uv = np.rint(simulated.uv).astype("<i2")
    bundle = assemble(draft, files, ALL_METHODS[draft.method])
    expected = self_test.compute(bundle, uv, sfreq, signal.electrodes)
    content = json.dumps(asdict(expected), allow_nan=False) + "\n"
    return {names.SELF_TEST_INPUT: _npy(uv), names.SELF_TEST_EXPECTED: content.encode()}


def _npy(array: NDArray[Any]) -> bytes:
    content = io.BytesIO()
    np.save(content, array, allow_pickle=False)
    return content.getvalue()
