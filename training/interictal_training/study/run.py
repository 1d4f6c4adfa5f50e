"""From a cohort to a study's folder."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np

from interictal import __version__
from interictal.errors import InterictalError, UsageError
from interictal.methods import METHODS
from interictal.recording.source import Floats
from interictal_training.card import probability_notes, protocol
from interictal_training.classifier.study import calibration_picture, subgroup_table
from interictal_training.cohort.sample import Sample
from interictal_training.config import Config
from interictal_training.evaluation import (
    Target,
    check_classes,
    evaluate,
    find_target,
    training_set,
)
from interictal_training.measuring.extraction import Extraction, extract, make_extractor
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import Fitted, Population
from interictal_training.preparation import population_entries, prepare
from interictal_training.study import comparisons, figures, page
from interictal_training.study.page import Section, Table
from interictal_training.study.plan import Plan, check_groups, make_plan
from interictal_training.study.subjects import BLINKS, DURATION, Study, finite_mean, number


def run_study(config: Config, cohort: Path, out: Path, workers: Workers = Workers()) -> Extraction:
    """Write the study, and return what was measured, with the page's warnings."""
    if config.method not in METHODS:
        raise UsageError(f"{config.method} has no study; use evaluate")
    method, trainer = METHODS[config.method], TRAINERS[config.method]
    config, entries, notes = prepare(config, cohort, trainer.needs_healthy)
    plan = make_plan(config, entries)
    page.check_destination(out)
    if config.evaluation.target:
        find_target(config, entries)
    extraction = extract(
        make_extractor(config), entries + population_entries(config), workers, "study"
    ).noting(notes)
    samples = extraction.samples
    with extraction.explaining():
        for column in plan.by:
            check_groups(column, [sample.entry for sample in samples])
        target = _target(config, plan, samples)
        fitted = trainer.fit(config.settings, training_set(samples, target, extraction.population))

    names, headline = method.variants(config.settings, classified=bool(fitted.cutoffs))
    order = sorted(range(len(names)), key=lambda index: names[index] != headline)
    scores = [_scores(config, fitted, sample)[:, order] for sample in samples]
    classes = (target.positive, target.negative) if target else ()
    measures = [names[index] for index in order]
    score_name, meaning = method.score_name, method.meaning
    if target and fitted.cutoffs:
        score_name = f"probability of {target.positive[:20]}"
        meaning = "Each subject's probability is from a classifier that was fitted without them."
    study = Study(config, samples, scores, measures, score_name, plan.by[0], classes)
    if target:
        study = replace(study, cross_validate=partial(_auc, config, target, extraction.population))
    with matplotlib.rc_context(figures.STYLE):
        sections = [
            _cohort_section(study, plan, extraction),
            *(comparisons.group_section(study, column) for column in plan.by),
            *([_validation_section(study, plan, target, extraction.population)] if target else []),
            *trainer.study(study, fitted),
            comparisons.covariate_section(study, plan.covariates, plan.log_covariates),
            *([comparisons.trend_section(study, plan.time)] if plan.time else []),
            *comparisons.confounder_sections(study, plan.confounders),
        ]
        subjects = len({sample.entry.subject for sample in samples})
        intro = [
            f"{len(samples)} recordings of {subjects} subjects, by {study.label}. After "
            f"{trainer.paper}, with Interictal {__version__}. Research; not a diagnosis.",
            f"The score is the measure {headline!r}. {meaning}",
            "The model behind every figure was fitted on this cohort.",
            *fitted.findings,
        ]
        page.write_study(out, f"Study of {config.method}", intro, sections)
    return replace(extraction, warnings=[text for s in sections for text in s.warnings])


def _target(config: Config, plan: Plan, samples: list[Sample]) -> Target | None:
    """The two classes that the method is fitted to tell apart, if there are two."""
    chosen = replace(config.evaluation, target=config.evaluation.target or plan.by[0])
    with suppress(InterictalError):
        target = find_target(replace(config, evaluation=chosen), [s.entry for s in samples])
        check_classes(target, samples)
        return target
    return None


def _auc(
    config: Config, target: Target, population: Population | None, samples: list[Sample]
) -> tuple[float, float, float]:
    once = replace(config, evaluation=replace(config.evaluation, repeats=1))
    found = evaluate(once, target, samples, population)
    return found.variants[found.variant].auc, *found.variants[found.variant].auc_ci95


def _scores(config: Config, fitted: Fitted, sample: Sample) -> Floats:
    whole = sample.measurement
    parts = [whole]
    if config.study.unit == "window":
        parts = [replace(whole, features=window[None]) for window in whole.features]
    return np.array([fitted.scores(sample.entry.subject, part) for part in parts], dtype=float)


def _cohort_section(study: Study, plan: Plan, extraction: Extraction) -> Section:
    config = study.config
    section = Section("Cohort", warnings=[*extraction.warnings])
    section.warnings += [config.card.caution] * bool(config.card.caution)
    if config.study.unit == "window":
        section.warnings.append(
            "Groups are compared by window, as Varatharajah et al. 2021 did. One person's windows "
            "are not independent, so these p-values and intervals overstate the evidence."
        )
    else:
        section.parts.append(
            "The subject is the unit of every test; several recordings are averaged."
        )
    for variant in TRAINERS[config.method].searched if study.classes else ():
        section.parts.append(
            f"The measure {variant!r} is chosen to separate the classes in these same data, so its "
            "p-values and ROC curves are optimistic. The cross-validated figures are not."
        )
    columns = [*plan.by, *plan.covariates, *plan.log_covariates, *plan.confounders]
    cells = {column: study.values(column) for column in columns}
    rows = [
        {
            "subject": sample.entry.subject,
            **{
                c: number(v[i]) if c in (DURATION, BLINKS) else v[i] or None
                for c, v in cells.items()
            },
            "segments": sample.measurement.origin,
            "windows": len(sample.measurement.features),
            **dict(zip(study.measures, finite_mean(study.scores[i]).tolist(), strict=True)),
        }
        for i, sample in enumerate(study.samples)
    ]
    skipped = [{"recording": Path(path).name, "reason": why} for path, why in extraction.skipped]
    section.parts += [
        Table("scores", "Every recording's scores.", rows, hidden=True),
        Table("skipped", "Recordings that could not be measured, and were skipped.", skipped),
    ]
    return section


def _validation_section(
    study: Study, plan: Plan, target: Target, population: Population | None
) -> Section:
    config = study.config
    repeats = config.evaluation.repeats or max(1, TRAINERS[config.method].repeats // 2)
    quick = replace(config, evaluation=replace(config.evaluation, repeats=repeats))
    try:
        result = evaluate(quick, target, study.samples, population)
    except InterictalError as error:
        return Section("Cross-validation", [f"Not possible: {error}."])
    evaluation, rows = result.to_dict(), []
    for name, found in evaluation["variants"].items():
        low, high = found.pop("auc_ci95")
        rows.append(
            {"measure": name, "auc": found["auc"], "auc_low": low, "auc_high": high, **found}
        )
    table = Table("cross-validation", "Performance on subjects left out, with 95% intervals.", rows)
    section = Section("Cross-validation", [protocol(evaluation), table])
    if result.predictions:
        levels = {column: study.levels(column) for column in (*plan.by[1:], *plan.confounders)}
        section.parts += [f"{heading}: {text}" for heading, text in probability_notes(evaluation)]
        section.parts += [
            calibration_picture(result.predictions),
            subgroup_table(study, result.predictions, levels),
        ]
    return section
