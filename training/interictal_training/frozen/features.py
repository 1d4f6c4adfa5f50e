"""A row for each recording, with every named feature of a background model."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from interictal import atomic
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.methods.alpha_normality import AlphaNormality
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.errors import InterictalError, RefusalError, UsageError
from interictal.model import Model, bundle_of
from interictal.output.csv_table import defuse
from interictal.readers import ReadOptions
from interictal.readers.folders import each_recording, find_recordings, is_recording
from interictal.recording import Recording
from interictal_training.cohort import CohortEntry, read_cohort
from interictal_training.config import CohortConfig
from interictal_training.measuring.job import MeasuringJob
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.measuring.recipe import recipe_of
from interictal_training.measuring.workers import Workers

Row = dict[str, Any]

_AS_IN_THE_FILE = ReadOptions()
_OF_RESULT = ("status", "reason", "seconds_used", "score", "percentile")
_IDENTIFYING = r"(patient|first|last|sur|full|given|family)?_?name|.*birth.*|dob"


def lone_entry(path: Path, recording: Recording | None = None) -> CohortEntry:
    return CohortEntry(path, str(path), "", False, {}, ReadOptions(), recording=recording)


def entries_of(paths: Iterable[Path], options: ReadOptions = _AS_IN_THE_FILE) -> list[CohortEntry]:
    """Each path is a cohort, a recording, or a folder of recordings. `options` are for those."""
    entries = []
    for path in paths:
        is_table = path.suffix.lower() in (".tsv", ".csv", ".txt") and not is_recording(
            path, options.channels
        )
        if is_table or (path / "cohort.tsv").is_file() or (path / "participants.tsv").is_file():
            entries += read_cohort(path, CohortConfig(), needs_group=False)
            continue
        files = find_recordings(path) if path.is_dir() else [path]
        if not files:
            raise InterictalError(f"{path}: this folder holds no recordings")
        entries += [
            replace(lone_entry(x), options=options) for f in files for x in each_recording(f)
        ]
    return entries


def feature_names(model: Model) -> list[str]:
    """What the method's classifier sees. Without one, what it measures in each channel."""
    if model.method not in BACKGROUND_METHODS:
        raise UsageError(
            f"{model.name} has no features of a whole recording; use screen or detect for it"
        )
    settings, method = bundle_of(model).settings, BACKGROUND_METHODS[model.method]
    if names := method.feature_names(settings):
        return names
    measures = [method.score_name]
    if model.method == AlphaNormality.name:
        measures += [f"{band.replace('_', ' ')} share" for band in settings.method.bands_hz]
    variants = [f"{method.score_name}, {name}" for name in method.variants(settings, False)[0]]
    return variants + [f"{x}, {channel}" for x in measures for channel in settings.signal.channels]


def feature_rows(
    model: Model, entries: Sequence[CohortEntry], workers: Workers, waking_only: bool = False
) -> Iterator[Row]:
    """In order, as they are measured. All have the same keys, with NaN for what is not known."""
    names, scorer = feature_names(model), Scorer(bundle_of(model))
    recipe = replace(recipe_of(scorer.bundle), waking_only=waking_only)
    given = dict.fromkeys(name for entry in entries for name in entry.cells)
    columns = {
        name: f"cohort_{name}" if name in (*_OF_RESULT, *names) else name
        for name in given
        if name != "recording" and not re.fullmatch(_IDENTIFYING, name)
    }
    blank = dict.fromkeys((*_OF_RESULT, *names), math.nan)
    for entry, measured in workers.run(MeasuringJob(recipe, None, workers.cache_folder), entries):
        row: Row = {"recording": entry.cells.get("recording", str(entry.path))}
        row |= {heading: entry.cells.get(name, "") for name, heading in columns.items()}
        yield row | blank | _measured(scorer, names, measured)


def write_rows(path: Path, rows: Iterable[Row]) -> list[Row]:
    """Returns those that were refused."""
    text, refused = io.StringIO(), []
    writer = csv.writer(text, delimiter="," if path.suffix == ".csv" else "\t", lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(map(defuse, row))
        writer.writerow(map(_cell, row.values()))
        if row["status"] != "ok":
            refused.append(row)
    atomic.write_file(path, text.getvalue().encode("utf-8", "backslashreplace"))
    return refused


def _cell(value: str | float) -> object:
    if isinstance(value, float):
        return "n/a" if math.isnan(value) else f"{value:.7g}"
    return value if re.fullmatch(r"-\d+(\.\d+)?", value) else defuse(value) or "n/a"


def _measured(scorer: Scorer, names: list[str], measured: MeasuredRecording | str) -> Row:
    if isinstance(measured, str):
        return {"status": "refused", "reason": measured}
    try:
        result = scorer.result(measured.measurement, measured.kind, measured.age_years)
    except RefusalError as error:
        return {"status": "refused", "reason": f"the method {error}"}
    return {
        "status": "ok",
        "reason": result.reason or "",
        "seconds_used": float(result.seconds_used),
        "score": math.nan if result.score is None else result.score,
        "percentile": math.nan if result.percentile is None else result.percentile,
        **dict(zip(names, _values(scorer.bundle, measured), strict=True)),
    }


def _values(bundle: Bundle, measured: MeasuredRecording) -> list[float]:
    working = measured.measurement.working
    outputs = bundle.outputs(measured.measurement.features, working)
    if "values" in outputs:
        return outputs["values"].tolist()
    by_channel = [outputs["channel_scores"], *outputs.get("fractions", np.empty((0, 0))).T]
    return [*outputs["scores"].tolist(), *np.where(working, by_channel, np.nan).ravel().tolist()]
