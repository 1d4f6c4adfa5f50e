"""Which models a command uses for a recording."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.standing import HEALTHY_SPECTRA
from interictal.bundle.manifest import Manifest, read_manifest, table_file
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError, UsageError
from interictal.methods import ALL_METHODS
from interictal.model import Model, load_model


class ModelSet:
    """The models named, or if none are, each shipped model that a recording has electrodes for."""

    def __init__(self, names: Sequence[str], detectors: bool = False) -> None:
        self._names, self._detectors = names, detectors
        self.named = [load_model(name) for name in dict.fromkeys(names)]
        for model in self.named:
            if not self._takes(model.method):
                raise UsageError(f"{model.name} detects seizures, and gives no score; use detect")
        self._loaded: dict[str, Model] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process loads the models itself."""
        return ModelSet, (self._names, self._detectors)

    def models_for(self, electrodes: Sequence[str]) -> list[Model]:
        if self.named:
            return self.named
        names = self.shipped_for(electrodes) or [self._nearest(electrodes)]
        return [self._load(name) for name in names]

    def shipped_for(self, electrodes: Sequence[str]) -> list[str]:
        """The names of the shipped models that need no other electrodes."""
        return [name for name, needed in self._needs.items() if needed <= set(electrodes)]

    def with_spectra(self, electrodes: Sequence[str]) -> Model | None:
        """A shipped model that fits, and has healthy people's spectra for the report."""
        for name in reversed(self.shipped_for(electrodes)):
            if has_spectra(self._manifests[name]):
                return self._load(name)
        return None

    def _takes(self, method: str) -> bool:
        return self._detectors or method in BACKGROUND_METHODS

    @cached_property
    def _manifests(self) -> dict[str, Manifest]:
        manifests = {}
        for name, folder in shipped().items():
            try:
                manifest = read_manifest(folder, ALL_METHODS)
            except BundleError as error:
                if self.named:
                    continue  # the shipped models then serve only for advice
                raise BundleError(f"the model {folder} is refused: {error}") from error
            if self._takes(manifest.method):
                manifests[name] = manifest
        return manifests

    @cached_property
    def _needs(self) -> dict[str, set[str]]:
        return {
            name: set(manifest.settings.signal.electrodes)
            for name, manifest in self._manifests.items()
        }

    def _nearest(self, electrodes: Sequence[str]) -> str:
        """The model that finds most of its electrodes, so that its refusal names the others."""
        if not self._needs:
            raise BundleError("no models are installed; reinstall Interictal, or pass --model")
        return max(self._needs, key=lambda name: len(self._needs[name] & set(electrodes)))

    def _load(self, name: str) -> Model:
        if name not in self._loaded:
            self._loaded[name] = load_model(name)
        return self._loaded[name]


def has_spectra(manifest: Manifest) -> bool:
    return table_file(HEALTHY_SPECTRA) in manifest.files
