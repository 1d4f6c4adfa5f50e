"""The two jobs of the training side, from a cohort's path to their result."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from interictal import __version__
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.errors import InterictalError, listed
from interictal.graph import Arrays, Graph
from interictal.scoring import REFERENCE, REFERENCE_DETECTED, run_head
from interictal_training import export
from interictal_training.cohort import Entry, read_cohort
from interictal_training.config import Config
from interictal_training.evaluation import Evaluation, evaluate, find_target
from interictal_training.extraction import Extraction, Progress, Sample, extract, make_extractor
from interictal_training.methods import TRAINERS
from interictal_training.reference import FEWEST_PEOPLE, Reference, healthy_people

_ADVISED_PEOPLE = 20
_MOST_DISAGREEMENT = 1e-4


def evaluate_cohort(
    config: Config, cohort: Path, progress: Progress = iter
) -> tuple[Evaluation, Extraction]:
    entries = _entries(config, cohort)
    target = find_target(config, entries)
    needed = [entry for entry in entries if entry.healthy or entry.columns[target.column]]
    extraction = extract(make_extractor(config), needed, progress)
    with extraction.explaining():
        return evaluate(config, _head(config), target, extraction.samples), extraction


def train(
    config: Config, cohort: Path, out: Path, progress: Progress = iter
) -> tuple[Manifest, Extraction]:
    """Fit on the healthy people and export. If there are two classes, validate as well."""
    entries = _entries(config, cohort)
    export.check_destination(out)
    target, validation, notes = None, None, []
    try:
        target = find_target(config, entries)
    except InterictalError as error:
        if config.evaluation.target:
            raise
        if not all(entry.healthy for entry in entries):
            notes.append(f"the model card has no figures: {error}")
    needed = [e for e in entries if e.healthy or (target and e.columns[target.column])]
    extractor, head = make_extractor(config), _head(config)
    extraction = extract(extractor, needed, progress, for_export=True)
    people = healthy_people(extraction.samples)
    with extraction.explaining():
        tables = _fit(config, head, people)
    try:
        validation = asdict(evaluate(config, head, target, extraction.samples)) if target else None
    except InterictalError as error:
        notes.append(f"the model card has no figures: {error}")
    if len(people) < _ADVISED_PEOPLE:
        notes.append(f"only {len(people)} healthy people: percentiles will be coarse")

    manifest = Manifest(
        format_version=FORMAT_VERSION,
        name=config.card.name,
        method=config.method,
        provenance=_provenance(config, people),
        validation=validation,
        settings=config.settings,
        files={},
        front_end=extractor.coefficients,
    )
    export.export(out, manifest, extractor.graph.content, head.content, tables)
    return manifest, replace(extraction, warnings=extraction.warnings + notes)


def _entries(config: Config, cohort: Path) -> list[Entry]:
    entries = read_cohort(cohort, config.cohort)
    if (healthy := len({entry.subject for entry in entries if entry.healthy})) < FEWEST_PEOPLE:
        groups = sorted({entry.group for entry in entries} - {""})
        raise InterictalError(
            f"{cohort}: too few healthy people: {healthy}, and {FEWEST_PEOPLE} are needed. The "
            f"groups are {listed(groups)}; {listed(config.cohort.healthy)} count as healthy "
            "unless [cohort] healthy in --config names others"
        )
    return entries


def _head(config: Config) -> Graph:
    return Graph(TRAINERS[config.method].head_graph(config.settings), "the head graph")


def _fit(config: Config, head: Graph, people: dict[str, list[Sample]]) -> Arrays:
    """The method's tables, checked against its graph, and the reference people's scores."""
    reference = Reference(config, head, people)
    tables = dict(reference.tables())
    for samples in people.values():
        measurement = samples[0].measurement
        outputs = run_head(head, tables, measurement.features, measurement.live)
        apart = TRAINERS[config.method].disagreement(tables, measurement, outputs)
        if not apart <= _MOST_DISAGREEMENT:
            raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")
    as_marked = {who: [s.measurement for s in own] for who, own in people.items()}
    unaided = {who: [s.detected for s in own if s.detected] for who, own in people.items()}
    for name, recordings in ((REFERENCE, as_marked), (REFERENCE_DETECTED, unaided)):
        scores = [reference.scores(who, own) for who, own in recordings.items() if own]
        if len(scores) >= max(FEWEST_PEOPLE, len(people) / 2):
            tables[name] = np.sort(scores, axis=0)  # so that no row is a person
    return tables


def _provenance(config: Config, people: dict[str, list[Sample]]) -> Provenance:
    samples: Sequence[Sample] = [sample for own in people.values() for sample in own]
    default = f"{len(people)} people whom the user's cohort labels as healthy."
    return Provenance(
        trained_on=config.card.trained_on or default,
        credit=config.card.credit,
        caution=config.card.caution,
        people=len(people),
        recordings=len(samples),
        windows=sum(len(sample.measurement.features) for sample in samples),
        interictal_version=__version__,
    )
