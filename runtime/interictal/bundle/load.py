"""Open a bundle: check every hash, load the graphs and tables, and run the self-test."""

import io
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle import manifest as names
from interictal.bundle import self_test
from interictal.bundle.manifest import Manifest, read_manifest, sha256
from interictal.errors import BundleError, one_line
from interictal.graph import Graph
from interictal.measurement import Extractor
from interictal.methods import KNOWN, METHODS
from interictal.schema import build
from interictal.scoring import REFERENCE, Parts, Scorer

_REQUIRED = (
    names.FEATURES,
    names.HEAD,
    names.CARD,
    names.SELF_TEST_INPUT,
    names.SELF_TEST_EXPECTED,
)


def open_bundle(folder: Path) -> tuple[Manifest, Parts]:
    try:
        manifest = read_manifest(folder)
        manifest = replace(manifest, name=manifest.name or folder.resolve().name)
        reference = [f"{names.TABLES}{REFERENCE}.npy"] * (manifest.method in METHODS)
        if absent := [name for name in (*_REQUIRED, *reference) if name not in manifest.files]:
            raise BundleError(f"it is incomplete: the manifest does not list {absent[0]}")
        files = {name: _read(folder, name, digest) for name, digest in manifest.files.items()}
        scorer = assemble(manifest, files)
        expected = build(
            self_test.Expected, json.loads(files[names.SELF_TEST_EXPECTED]), "self-test"
        )
        self_test.verify(scorer, _array(files[names.SELF_TEST_INPUT]), expected)
    except (ValueError, KeyError, EOFError) as error:  # ours, and those of NumPy and json
        cause = error if isinstance(error, BundleError) else f"it is damaged: {one_line(error)}"
        raise BundleError(f"the model {folder} is refused: {cause}") from error
    return manifest, scorer


def assemble(manifest: Manifest, files: Mapping[str, bytes]) -> Parts:
    """A model from the contents of a bundle's graphs and tables."""
    method, settings = KNOWN[manifest.method], manifest.settings
    features, head = (Graph(files[name], name) for name in (names.FEATURES, names.HEAD))
    tables = {Path(n).stem: _array(files[n]) for n in files if n.startswith(names.TABLES)}
    highest_hz = method.highest_hz(settings, tables)
    extractor = Extractor(settings, manifest.front_end, features, highest_hz)
    shared = manifest.name, extractor, head, tables, manifest.provenance.trained_on
    if manifest.method in METHODS:
        return Scorer(*shared, METHODS[manifest.method], manifest.provenance.classes)
    return Parts(*shared)


def _read(folder: Path, name: str, digest: str) -> bytes:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise BundleError(f"{name} points outside the bundle's folder")
    if not path.is_file():
        raise BundleError(f"it is incomplete: {name} is missing")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise BundleError(f"{name} cannot be read: {one_line(error)}") from error
    if sha256(content) != digest:
        raise BundleError(f"{name} is damaged: its SHA-256 hash does not match the manifest")
    return content


def _array(content: bytes) -> NDArray[Any]:
    return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
