"""Open a bundle: check every hash, load the graphs and tables, and run the self-test."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from interictal.bundle import manifest as names
from interictal.bundle import self_test
from interictal.bundle.contents import Bundle, assemble, read_array
from interictal.bundle.manifest import read_manifest, sha256
from interictal.bundle.method import Method
from interictal.errors import BundleError, one_line
from interictal.text.schema import build

_REQUIRED = (
    names.FEATURES,
    names.HEAD,
    names.CARD,
    names.SELF_TEST_INPUT,
    names.SELF_TEST_EXPECTED,
)


def load_bundle(folder: Path, methods: Mapping[str, Method]) -> Bundle:
    """`methods` are those that the bundle may name."""
    try:
        return _load(folder, methods)
    except BundleError as error:
        raise BundleError(f"the model {folder} is refused: {error}") from error
    except (ValueError, KeyError, EOFError) as error:  # our others, and those of NumPy and json
        cause = f"it is damaged: {one_line(error)}"
        raise BundleError(f"the model {folder} is refused: {cause}") from error


def _load(folder: Path, methods: Mapping[str, Method]) -> Bundle:
    manifest = read_manifest(folder, methods)
    folder = folder.resolve()
    manifest = replace(manifest, name=manifest.name or folder.name)
    method = methods[manifest.method]
    for name in (*_REQUIRED, *map(names.table_file, method.required_tables)):
        if name not in manifest.files:
            raise BundleError(f"it is incomplete: the manifest does not list {name}")
    files = {name: _read(folder, name, digest) for name, digest in manifest.files.items()}
    bundle = assemble(manifest, files, method)
    expected = build(self_test.Expected, json.loads(files[names.SELF_TEST_EXPECTED]), "self-test")
    self_test.verify(bundle, read_array(files[names.SELF_TEST_INPUT]), expected)
    return bundle


def _read(folder: Path, name: str, digest: str) -> bytes:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder):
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
