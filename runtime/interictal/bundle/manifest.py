"""A bundle's ``manifest.json``: what it holds, how it is written, and how it is checked."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from interictal.bundle.method import Method
from interictal.bundle.settings import Settings
from interictal.errors import BundleError, SettingsError, one_line
from interictal.frontend.coefficients import Coefficients
from interictal.text.schema import build

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
FEATURES, HEAD, CARD = "features.onnx", "head.onnx", "README.md"
SELF_TEST_INPUT, SELF_TEST_EXPECTED = "self_test/input.npy", "self_test/expected.json"
TABLES = "tables/"

_CHECKSUM = "manifest_sha256"
_MAX_BYTES = 16 << 20


@dataclass(frozen=True)
class Classes:
    """What a classifier tells apart, and how common the first was among its training subjects."""

    positive: str
    negative: str
    prevalence: float

    def meaning(self) -> str:
        return (
            f"How much the EEG resembles the {self.positive} group of the training, rather than "
            f"the {self.negative} group. It is a probability only for people like those, of whom "
            f"{self.prevalence:.0%} were in the first."
        )


@dataclass(frozen=True)
class Provenance:
    """Whom a model was fitted on, in words and in counts."""

    trained_on: str
    credit: str
    caution: str
    people: int
    recordings: int
    windows: int
    findings: tuple[str, ...]
    classes: Classes | None  # if it has a classifier
    interictal_version: str
    # The kinds of recording of the healthy reference, and of the classifier's validation. A bundle
    # that names none is taken to suit all.
    reference_kinds: tuple[str, ...] = ()
    validated_kinds: tuple[str, ...] = ()
    recording_hashes: str = ""  # so that `validate` can tell a recording that it was trained on

    def ranks(self, kind: str) -> bool:
        return not self.reference_kinds or kind in self.reference_kinds

    def classifies(self, kind: str) -> bool:
        return not self.validated_kinds or kind in self.validated_kinds


@dataclass(frozen=True)
class Manifest:
    """`files` maps each other file of the bundle to its SHA-256.

    A bundle whose `name` is empty goes by the name of its folder.
    """

    format_version: int
    name: str
    method: str
    provenance: Provenance
    validation: dict[str, Any] | None
    settings: Settings
    files: dict[str, str]
    front_end: Coefficients
    sha256: str = field(default="", compare=False)  # of one that was read: it names the bundle


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def table_file(table: str) -> str:
    return f"{TABLES}{table}.npy"


def dump_manifest(manifest: Manifest) -> bytes:
    """The file's content, with each list of numbers on one line."""
    values = asdict(manifest)
    del values["sha256"]
    text = json.dumps({**values, _CHECKSUM: _checksum(values)}, indent=1, allow_nan=False)
    text = re.sub(r"\[\n[-+\d.e,\s]+\]", lambda numbers: "".join(numbers[0].split()), text)
    return (text + "\n").encode()


def read_manifest(folder: Path, methods: Mapping[str, Method]) -> Manifest:
    """Read and check a manifest, but none of the files that it lists."""
    values = _read_json(folder)
    _check_format_version(values)
    checksum = values.pop(_CHECKSUM, None)
    if checksum != _checksum(values):
        raise BundleError(f"{MANIFEST} is damaged or was edited: it does not match its checksum")
    try:
        manifest = build(Manifest, values, "manifest")
        if manifest.method not in methods:
            raise BundleError(f"this release has no method {manifest.method!r}; upgrade Interictal")
        method = methods[manifest.method]
        method_settings = build(type(method.defaults.method), manifest.settings.method, "method")
        settings = replace(manifest.settings, method=method_settings)
        method.check(settings)
    except SettingsError as error:
        raise BundleError(f"{MANIFEST} is damaged, or from a newer release: {error}") from error
    return replace(manifest, settings=settings, sha256=checksum)


def _read_json(folder: Path) -> Any:
    try:
        with (folder / MANIFEST).open("rb") as file:
            return json.loads(file.read(_MAX_BYTES))
    except OSError as error:
        raise BundleError(f"{MANIFEST} cannot be read: {one_line(error)}") from error
    except (ValueError, RecursionError) as error:
        raise BundleError(f"{MANIFEST} is damaged: {one_line(error)}") from error


def _check_format_version(values: Any) -> None:
    version = values.get("format_version") if isinstance(values, dict) else None
    if type(version) is not int or version < 1:
        raise BundleError(f"{MANIFEST} is damaged: it has no valid format_version")
    if version > FORMAT_VERSION:
        raise BundleError(
            f"its format version is {version}, newer than the {FORMAT_VERSION} that this release "
            "reads; upgrade Interictal"
        )


def _checksum(values: dict[str, Any]) -> str:
    return sha256(json.dumps(values, separators=(",", ":")).encode())
