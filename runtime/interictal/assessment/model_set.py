"""Which models a command uses for a recording."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from interictal.background.standing import HEALTHY_SPECTRA
from interictal.bundle.manifest import Manifest, read_manifest, table_file
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError
from interictal.frontend.montage import can_derive
from interictal.methods import ALL_METHODS
from interictal.model import Model, check_command, load_model
from interictal.recording.electrodes import Wiring, kind_of
from interictal.usable.sharing import Once

SCREEN, DETECTOR = "screen-1020", "coherence-seizure-1020"
_STAND_IN = "-banana"  # how the name ends of a bundle that serves only where no other can
# Results keep their order from release to release, so these come after the others.
_ADDED_LATER = ("combined-1020", "combined-epoc")


class ModelSet:
    """The models named, or if none are, each shipped model that a recording has electrodes for."""

    def __init__(self, names: Sequence[str], live: bool = False) -> None:
        """`live` admits detectors and screens too, as a stream does."""
        self._names, self._live = names, live
        self.named = [load_model(name) for name in dict.fromkeys(names)]
        for model in [] if live else self.named:
            check_command(model, "score")
        self._loaded = Once()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process loads the models itself."""
        return ModelSet, (self._names, self._live)

    @property
    def screen(self) -> Model:
        return self.load(SCREEN)

    def load(self, name: str) -> Model:
        """A shipped model. It is loaded once, by whichever thread asks first."""
        return self._loaded.get(name, lambda: load_model(name))

    def models_for(self, wiring: Wiring) -> list[Model]:
        return self.named or [self.load(name) for name in self.names_for(wiring)]

    def names_for(self, wiring: Wiring) -> list[str]:
        """The shipped models to run if none is named."""
        fitting = self._usual_for(wiring) + self._stand_ins_for(wiring)
        names = list(fitting) or [self._nearest(wiring.electrodes)]
        if not self._live:
            return names
        if DETECTOR not in fitting and self._detector_fits(wiring):
            names.append(DETECTOR)
        return [*names, SCREEN]

    def in_working_order(self, names: Sequence[str]) -> list[str]:
        """Shipped models, in an order that keeps two threads busy until the end.

        The largest go first. A method's second model goes last, since it would only wait for the
        features of its first.
        """

        def samples_per_s(name: str) -> int:
            signal = self._manifests[name].settings.signal
            return signal.sfreq * len(signal.channels)

        first_of_method: dict[str, str] = {}
        for name in sorted(names, key=samples_per_s, reverse=True):
            first_of_method.setdefault(self._manifests[name].method, name)
        firsts = list(first_of_method.values())
        return firsts + [name for name in names if name not in firsts]

    def shipped_for(self, wiring: Wiring) -> list[str]:
        """The names of the shipped models whose montage the recording can give."""
        names = self._usual_for(wiring) + self._stand_ins_for(wiring)
        return [name for name in names if self._can_derive(name, wiring)]

    def with_spectra(self, wiring: Wiring) -> Model | None:
        """A shipped model that fits, and has spectra of healthy people recorded in the same way."""
        for name in reversed(self.shipped_for(wiring)):
            manifest = self._manifests[name]
            if has_spectra(manifest) and manifest.provenance.ranks(kind_of(wiring)):
                return self.load(name)
        return None

    def _usual_for(self, wiring: Wiring) -> list[str]:
        names = [
            name
            for name, needed in self._needs.items()
            if needed <= set(wiring.electrodes) and not name.endswith(_STAND_IN)
        ]
        later = [
            name
            for name in _ADDED_LATER
            if name in names
            and self._can_derive(name, wiring)
            and self._manifests[name].provenance.ranks(kind_of(wiring))
        ]
        return [name for name in names if name not in _ADDED_LATER] + later

    def _stand_ins_for(self, wiring: Wiring) -> list[str]:
        usual = (name for name in self._usual_for(wiring) if self._can_derive(name, wiring))
        answered = {self._manifests[name].method for name in usual}
        return [
            name
            for name, manifest in self._manifests.items()
            if name.endswith(_STAND_IN)
            and manifest.method not in answered
            and self._can_derive(name, wiring)
        ]

    def _detector_fits(self, wiring: Wiring) -> bool:
        return len(self._needs[DETECTOR] - set(wiring.electrodes)) <= 2

    def _can_derive(self, name: str, wiring: Wiring) -> bool:
        return can_derive(wiring, self._manifests[name].settings.signal)

    @cached_property
    def _manifests(self) -> dict[str, Manifest]:
        manifests = {}
        for name, folder in shipped().items():
            if name == SCREEN or (name == DETECTOR and not self._live):
                continue
            try:
                manifests[name] = read_manifest(folder, ALL_METHODS)
            except BundleError as error:
                if not self.named:  # otherwise the shipped models serve only for advice
                    raise BundleError(f"the model {folder} is refused: {error}") from error
        return manifests

    @cached_property
    def _needs(self) -> dict[str, set[str]]:
        return {
            name: set(manifest.settings.signal.electrodes)
            for name, manifest in self._manifests.items()
        }

    def _nearest(self, electrodes: Sequence[str]) -> str:
        """The model that finds most of its electrodes, so that its refusal names the others."""
        usual = [n for n in self._needs if not n.endswith(_STAND_IN) and n not in _ADDED_LATER]
        if not usual:
            raise BundleError("no models are installed; reinstall Interictal, or pass --model")
        return max(usual, key=lambda name: len(self._needs[name] & set(electrodes)))


def has_spectra(manifest: Manifest) -> bool:
    return table_file(HEALTHY_SPECTRA) in manifest.files
