"""Score many files with the models that suit each, going on past the bad ones."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from interictal import atomic
from interictal.bundle.manifest import read_manifest
from interictal.bundle.shipped import shipped
from interictal.errors import BundleError, InterictalError, UsageError, listed
from interictal.methods import KNOWN, METHODS
from interictal.model import Model, load_model
from interictal.readers import ReadOptions, find_recordings, is_recording
from interictal.result import Result
from interictal.settings import Segments, SignalSettings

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

    @property
    def scored(self) -> bool:
        return any(result.status == "ok" for result in self.results)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for result in self.results for text in result.warnings))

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
    def _montages(self) -> dict[str, SignalSettings]:
        montages = {}
        for name, folder in shipped().items():
            try:
                manifest = read_manifest(folder)
            except BundleError as error:
                if not self._named:
                    raise BundleError(f"the model {folder} is refused: {error}") from error
            else:
                if manifest.method in self._kinds:
                    montages[name] = manifest.settings.signal
        return montages

    def models_for(self, electrodes: Sequence[str]) -> list[Model]:
        return self._named or [
            *map(self._load, self._fitting(electrodes) or self._nearest(electrodes))
        ]

    def score(self, path: str, options: ReadOptions, segments: Segments | None) -> Outcome:
        try:
            if Path(path).is_dir():
                raise InterictalError("this folder holds no recordings")
            recording = options.read(path)
            models = self.models_for(recording.electrodes)
            results = [model.score(recording, segments) for model in models]
        except (InterictalError, OSError) as error:
            refused = [Result(m.name, m.method, "refused", str(error)) for m in self._named]
            return Outcome(path, tuple(refused or [Result(None, None, "refused", str(error))]))
        for index, (model, result) in enumerate(zip(models, results, strict=True)):
            if result.status == "refused" and not {*model.electrodes} <= {*recording.electrodes}:
                fitting = self._fitting(recording.electrodes)
                if others := [n for n in fitting if n.startswith(f"{model.method}-")] or fitting:
                    hint = f"Try --model {listed(others, last='or')}."
                    results[index] = replace(result, reason=f"{result.reason}. {hint}")
        return Outcome(path, tuple(results), recording.started)

    def _fitting(self, electrodes: Sequence[str]) -> list[str]:
        return [name for name, s in self._montages.items() if {*s.electrodes} <= {*electrodes}]

    def _nearest(self, electrodes: Sequence[str]) -> list[str]:
        """The model that finds most of its electrodes, so that its refusal names the rest."""
        found = {n: len({*s.electrodes} & {*electrodes}) for n, s in self._montages.items()}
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


def check_destination(path: Path, inputs: Iterable[str]) -> None:
    """Refuse, before any work, a table that cannot be written or would replace a recording."""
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
