"""The two jobs of the training side, from a cohort's path to their result."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.cli.console import columns, paragraphs
from interictal.errors import InterictalError
from interictal.graph import Arrays, Graph
from interictal.measurement import Measurement
from interictal.scoring import REFERENCE, REFERENCE_DETECTED, run_head
from interictal.verdict import Classes
from interictal_training import export
from interictal_training.card import COLUMNS, figure_rows, model_card, probability_notes, protocol
from interictal_training.cohort import Entry
from interictal_training.cohort.sample import Sample
from interictal_training.config import Config
from interictal_training.evaluation import Evaluation, Target, evaluate, find_target, training_set
from interictal_training.measuring.extraction import Extraction, extract, make_extractor
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import FEWEST_PEOPLE, Fitted, TrainingSet, mean_scores
from interictal_training.preparation import population_entries, prepare

_ADVISED_PEOPLE = 20
_CHECKED = 200  # recordings on which the graph is held against the fit
_MOST_DISAGREEMENT = 1e-4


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
        head, tables = _checked_export(fitted, data, samples)
    if len(data.healthy) < _ADVISED_PEOPLE:
        notes.append(f"only {len(data.healthy)} healthy people: percentiles will be coarse")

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


def _checked_export(
    fitted: Fitted, data: TrainingSet, samples: Sequence[Sample]
) -> tuple[bytes, Arrays]:
    """The head, checked against the fit, and its tables with the reference people's scores."""
    content, own_tables = fitted.export()
    head, tables = Graph(content, "the head graph"), dict(own_tables)
    for sample in samples[:: -(-len(samples) // _CHECKED)]:
        measurement = sample.measurement
        outputs = run_head(head, tables, measurement.features, measurement.live)
        if not (apart := fitted.disagreement(measurement, outputs)) <= _MOST_DISAGREEMENT:
            raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")
    unaided: dict[str, list[Measurement]] = {}
    for sample in samples:
        if sample.entry.subject in data.healthy and sample.detected:
            unaided.setdefault(sample.entry.subject, []).append(sample.detected)
    for name, people in ((REFERENCE, data.healthy), (REFERENCE_DETECTED, unaided)):
        if len(people) >= max(FEWEST_PEOPLE, len(data.healthy) / 2):
            scores = [mean_scores(fitted, subject, own) for subject, own in people.items()]
            tables[name] = np.sort(scores, axis=0)  # so that no row is a person
    return content, tables


def _provenance(
    config: Config, data: TrainingSet, fitted: Fitted, target: Target | None
) -> Provenance:
    classes = None
    if target and fitted.cutoffs:
        prevalence = float(np.mean([unit.positive for unit in data.labelled]))
        classes = Classes(target.positive, target.negative, round(prevalence, 3))
    measurements = [measurement for own in data.healthy.values() for measurement in own]
    default = f"a user's cohort, with {len(data.healthy)} people labelled as healthy."
    return Provenance(
        trained_on=config.card.trained_on or default,
        credit=config.card.credit,
        caution=config.card.caution,
        people=len(data.healthy),
        recordings=len(measurements),
        windows=sum(len(measurement.features) for measurement in measurements),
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
