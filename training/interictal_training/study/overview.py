"""The sections of a study on the cohort itself, and on cross-validation."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from interictal.errors import InterictalError
from interictal_training.fitting.averaging import finite_mean
from interictal_training.fitting.training_set import Target
from interictal_training.measuring.cohort import MeasuredCohort
from interictal_training.measuring.measured import MeasuredRecording, Population
from interictal_training.study import figures as drawing
from interictal_training.study.classifier import calibration_picture, subgroup_table
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.plan import Plan
from interictal_training.study.subjects import ASLEEP, BLINKS, DURATION, Study, number
from interictal_training.validation.evaluation import Evaluation, evaluate
from interictal_training.validation.wording import probability_notes, protocol

_MOST_PAIRS, _MOST_FOLDS_SHOWN = 6, 25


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
                c: number(v[i]) if c in (DURATION, BLINKS, ASLEEP) else v[i] or None
                for c, v in cells.items()
            },
            "segments": recording.measurement.origin,
            "windows": len(recording.measurement.features),
            **dict(zip(study.measures, finite_mean(study.scores[i]).tolist(), strict=True)),
            "recording": recording.entry.cells.get("recording", recording.entry.path.name),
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
    folds = [
        {"repeat": number // result.folds + 1, "fold": number % result.folds + 1, **figures}
        for number, figures in enumerate(result.by_fold)
    ]
    caption = "The score in each fold. Its threshold is from that fold's training subjects."
    parts: list[str | Table] = [
        protocol(evaluation),
        table,
        Table("folds", caption, folds, len(folds) > _MOST_FOLDS_SHOWN),
    ]
    section = Section("Cross-validation", [*parts, _curves(result)])
    if result.predictions:
        levels = {column: study.levels(column) for column in (*plan.by[1:], *plan.confounders)}
        section.parts += [f"{heading}: {text}" for heading, text in probability_notes(evaluation)]
        section.parts += [
            calibration_picture(result.predictions),
            subgroup_table(study, result.predictions, levels),
        ]
    return section


def _curves(evaluation: Evaluation) -> Picture:
    figure, (axes,) = drawing.panels(1, 1, (4.8, 4.2))
    for index, (name, (false_rate, mean, deviation)) in enumerate(
        list(evaluation.curves.items())[:4]
    ):
        style = drawing.line(index)
        label = f"{name}: AUC {evaluation.variants[name].auc:.2f}"
        axes.plot([0, *false_rate], [0, *mean], label=label, **style)
        if name == evaluation.variant:
            band = np.clip([mean - deviation, mean + deviation], 0, 1)
            axes.fill_between(false_rate, *band, color=style["color"], alpha=0.15, linewidth=0)
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.6)
    axes.set(xlabel="false positive rate", ylabel="true positive rate", xlim=(0, 1), ylim=(0, 1.01))
    axes.legend(loc="lower right", fontsize=8)
    caption = "ROC curves on subjects left out: the mean of the folds, and one SD for the score."
    return Picture("cross-validated roc", caption, figure)


def pairwise_section(study: Study, column: str, population: Population | None) -> Section:
    """Each pair of a column's groups is told apart on its own, as in Wagh et al."""
    section, rows = (
        Section(f"Cross-validation of each pair of groups by {column}"),
        list[dict[str, Any]](),
    )
    config, cells = study.config, study.values(column)
    pairs = list(combinations(study.members(cells), 2))
    if len(pairs) > _MOST_PAIRS:
        section.parts.append(f"These are the first {_MOST_PAIRS} of {len(pairs)} pairs.")
    once = replace(
        config, evaluation=replace(config.evaluation, repeats=config.evaluation.repeats or 1)
    )
    for first, second in pairs[:_MOST_PAIRS]:
        healthy = {r.entry.columns[column] for r in study.recordings if r.entry.healthy}
        positive, negative = (first, second) if second in healthy else (second, first)
        target = Target(column, positive, negative, patients=healthy == {negative})
        # Everyone else loses their label, but still serves the parts of the fit that need none.
        recordings = [
            r if cell in (first, second) else _unlabelled(r, column)
            for r, cell in zip(study.recordings, cells, strict=True)
        ]
        try:
            result = evaluate(study.trainer, once, target, recordings, population)
        except InterictalError as error:
            section.parts.append(f"{positive} against {negative} is not possible: {error}.")
            continue
        figures = result.variants[result.variant]
        low, high = figures.auc_ci95
        pair = {"positive": positive, "negative": negative, "measure": result.variant}
        rows.append(pair | {"auc": figures.auc, "auc_low": low, "auc_high": high})
    name = "pairs of groups" if column == study.label else f"{column} pairs of groups"
    section.parts.append(Table(name, "AUCs on subjects left out, with 95% intervals.", rows))
    return section


def _unlabelled(recording: MeasuredRecording, column: str) -> MeasuredRecording:
    entry = replace(recording.entry, columns=recording.entry.columns | {column: ""})
    return replace(recording, entry=entry)
