"""Score many files with the models that suit each, going on past the bad ones."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interictal.bundle.manifest import TABLES, Manifest, read_manifest
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError, InterictalError, UsageError, listed
from interictal.methods import KNOWN, METHODS
from interictal.model import Examination, Model, examine, load_model
from interictal.outcome import Outcome
from interictal.readers import ReadOptions, find_recordings
from interictal.recording import Recording
from interictal.result import Result
from interictal.scoring import HEALTHY_SPECTRA
from interictal.settings import Segments
from interictal.sharing import Shared

if TYPE_CHECKING:
    from interictal.report.page import Chapter

_SPECTRA = f"{TABLES}{HEALTHY_SPECTRA}.npy"


class Panel:
    """The models named, or if none are, each shipped model that a recording has electrodes for."""

    def __init__(self, names: Sequence[str], detectors: bool = False) -> None:
        self._named = [load_model(name) for name in dict.fromkeys(names)]
        if wrong := [m.name for m in self._named if m.method not in METHODS and not detectors]:
            raise UsageError(f"{wrong[0]} detects seizures, and gives no score; use detect")
        self._loaded: dict[str, Model] = {}
        self._kinds = KNOWN if detectors else METHODS
        self._arguments = names, detectors

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process loads the models itself."""
        return Panel, self._arguments

    @cached_property
    def _shipped(self) -> dict[str, Manifest]:
        manifests = {}
        for name, folder in shipped().items():
            try:
                manifest = read_manifest(folder)
            except BundleError as error:
                if not self._named:
                    raise BundleError(f"the model {folder} is refused: {error}") from error
            else:
                if manifest.method in self._kinds:
                    manifests[name] = manifest
        return manifests

    @cached_property
    def _needs(self) -> dict[str, tuple[str, ...]]:
        return {name: m.settings.signal.electrodes for name, m in self._shipped.items()}

    def models_for(self, electrodes: Sequence[str]) -> list[Model]:
        return self._named or [
            *map(self._load, self._fitting(electrodes) or self._nearest(electrodes))
        ]

    def score(
        self, path: str, options: ReadOptions, segments: Segments | None, report: bool = False
    ) -> Outcome:
        try:
            if Path(path).is_dir():
                raise InterictalError("this folder holds no recordings")
            recording = options.read(path)
            models, shared = self.models_for(recording.electrodes), Shared()
            found = [
                self._hinted(examine(m, recording, segments, shared), recording) for m in models
            ]
            outcome = Outcome(path, tuple(one.result for one in found), recording.started)
            if report:
                outcome = replace(
                    outcome, chapter=self._chapter(outcome, recording, found, segments)
                )
        except (InterictalError, OSError) as error:
            refused = [Result(m.name, m.method, "refused", str(error)) for m in self._named]
            outcome = Outcome(path, tuple(refused or [Result(None, None, "refused", str(error))]))
            if report:
                outcome = replace(outcome, chapter=self._chapter(outcome, None, [], segments))
        return outcome

    def _hinted(self, found: Examination, recording: Recording) -> Examination:
        """Add to a refusal for lack of electrodes the models that would fit."""
        result, needed = found.result, found.manifest.settings.signal.electrodes
        if result.status == "ok" or {*needed} <= {*recording.electrodes}:
            return found
        fitting = self._fitting(recording.electrodes)
        others = [name for name in fitting if name.startswith(f"{result.method}-")] or fitting
        hint = f". Try --model {listed(others, last='or')}." * bool(others)
        return replace(found, result=replace(result, reason=f"{result.reason}{hint}"))

    def _chapter(
        self,
        outcome: Outcome,
        recording: Recording | None,
        found: Sequence[Examination],
        segments: Segments | None,
    ) -> "Chapter":
        from interictal.report.background import background_chapter
        from interictal.report.refusal import refusal_chapter

        if recording is None or not outcome.scored:
            return refusal_chapter(outcome.recording, recording, outcome.reasons)
        for_spectra = None
        if not any(_SPECTRA in one.manifest.files for one in found):
            fitting = self._fitting(recording.electrodes)
            if names := [name for name in fitting if _SPECTRA in self._shipped[name].files]:
                for_spectra = examine(self._load(names[-1]), recording, segments)
        return background_chapter(outcome.recording, recording, found, for_spectra)

    def _fitting(self, electrodes: Sequence[str]) -> list[str]:
        return [name for name, own in self._needs.items() if {*own} <= {*electrodes}]

    def _nearest(self, electrodes: Sequence[str]) -> list[str]:
        """The model that finds most of its electrodes, so that its refusal names the rest."""
        found = {name: len({*own} & {*electrodes}) for name, own in self._needs.items()}
        if not found:
            raise BundleError("no models are installed; reinstall Interictal, or pass --model")
        return [max(found, key=found.__getitem__)]

    def _load(self, name: str) -> Model:
        if name not in self._loaded:
            self._loaded[name] = load_model(name)
        return self._loaded[name]


@contextmanager
def score_all(
    score: Callable[[str], Outcome], paths: Sequence[str], jobs: int
) -> Iterator[Iterator[Outcome]]:
    """The outcomes in order, from `jobs` processes."""
    if min(jobs, len(paths)) < 2:
        yield map(score, paths)
        return
    from interictal.parallel import in_processes  # multiprocessing takes 20 ms to import

    with in_processes(score, paths, jobs) as outcomes:
        yield outcomes


def expand(paths: Iterable[str], options: ReadOptions) -> list[str]:
    """Replace each folder by the recordings in it. An empty one stays, to be refused."""
    files = []
    for path in paths:
        files += [str(found) for found in find_recordings(Path(path), options.channels)] or [path]
    return files
