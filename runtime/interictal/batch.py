"""Score many files with the models that suit each, going on past the bad ones."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interictal import atomic
from interictal.bundle.manifest import Manifest, read_manifest
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError, InterictalError, UsageError, listed
from interictal.methods import KNOWN, METHODS
from interictal.model import Examination, Model, examine, load_model
from interictal.readers import ReadOptions, find_recordings, is_recording
from interictal.recording import Recording
from interictal.result import Result
from interictal.settings import Segments

if TYPE_CHECKING:
    from interictal.report.page import Chapter

_SPECTRA = "tables/healthy_spectra.npy"
_CSV_FIELDS = (
    *("model", "method", "status", "reason", "score", "score_name"),
    *("percentile", "category", "seconds_used"),
)


@dataclass(frozen=True)
class Visit:
    """A recording's place among one person's. `change` is each model's since its first score."""

    number: int
    day: float | None
    change: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """The results for one file. An unreadable file has refused results, so never none."""

    recording: str
    results: tuple[Result, ...]
    started: datetime | None = None
    visit: Visit | None = None
    chapter: "Chapter | None" = None  # of the report, if one was asked for

    @property
    def scored(self) -> bool:
        return any(result.status == "ok" for result in self.results)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for result in self.results for text in result.warnings))

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(result.reason for result in self.results if result.reason))

    def to_dict(self) -> dict[str, Any]:
        results = [result.to_dict() for result in self.results]
        return {
            "schema": 1,
            "recording": self.recording,
            "warnings": self.warnings,
            "results": results,
            **({"visit": asdict(self.visit)} if self.visit else {}),
        }


class Panel:
    """The models named, or if none are, each shipped model that a recording has electrodes for."""

    def __init__(self, names: Sequence[str], detectors: bool = False) -> None:
        self._named = [load_model(name) for name in dict.fromkeys(names)]
        if wrong := [m.name for m in self._named if m.method not in METHODS and not detectors]:
            raise UsageError(f"{wrong[0]} detects seizures, and gives no score; use detect")
        self._loaded: dict[str, Model] = {}
        self._kinds = KNOWN if detectors else METHODS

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
            models = self.models_for(recording.electrodes)
            found = [self._hinted(examine(m, recording, segments), recording) for m in models]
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
        needs = {name: m.settings.signal.electrodes for name, m in self._shipped.items()}
        return [name for name, own in needs.items() if {*own} <= {*electrodes}]

    def _nearest(self, electrodes: Sequence[str]) -> list[str]:
        """The model that finds most of its electrodes, so that its refusal names the rest."""
        needs = {name: m.settings.signal.electrodes for name, m in self._shipped.items()}
        found = {name: len({*own} & {*electrodes}) for name, own in needs.items()}
        if not found:
            raise BundleError("no models are installed; reinstall Interictal, or pass --model")
        return [max(found, key=found.__getitem__)]

    def _load(self, name: str) -> Model:
        if name not in self._loaded:
            self._loaded[name] = load_model(name)
        return self._loaded[name]


def expand(paths: Iterable[str], options: ReadOptions) -> list[str]:
    """Replace each folder by the recordings in it. An empty one stays, to be refused."""
    files = []
    for path in paths:
        files += [str(found) for found in find_recordings(Path(path), options.channels)] or [path]
    return files


def check_destinations(paths: Iterable[Path | None], inputs: Sequence[str]) -> None:
    """Refuse, before any work, a file that cannot be written or would replace a recording."""
    wanted = [path for path in paths if path]
    if len({path.resolve() for path in wanted}) < len(wanted):
        raise UsageError(f"two outputs would both go to {wanted[0]}")
    for path in wanted:
        _check_destination(path, inputs)


def _check_destination(path: Path, inputs: Sequence[str]) -> None:
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise UsageError(f"cannot write {path}: it must be a file in a folder that exists")
    if path.is_file() and (
        is_recording(path) or any(Path(name).exists() and path.samefile(name) for name in inputs)
    ):
        raise UsageError(f"that would overwrite the recording {path}")


def write_csv(path: Path, outcomes: Iterable[Outcome]) -> None:
    """One row for each file and model, in UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [
            "recording",
            *_CSV_FIELDS,
            "interval_low",
            "interval_high",
            "segments",
            "warnings",
            "trained_on",
        ]
    )
    for outcome in outcomes:
        for result in outcome.results:
            row = [outcome.recording, *(getattr(result, name) for name in _CSV_FIELDS)]
            row += result.interval or (None, None)
            row += [result.details.get("segments"), " | ".join(result.warnings)]
            writer.writerow(map(defuse, [*row, result.details.get("trained_on")]))
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))


def defuse(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula, even one that splits at semicolons."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])", r"\1'", cell)
