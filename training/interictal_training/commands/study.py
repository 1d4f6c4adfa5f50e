"""From a cohort to a study's folder."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np

from interictal import __version__
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUALNESS, UNUSUALNESS_MEANING
from interictal.errors import InterictalError, UsageError
from interictal.recording.arrays import Floats
from interictal_training.commands.preparation import population_entries, prepare, recipe_for
from interictal_training.config import Config
from interictal_training.fitting.trainer import Fitted
from interictal_training.fitting.training_set import (
    Target,
    check_classes,
    find_target,
    training_set,
)
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.measured import MeasuredRecording, Population
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.study import comparisons, figures, page
from interictal_training.study.overview import cohort_section, pairwise_section, validation_section
from interictal_training.study.plan import Plan, check_groups, make_plan
from interictal_training.study.subgroups import subgroup, with_joined_columns
from interictal_training.study.subjects import Study
from interictal_training.validation.evaluation import evaluate


def run_study(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> MeasuredCohort:
    """Write the study, and return what was measured, with the page's warnings."""
    if config.method not in BACKGROUND_METHODS:
        raise UsageError(f"{config.method} has no study; use evaluate")
    trainer = TRAINERS[config.method]
    config, entries, notes = prepare(config, cohort, trainer.needs_healthy)
    entries, of_subgroup = subgroup(
        with_joined_columns(entries, config.study.by), config.study.where
    )
    plan = make_plan(config, entries)
    page.check_destination(out)
    if config.evaluation.target:
        find_target(config, entries)
    measured = measure_cohort(
        recipe_for(config), entries + population_entries(config), workers, "study"
    ).noting(notes + of_subgroup)
    recordings = measured.recordings
    with measured.explaining():
        for column in plan.by:
            check_groups(column, [recording.entry for recording in recordings])
        target = _target(config, plan, recordings)
        data = training_set(recordings, target, measured.population)
        fitted = trainer.fit(config.settings, replace(data, classifier=config.classifier))

    study, meaning = _study(config, plan, measured, target, fitted)
    subjects = len({recording.entry.subject for recording in recordings})
    intro = [
        f"{len(recordings)} recordings of {subjects} subjects, by {study.label}. After "
        f"{trainer.paper}, with Interictal {__version__}. Research; not a diagnosis.",
        f"The score is the measure {study.measures[0]!r}. {meaning}",
        "The model behind every figure was fitted on this cohort.",
        *fitted.findings,
    ]
    with matplotlib.rc_context(figures.STYLE):
        sections = _sections(study, plan.with_sleep(recordings), measured, target, fitted)
        page.write_study(out, f"Study of {config.method}", intro, sections)
    return replace(measured, warnings=[text for s in sections for text in s.warnings])


def _study(
    config: Config, plan: Plan, measured: MeasuredCohort, target: Target | None, fitted: Fitted
) -> tuple[Study, str]:
    """With the headline as its first measure; and what that means."""
    method = BACKGROUND_METHODS[config.method]
    names, headline = method.variants(config.settings, classified=bool(fitted.cutoffs))
    order = sorted(range(len(names)), key=lambda index: names[index] != headline)
    score_name, meaning = method.score_name, method.meaning
    if headline == UNUSUALNESS:
        score_name, meaning = UNUSUALNESS, UNUSUALNESS_MEANING
    if target and fitted.cutoffs:
        score_name = f"probability of {target.positive[:20]}"
        meaning = "Each subject's probability is from a classifier that was fitted without them."
    study = Study(
        trainer=TRAINERS[config.method],
        config=config,
        recordings=measured.recordings,
        scores=[_scores(config, fitted, recording)[:, order] for recording in measured.recordings],
        measures=[names[index] for index in order],
        score_name=score_name,
        label=plan.by[0],
        classes=(target.positive, target.negative) if target else (),
        cross_validate=partial(_auc, config, target, measured.population) if target else None,
    )
    return study, meaning


def _sections(
    study: Study, plan: Plan, measured: MeasuredCohort, target: Target | None, fitted: Fitted
) -> list[page.Section]:
    sections = [cohort_section(study, plan, measured)]
    sections += [comparisons.group_section(study, column) for column in plan.by]
    if target:
        sections.append(validation_section(study, plan, target, measured.population))
    for column in plan.by:
        if not (target and column == target.column):
            sections.append(pairwise_section(study, column, measured.population))
    sections += TRAINERS[study.config.method].study(study, fitted)
    sections.append(comparisons.covariate_section(study, plan.covariates, plan.log_covariates))
    if plan.time:
        sections.append(comparisons.trend_section(study, plan.time))
    return sections + comparisons.confounder_sections(study, plan.confounders)


def _target(config: Config, plan: Plan, recordings: list[MeasuredRecording]) -> Target | None:
    """The two classes that the method is fitted to tell apart, if there are two."""
    chosen = replace(config.evaluation, target=config.evaluation.target or plan.by[0])
    with suppress(InterictalError):
        target = find_target(replace(config, evaluation=chosen), [s.entry for s in recordings])
        check_classes(target, recordings)
        return target
    return None


def _auc(
    config: Config,
    target: Target,
    population: Population | None,
    recordings: list[MeasuredRecording],
) -> tuple[float, float, float]:
    once = replace(config, evaluation=replace(config.evaluation, repeats=1))
    evaluation = evaluate(TRAINERS[config.method], once, target, recordings, population)
    headline = evaluation.variants[evaluation.variant]
    low, high = headline.auc_ci95
    return headline.auc, low, high


def _scores(config: Config, fitted: Fitted, recording: MeasuredRecording) -> Floats:
    whole = recording.measurement
    parts = [whole]
    if config.study.unit == "window":
        parts = [replace(whole, features=window[None]) for window in whole.features]
    return np.array([fitted.scores(recording.entry.subject, part) for part in parts], dtype=float)
