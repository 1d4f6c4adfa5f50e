"""The options that the commands and the functions share. This imports no training library."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interictal.errors import UsageError
from interictal.extras import require

if TYPE_CHECKING:
    from interictal_training.config import Config
    from interictal_training.measuring.workers import Workers


def workers_for(jobs: int | None, cache: bool, scheduler: str | None) -> "Workers":
    from interictal_training.measuring.cache import default_folder
    from interictal_training.measuring.workers import Workers

    if jobs is not None and jobs < 1:
        raise UsageError(f"jobs must be 1 or more, or None for every core, not {jobs}")
    return Workers(jobs, default_folder() if cache else None, scheduler)


def workflows_for(method: str, command: str) -> Any:
    """The module that has `train`, `figures` and `describe` for this kind of method."""
    from interictal.screen import SCREENS
    from interictal.seizures import DETECTORS

    kind = "background"
    if method in DETECTORS:
        kind = "detector"
    elif method in SCREENS:
        kind = "screen"
    return require(f"interictal_training.commands.{kind}", "train", command)


def config_for(
    method: str,
    path: Path | None,
    *,
    population: str | None = None,
    also: Sequence[str] | None = None,
    waking_only: bool = False,
    target: str | None = None,
    positive: str | None = None,
    classifier: Any = None,
) -> "Config":
    """The file's settings, with the options laid over them."""
    from interictal_training.config import read_config

    config = read_config(method, path)
    cohort = replace(
        config.cohort,
        population=population or config.cohort.population,
        also=(*config.cohort.also, *(also or ())),
        waking_only=waking_only or config.cohort.waking_only,
    )
    evaluation = config.evaluation
    if target or positive:
        evaluation = replace(evaluation, target=target or evaluation.target, positive=positive)
    config = replace(config, cohort=cohort, evaluation=evaluation)
    return config if classifier is None else config.with_classifier(classifier)


def evaluation_json(values: dict[str, Any], measured: Any, caution: str) -> dict[str, Any]:
    skipped = [{"recording": path, "reason": reason} for path, reason in measured.skipped]
    warnings = [*measured.warnings, *filter(None, [caution])]
    return {"schema": 1, **values, "skipped": skipped, "warnings": warnings}
