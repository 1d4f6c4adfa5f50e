"""The sections of a study on the cohort itself, and on cross-validation."""

from dataclasses import replace
from pathlib import Path

from interictal.errors import InterictalError
from interictal_training.fitting.averaging import finite_mean
from interictal_training.fitting.training_set import Target
from interictal_training.measuring.cohort import MeasuredCohort
from interictal_training.measuring.measured import Population
from interictal_training.study.classifier import calibration_picture, subgroup_table
from interictal_training.study.page import Section, Table
from interictal_training.study.plan import Plan
from interictal_training.study.subjects import BLINKS, DURATION, Study, number
from interictal_training.validation.evaluation import evaluate
from interictal_training.validation.wording import probability_notes, protocol


def cohort_section(study: Study, plan: Plan, measured: MeasuredCohort) -> Section:
    config = study.config
    section = Section("Cohort", warnings=[*measured.warnings])
    if config.card.caution:
        section.warnings.append(config.card.caution)
    if config.study.unit == "window":
        section.warnings.append(
            "Groups are compared by window, as Varatharajah et al. 2021 did. One person's windows "
            "are not independent, so these p-values and intervals overstate the evidence."
        )
    else:
        section.parts.append(
            "The subject is the unit of every test; several recordings are averaged."
        )
    for variant in study.trainer.searched if study.classes else ():
        section.parts.append(
            f"The measure {variant!r} is chosen to separate the classes in these same data, so its "
            "p-values and ROC curves are optimistic. The cross-validated figures are not."
        )
    columns = [*plan.by, *plan.covariates, *plan.log_covariates, *plan.confounders]
    cells = {column: study.values(column) for column in columns}
    rows = [
        {
            "subject": recording.entry.subject,
            **{
                c: number(v[i]) if c in (DURATION, BLINKS) else v[i] or None
                for c, v in cells.items()
            },
            "segments": recording.measurement.origin,
            "windows": len(recording.measurement.features),
            **dict(zip(study.measures, finite_mean(study.scores[i]).tolist(), strict=True)),
        }
        for i, recording in enumerate(study.recordings)
    ]
    skipped = [{"recording": Path(path).name, "reason": why} for path, why in measured.skipped]
    section.parts += [
        Table("scores", "Every recording's scores.", rows, hidden=True),
        Table("skipped", "Recordings that could not be measured, and were skipped.", skipped),
    ]
    return section


def validation_section(
    study: Study, plan: Plan, target: Target, population: Population | None
) -> Section:
    config = study.config
    repeats = config.evaluation.repeats or max(1, study.trainer.repeats // 2)
    quick = replace(config, evaluation=replace(config.evaluation, repeats=repeats))
    try:
        result = evaluate(study.trainer, quick, target, study.recordings, population)
    except InterictalError as error:
        return Section("Cross-validation", [f"Not possible: {error}."])
    evaluation, rows = result.to_dict(), []
    for name, figures in evaluation["variants"].items():
        low, high = figures.pop("auc_ci95")
        rows.append(
            {"measure": name, "auc": figures["auc"], "auc_low": low, "auc_high": high, **figures}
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
