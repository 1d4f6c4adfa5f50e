"""The commands as functions. A cohort is a table's path, a BIDS folder or a DataFrame.

What a command would print as a warning goes to the logger ``interictal_training``. `jobs`, `cache`
and `scheduler` are the commands' options, and `config` is the path of a TOML file.
"""

import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from interictal.errors import InterictalError, UsageError
from interictal.model import Model, load_model
from interictal.text.table import column_name
from interictal_training.commands.options import (
    config_for,
    evaluation_json,
    workers_for,
    workflows_for,
)
from interictal_training.commands.validate import run_validation
from interictal_training.frozen.features import entries_of, feature_rows

Place = str | os.PathLike[str]
Cohort: TypeAlias = Place | pd.DataFrame

LOG = logging.getLogger("interictal_training")


def train(
    method: str,
    cohort: Cohort,
    out: Place,
    *,
    classifier: Any = None,
    config: Place | None = None,
    also: Sequence[Place] = (),
    population: Place | None = None,
    waking_only: bool = False,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
) -> Model:
    """Fit a method, write its bundle to `out`, and load that.

    `classifier` is any scikit-learn classifier that skl2onnx converts, in place of the method's.
    """
    settings = config_for(
        method,
        _path(config),
        population=None if population is None else os.fspath(population),
        also=[os.fspath(other) for other in also],
        waking_only=waking_only,
        classifier=classifier,
    )
    with _as_path(cohort) as path:
        _, measured = workflows_for(method, "train").train(
            settings, path, Path(out), workers_for(jobs, cache, scheduler)
        )
    _log(measured.skipped, measured.warnings)
    return load_model(Path(out).absolute())


def evaluate(
    method: str,
    cohort: Cohort,
    *,
    classifier: Any = None,
    config: Place | None = None,
    target: str | None = None,
    positive: str | None = None,
    also: Sequence[Place] = (),
    population: Place | None = None,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Cross-validate a method, subject-wise. It returns what ``evaluate --json`` prints."""
    settings = config_for(
        method,
        _path(config),
        population=None if population is None else os.fspath(population),
        also=[os.fspath(other) for other in also],
        target=target,
        positive=positive,
        classifier=classifier,
    )
    with _as_path(cohort) as path:
        values, measured = workflows_for(method, "evaluate").figures(
            settings, path, workers_for(jobs, cache, scheduler)
        )
    _log(measured.skipped, measured.warnings)
    return evaluation_json(values, measured, settings.card.caution)


def validate(
    model: Model | Place,
    cohort: Cohort,
    out: Place | None = None,
    *,
    config: Place | None = None,
    target: str | None = None,
    positive: str | None = None,
    waking_only: bool = False,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Test a frozen model. It returns what ``validate --json`` prints, and `out` gets the page."""
    model = loaded(model)
    settings = config_for(
        model.method, _path(config), waking_only=waking_only, target=target, positive=positive
    )
    with _as_path(cohort) as path:
        validation = run_validation(
            model, settings, path, _path(out), workers_for(jobs, cache, scheduler)
        )
    _log(validation.skipped, validation.warnings)
    return validation.totals


def features(
    cohort: Cohort | Iterable[Place],
    model: Model | Place,
    *,
    waking_only: bool = False,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """A row for each recording of a cohort, or of a list of files. A refused one has its reason."""
    if isinstance(cohort, pd.DataFrame | str | os.PathLike):
        with _as_path(cohort) as path:
            entries = entries_of([path])
    else:
        entries = entries_of(list(map(Path, cohort)))
    workers = workers_for(jobs, cache, scheduler)
    table = pd.DataFrame(feature_rows(loaded(model), entries, workers, waking_only))
    if isinstance(cohort, pd.DataFrame):  # its own columns keep their types, and it its index
        table.index = cohort.index
        own = cohort.rename(columns=lambda name: column_name(str(name)))
        for name in own.columns.intersection(table.columns[: table.columns.get_loc("status")]):
            table[name] = own[name]
    return table


def loaded(model: Model | Place) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def _log(skipped: Iterable[tuple[str, str]], warnings: Iterable[str]) -> None:
    for path, reason in skipped:
        LOG.warning("%s: skipped: %s", path, reason)
    for warning in warnings:
        LOG.warning("%s", warning)


@contextmanager
def _as_path(cohort: Cohort) -> Iterator[Path]:
    """A DataFrame is read as a table is. Its paths count from the working folder."""
    if isinstance(cohort, str | os.PathLike):
        yield Path(cohort)
        return
    if not isinstance(cohort, pd.DataFrame):
        raise UsageError(f"a cohort is a path or a DataFrame, not {type(cohort).__name__}")
    table = cohort.rename(columns=lambda name: column_name(str(name))).convert_dtypes()
    if missing := [name for name in ("recording", "subject") if name not in table]:
        raise UsageError(f"the DataFrame has no column {missing[0]!r}")
    for name in table.columns.intersection(["recording", "events", "baseline"]):
        table[name] = table[name].map(_whole_path, na_action="ignore")
    with tempfile.TemporaryDirectory(prefix="interictal-") as folder:
        path = Path(folder, "cohort.tsv")
        table.to_csv(path, sep="\t", index=False)
        try:
            yield path
        except InterictalError as error:
            error.args = (str(error).replace(str(path), "the DataFrame"),)
            raise


def _whole_path(cell: Any) -> Any:
    return str(Path(cell).absolute()) if cell and isinstance(cell, str | os.PathLike) else cell
