"""The two jobs of the training side, from a cohort's path to their result."""

from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.cli.console import columns, paragraphs
from interictal.errors import InterictalError
from interictal.verdict import Classes
from interictal_training import export, reference
from interictal_training.card import COLUMNS, figure_rows, model_card, probability_notes, protocol
from interictal_training.cohort import Entry
from interictal_training.config import Config
from interictal_training.evaluation import Evaluation, Target, evaluate, find_target, training_set
from interictal_training.measuring.extraction import Extraction, extract, make_extractor
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import Fitted, TrainingSet
from interictal_training.preparation import population_entries, prepare


def evaluate_cohort(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[Evaluation, Extraction]:
    config, entries, notes = prepare(config, cohort, TRAINERS[config.method].needs_healthy)
    target = find_target(config, entries)
    needed = _needed(config, entries, target)
    extraction = extract(make_extractor(config), needed, workers)
    with extraction.explaining():
        return evaluate(
            config, target, extraction.samples, extraction.population
        ), extraction.noting(notes)


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, Extraction]:
    """Fit on the healthy people and export. If there are two classes, validate as well."""
    config, entries, notes = prepare(config, cohort, needs_healthy=True)
    export.check_destination(out)
    target = validation = None
    try:
        target = find_target(config, entries)
    except InterictalError as error:
        if config.evaluation.target:
            raise
        if not all(entry.healthy for entry in entries):
            notes.append(f"the model card has no figures: {error}")
    needed = _needed(config, entries, target)
    extractor = make_extractor(config)
    extraction = extract(extractor, needed, workers, "detected")
    samples = extraction.samples
    try:
        validation = (
            evaluate(config, target, samples, extraction.population).to_dict() if target else None
        )
    except InterictalError as error:
        notes.append(f"the model card has no figures: {error}")
    with extraction.explaining():
        data = training_set(samples, target if validation else None, extraction.population)
        data.check_healthy()
        fitted = TRAINERS[config.method].fit(config.settings, data)
        head, tables = reference.checked_export(fitted, data.healthy, samples)
    notes += reference.notes(len(data.healthy))

    manifest = Manifest(
        format_version=FORMAT_VERSION,
        name=config.card.name,
        method=config.method,
        provenance=_provenance(config, data, fitted, target),
        validation=validation,
        settings=config.settings,
        files={},
        front_end=extractor.coefficients,
    )
    export.export(out, manifest, extractor.graph.content, head, tables, model_card(manifest))
    return manifest, extraction.noting(notes)


def _needed(config: Config, entries: list[Entry], target: Target | None) -> list[Entry]:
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
        prevalence = float(np.mean([unit.positive for unit in data.labelled]))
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


def figures(config: Config, cohort: Path, workers: Workers) -> tuple[dict[str, Any], Extraction]:
    """The evaluation for JSON, with the figures of the result's own score at the top level."""
    found, extraction = evaluate_cohort(config, cohort, workers)
    values = found.to_dict()
    return {**values["variants"][found.variant], **values}, extraction


def describe(values: dict[str, Any], caution: str) -> list[str]:
    notes = [*probability_notes(values), ("Protocol", protocol(values))]
    notes += [("Caution", caution)] * bool(caution)
    return [*columns([COLUMNS, *figure_rows(values)]), "", *paragraphs(notes, indent="")]
