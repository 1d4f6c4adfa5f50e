"""Give a bundle a site's own healthy reference, and change nothing else that it has learned."""

from dataclasses import replace
from pathlib import Path

from interictal import __version__
from interictal.bundle.load import open_bundle
from interictal.bundle.manifest import FORMAT_VERSION, Manifest
from interictal.bundle.shipped import locate
from interictal.errors import UsageError
from interictal.graph import Arrays
from interictal.measurement import Measurement
from interictal.recording.source import Floats
from interictal.scoring import Scorer, run_head
from interictal_training import export, reference
from interictal_training.card import model_card
from interictal_training.config import read_config
from interictal_training.evaluation import training_set
from interictal_training.measuring.extraction import Extraction, extract
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import Fitted
from interictal_training.preparation import healthy_cohort

_LOCAL = " Its percentiles are among "


class _Frozen:
    """A bundle's head and tables, in the place of a fit."""

    findings: tuple[str, ...] = ()
    cutoffs: tuple[float, float] | None = None

    def __init__(self, scorer: Scorer) -> None:
        self._head = scorer.head
        self._tables = {k: v for k, v in scorer.tables.items() if k not in reference.NAMES}

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        return run_head(self._head, self._tables, measurement.features, measurement.live)["scores"]

    def withholds(self, measurement: Measurement) -> bool:
        return False

    def export(self) -> tuple[bytes, Arrays]:
        return self._head.content, self._tables

    def disagreement(self, measurement: Measurement, outputs: Arrays) -> float:
        return 0.0  # the graph is all there is


def calibrate(
    model: str,
    cohort: Path,
    out: Path,
    config_file: Path | None = None,
    workers: Workers = Workers(),
) -> tuple[Manifest, Extraction]:
    folder = locate(model)
    manifest, scorer = open_bundle(folder)
    if not isinstance(scorer, Scorer):
        raise UsageError(f"{manifest.name} detects seizures, and has no healthy reference")
    if out.resolve() == folder.resolve():
        raise UsageError(f"that would replace {manifest.name} itself; choose another --out")
    config = read_config(manifest.method, config_file)
    if config.changes or config.layout:
        raise UsageError(
            "calibrate keeps the model's settings; --config may have [cohort] and [card]"
        )
    entries = [entry for entry in healthy_cohort(config, cohort) if entry.healthy]
    export.check_destination(out)
    extraction = extract(scorer.extractor, entries, workers, "detected")
    data, trainer = training_set(extraction.samples, None, None), TRAINERS[manifest.method]
    with extraction.explaining():
        data.check_healthy()
        refitted = trainer.healthy_only
        fitted: Fitted = trainer.fit(manifest.settings, data) if refitted else _Frozen(scorer)
        head, tables = reference.checked_export(fitted, data.healthy, extraction.samples)

    origin, card, people = manifest.provenance, config.card, len(data.healthy)
    local = card.trained_on or f"{people} people labelled as healthy in a local cohort."
    kept = replace(
        origin,
        trained_on=origin.trained_on.partition(_LOCAL)[0] + _LOCAL + local,
        credit=f"{origin.credit} {card.credit}".strip(),
        caution=f"{origin.caution} {card.caution}".strip(),
    )
    if refitted:  # nothing is left of the first cohort
        kept = replace(origin, trained_on=local, credit=card.credit, caution=card.caution)
    manifest = replace(
        manifest,
        format_version=FORMAT_VERSION,
        name=card.name,
        provenance=replace(kept, **data.healthy_counts(), interictal_version=__version__),
        validation=None if refitted else manifest.validation,
    )
    export.export(out, manifest, scorer.extractor.graph.content, head, tables, model_card(manifest))

    notes = reference.notes(people)
    first = (own[0] for own in data.healthy.values())
    if scorer.classes and (count := sum(scorer.result(m).score is None for m in first)):
        notes.append(
            f"{count} of these {people} people are unlike the classifier's training, so it will "
            "withhold the probability for many at this site. Calibration does not change that"
        )
    return manifest, extraction.noting(notes)
