"""Test a frozen background model: against the cohort's classes, and on its healthy people."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from interictal.errors import InterictalError, counted, listed
from interictal.model import Model, bundle_of
from interictal_training.cohort import CohortEntry
from interictal_training.config import Config
from interictal_training.fitting.training_set import Target, find_target
from interictal_training.frozen.figures import Figures
from interictal_training.frozen.people import Person, people_in, scores_of
from interictal_training.frozen.validation import FEWEST_PUBLISHED, Validation, share_in_words
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.recipe import recipe_of
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.study import comparisons
from interictal_training.study import figures as drawing
from interictal_training.study.classifier import calibration_picture
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.plan import make_plan
from interictal_training.study.subjects import Study
from interictal_training.validation import performance
from interictal_training.validation.wording import probability_notes

_AGAINST_HEALTHY = "health"
_AGES = {"under 18": 18, "18 to 39": 40, "40 to 59": 60, "60 or more": 200}


def test(model: Model, config: Config, entries: list[CohortEntry], workers: Workers) -> Validation:
    bundle = bundle_of(model)
    entries, target, warnings = _with_target(config, entries)
    recipe = replace(recipe_of(bundle), waking_only=config.cohort.waking_only)
    measured = measure_cohort(recipe, entries, workers, "validation")
    figures = Figures(bundle, target)
    people = people_in(bundle, measured.recordings, target.column if target else "")
    skipped = {path for path, _ in measured.skipped}
    refused = [entry for entry in entries if str(entry.path) in skipped]

    variants, subgroups = figures.variants(people), _subgroups(figures, people, refused)
    everyone = [replace(person, withheld=False) for person in people]
    predictions = figures.predictions([person for person in people if not person.withheld])
    confounders = _confounders(model, config, figures, measured, target) if target else None
    warnings += [*_doubts(model, measured, target), *(confounders.warnings if confounders else ())]
    labelled, _ = figures.labelled(people)
    withheld = sum(person.withheld for person in people)
    totals = {
        **variants[figures.headline],
        "target": target and target.column,
        "positive": target and target.positive,
        "subjects": dict(Counter(p.entry.columns[target.column] for p in labelled if target)),
        "reference_people": bundle.manifest.provenance.people,
        "folds": 0,
        "repeats": 0,
        "variant": figures.headline,
        "variants": variants,
        "categories": predictions
        and asdict(performance.categories(predictions))
        | {"withheld": round(withheld / len(people), 4)},
        "calibration": predictions and asdict(performance.calibration(predictions)),
        "people_withheld": withheld,
        "with_the_withheld": figures.auc(everyone) if withheld else None,
        "healthy_outside": figures.healthy_outside(people),
        "yardstick": figures.yardstick(people),
        "subgroups": [row for row in subgroups if row["people"] >= FEWEST_PUBLISHED],
        "warnings": warnings,
    }
    pictures = [_roc(figures, people), predictions and calibration_picture(predictions)]
    sections = [
        Section("Performance", [part for part in pictures if part]),
        Section(
            "By site, age and sex",
            [_subgroup_table(subgroups) if subgroups else "The cohort has no such column."],
        ),
        *([replace(confounders, warnings=[])] if confounders else []),
    ]
    of_files = [text for text in measured.warnings if "enters no reference" not in text]
    return Validation(totals, _summary(totals, len(refused)), sections, measured.skipped, of_files)


def _with_target(
    config: Config, entries: list[CohortEntry]
) -> tuple[list[CohortEntry], Target | None, list[str]]:
    """With more than two groups, the healthy people are told from all the others."""
    try:
        return entries, find_target(config, entries), []
    except InterictalError as error:
        if config.evaluation.target or config.evaluation.positive:
            raise
        why = str(error)
    others = sorted({entry.group for entry in entries if not entry.healthy} - {""})
    if len(others) < 2 or not any(entry.healthy for entry in entries):
        return entries, None, [f"there is no AUC, since {why}"]
    labels = {True: "healthy", False: "not healthy"}
    entries = [
        replace(e, columns=e.columns | {_AGAINST_HEALTHY: labels[e.healthy] if e.group else ""})
        for e in entries
    ]
    target = Target(_AGAINST_HEALTHY, labels[False], labels[True], patients=True)
    return entries, target, [f"the groups {listed(others)} count together, against the healthy"]


def _doubts(model: Model, measured: MeasuredCohort, target: Target | None) -> list[str]:
    provenance, doubts = bundle_of(model).manifest.provenance, []
    kinds = sorted({recording.kind for recording in measured.recordings})
    if unlike := [k for k in kinds if not (provenance.ranks(k) and provenance.classifies(k))]:
        doubts.append(
            f"the model is not known to suit recordings made with {listed(unlike)}, so score gives "
            "them no percentile or category; here they are tested all the same"
        )
    if (
        target
        and provenance.classes
        and provenance.classes.positive not in (target.positive, target.negative)
    ):
        doubts.append(
            f"the model gives the probability of {provenance.classes.positive}, and "
            f"{target.positive} is taken to stand for that"
        )
    elif target and not provenance.classes and not target.patients:
        doubts.append(
            f"the model has not learned these classes; {target.positive} is taken for the patients"
        )
    if lines := sum(
        bool(r.measurement.details.get("interference_hz")) for r in measured.recordings
    ):
        doubts.append(f"narrow interference may move the score of {counted(lines, 'recording')}")
    return doubts


def _confounders(
    model: Model, config: Config, figures: Figures, measured: MeasuredCohort, target: Target
) -> Section | None:
    recordings = measured.recordings
    config = replace(config, study=replace(config.study, by=(target.column,), unit="subject"))
    try:
        plan = make_plan(config, [recording.entry for recording in recordings])
    except InterictalError:  # too few were measured to compare them
        return None
    study = Study(
        trainer=TRAINERS[model.method],
        config=config,
        recordings=recordings,
        scores=[scores_of(bundle_of(model), r)[None, [figures.column]] for r in recordings],
        measures=["score"],
        score_name="score",
        label=target.column,
        classes=(target.positive, target.negative),
    )
    return comparisons.confounder_sections(study, plan.with_sleep(recordings).confounders)[0]


def _levels(entry: CohortEntry) -> dict[str, str]:
    years, columns = entry.options.age, entry.columns
    return {
        "site": columns.get("site", ""),
        "age": "" if years is None else next(name for name, end in _AGES.items() if years < end),
        "sex": columns.get("sex") or columns.get("gender", ""),
    }


def _subgroups(
    figures: Figures, people: Sequence[Person], refused: Sequence[CohortEntry]
) -> list[dict[str, Any]]:
    entries, rows = [*(person.entry for person in people), *refused], []
    for column in ("site", "age", "sex"):
        levels = {_levels(entry)[column] for entry in entries} - {""}
        for level in [x for x in _AGES if x in levels] if column == "age" else sorted(levels):
            members = [person for person in people if _levels(person.entry)[column] == level]
            predictions = figures.predictions([person for person in members if not person.withheld])
            rows.append(
                {
                    "column": column,
                    "level": level,
                    "people": len({e.subject for e in entries if _levels(e)[column] == level}),
                    "recordings_refused": sum(_levels(entry)[column] == level for entry in refused),
                    "people_withheld": sum(person.withheld for person in members),
                    **figures.auc(members),
                    "brier": predictions and performance.calibration(predictions).brier,
                    "healthy_outside": figures.healthy_outside(members),
                }
            )
    return rows


def _subgroup_table(subgroups: Sequence[dict[str, Any]]) -> Table:
    rows = [
        {key: value for key, value in row.items() if key != "auc_ci95"}
        | {"auc": _auc_in_words(row), "healthy_outside": share_in_words(row["healthy_outside"])}
        for row in subgroups
    ]
    return Table("subgroups", "The same figures, with 95% intervals.", rows)


def _auc_in_words(figures: dict[str, Any] | None) -> str:
    if not figures or figures["auc"] is None:
        return "too few people"
    return "{:.2f} ({:.2f} to {:.2f})".format(figures["auc"], *figures["auc_ci95"])


def _roc(figures: Figures, people: Sequence[Person]) -> Picture | None:
    answered = [p for p in people if not p.withheld and np.isfinite(p.scores[figures.column])]
    labelled, positive = figures.labelled(answered)
    if min(positive.sum(), (~positive).sum()) < 2:
        return None
    values = figures.sign() * np.array([person.scores[figures.column] for person in labelled])
    figure, (axes,) = drawing.panels(1, 1, (4.4, 3.8))
    drawing.roc(axes, values[~positive], values[positive], figures.headline)
    return Picture("roc", "In the model's own direction, with a 95% bootstrap band.", figure)


def _summary(totals: dict[str, Any], refused: int) -> list[tuple[str, str]]:
    outside, lines = totals["healthy_outside"], []
    if totals["target"]:
        classes = " and ".join(f"{count} {name}" for name, count in totals["subjects"].items())
        lines += [
            ("AUC", f"{_auc_in_words(totals)}, for {totals['positive']}, among {classes}"),
            (
                "Yardstick",
                f"{_auc_in_words(totals['yardstick'])}, for a logistic regression on the shares "
                "of five bands. Unlike the model, it is cross-validated on this cohort",
            ),
            *probability_notes(totals),
        ]
    expected = f"{outside['expected']:.0%} are expected"
    lines.append(("Healthy", f"outside the usual range: {share_in_words(outside)}; {expected}"))
    unanswered = counted(refused, "recording")
    if totals["people_withheld"]:
        unanswered += (
            f". The probability is withheld from {totals['people_withheld']} of the other people, "
            "who are in no figure of the model's above. With them the AUC is "
            + _auc_in_words(totals["with_the_withheld"])
        )
    return [*lines, ("Refused", unanswered)]
