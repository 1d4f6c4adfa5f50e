"""Train or evaluate a background method, from a cohort's path."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.background.classifier import CUTOFFS
from interictal.bundle.manifest import Classes, Manifest, Provenance
from interictal.errors import InterictalError
from interictal.output.terminal.console import columns, paragraphs
from interictal_training.cohort import CohortEntry
from interictal_training.cohort.hashes import recording_hashes
from interictal_training.commands.preparation import population_entries, prepare, recipe_for
from interictal_training.config import Config
from interictal_training.export.bundle import check_destination, draft_manifest, write_bundle
from interictal_training.export.card import model_card
from interictal_training.fitting import reference
from interictal_training.fitting.trainer import Fitted, TrainingSet
from interictal_training.fitting.training_set import Target, find_target, training_set
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.validation.evaluation import Evaluation, evaluate
from interictal_training.validation.performance import proven_cutoffs
from interictal_training.validation.wording import COLUMNS, figure_rows, probability_notes, protocol


def evaluate_cohort(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[Evaluation, MeasuredCohort]:
    trainer = TRAINERS[config.method]
    config, entries, notes = prepare(config, cohort, trainer.needs_healthy)
    target = find_target(config, entries)
    measured = measure_cohort(recipe_for(config), _needed(config, entries, target), workers)
    with measured.explaining():
        evaluation = evaluate(trainer, config, target, measured.recordings, measured.population)
    return evaluation, measured.noting(notes)


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, MeasuredCohort]:
    """Fit on the healthy people and export. If there are two classes, validate as well."""
    config, entries, notes = prepare(config, cohort, needs_healthy=True)
    trainer = TRAINERS[config.method]
    check_destination(out)
    target = validation = None
    try:
        target = find_target(config, entries)
    except InterictalError as error:
        if config.evaluation.target or config.classifier is not None:
            raise
        if not all(entry.healthy for entry in entries):
            notes.append(f"the model card has no figures: {error}")
    needed = _needed(config, entries, target)
    recipe = recipe_for(config)
    measured = measure_cohort(recipe, needed, workers, "detected")
    recordings = measured.recordings
    try:
        if target:
            validation = evaluate(
                trainer, config, target, recordings, measured.population
            ).to_dict()
    except InterictalError as error:
        if config.classifier is not None:
            raise
        notes.append(f"the model card has no figures: {error}")
    with measured.explaining():
        data = training_set(recordings, target if validation else None, measured.population)
        data.check_healthy()
        fitted = trainer.fit(config.settings, replace(data, classifier=config.classifier))
        export = reference.checked_export(
            config.method, config.settings, fitted, recordings, recipe.waking_only
        )
    provenance = _provenance(config, data, fitted, target)
    provenance = replace(
        provenance,
        findings=provenance.findings + export.findings,
        reference_kinds=export.kinds,
        recording_hashes=recording_hashes(needed),
    )
    if provenance.classes and validation and target:
        export.tables[CUTOFFS], dropped = proven_cutoffs(export.tables[CUTOFFS], validation)
        kinds = {r.kind for r in recordings if r.entry.columns[target.column]}
        provenance = replace(
            provenance, findings=provenance.findings + dropped, validated_kinds=tuple(sorted(kinds))
        )
    notes += reference.notes(len(data.healthy))

    manifest = draft_manifest(config, recipe, provenance, validation)
    card = model_card(manifest, trainer)
    write_bundle(out, manifest, recipe.graph_content, export.head, export.tables, card)
    return manifest, measured.noting(notes)


def _needed(config: Config, entries: list[CohortEntry], target: Target | None) -> list[CohortEntry]:
    """The entries that the method has a use for."""
    if TRAINERS[config.method].uses_population and not config.cohort.population:
        return entries
    used = [e for e in entries if e.healthy or (target and e.columns[target.column])]
    return used + population_entries(config)


def _provenance(
    config: Config, data: TrainingSet, fitted: Fitted, target: Target | None
) -> Provenance:
    classes = None
    if target and fitted.cutoffs:
        prevalence = float(np.mean([person.positive for person in data.labelled]))
        classes = Classes(target.positive, target.negative, round(prevalence, 3))
    default = f"a user's cohort, with {len(data.healthy)} people labelled as healthy."
    return Provenance(
        trained_on=config.card.trained_on or default,
        credit=config.card.credit,
        caution=config.card.caution,
        **data.healthy_counts(),
        findings=fitted.findings,
        classes=classes,
        interictal_version=__version__,
    )


def figures(
    config: Config, cohort: Path, workers: Workers
) -> tuple[dict[str, Any], MeasuredCohort]:
    """The evaluation for JSON, with the figures of the result's own score at the top level."""
    evaluation, measured = evaluate_cohort(config, cohort, workers)
    values = evaluation.to_dict()
    return {**values["variants"][evaluation.variant], **values}, measured


def describe(values: dict[str, Any], caution: str) -> list[str]:
    notes = [*probability_notes(values), ("Protocol", protocol(values))]
    if caution:
        notes.append(("Caution", caution))
    return [*columns([COLUMNS, *figure_rows(values)]), "", *paragraphs(notes, indent="")]
