"""Give a bundle a site's own healthy reference, and change nothing else that it has learned."""

from dataclasses import replace
from pathlib import Path

from interictal import __version__
from interictal.background.measurement import Measurement
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays, run_head
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.bundle.shipped import locate
from interictal.errors import UsageError
from interictal.methods import ALL_METHODS
from interictal.recording.arrays import Floats
from interictal_training.cohort.hashes import recording_hashes
from interictal_training.commands.preparation import healthy_cohort
from interictal_training.config import CardConfig, read_config
from interictal_training.export.bundle import check_destination, write_bundle
from interictal_training.export.card import model_card
from interictal_training.fitting import reference
from interictal_training.fitting.trainer import Fitted, TrainingSet
from interictal_training.fitting.training_set import training_set
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.recipe import recipe_of
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS

_LOCAL = " Its percentiles are among "


class _Frozen:
    """A bundle's head and tables, in the place of a fit."""

    findings: tuple[str, ...] = ()
    cutoffs: tuple[float, float] | None = None

    def __init__(self, bundle: Bundle) -> None:
        self._head = bundle.head
        self._tables = {
            name: table for name, table in bundle.tables.items() if name not in reference.NAMES
        }

    def scores(self, subject: str, measurement: Measurement) -> Floats:
        return run_head(self._head, self._tables, measurement.features, measurement.working)[
            "scores"
        ]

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
    waking_only: bool = False,
) -> tuple[Manifest, MeasuredCohort]:
    folder = locate(model)
    bundle = load_bundle(folder, ALL_METHODS)
    manifest = bundle.manifest
    if manifest.method not in TRAINERS:
        raise UsageError(f"{manifest.name} gives no percentile, so it has no healthy reference")
    if out.resolve() == folder.resolve():
        raise UsageError(f"that would replace {manifest.name} itself; choose another --out")
    config = read_config(manifest.method, config_file)
    if config.changes or config.layout:
        raise UsageError(
            "calibrate keeps the model's settings; --config may have [cohort] and [card]"
        )
    entries = [entry for entry in healthy_cohort(config, cohort) if entry.healthy]
    check_destination(out)

    recipe = replace(recipe_of(bundle), waking_only=waking_only or config.cohort.waking_only)
    measured = measure_cohort(recipe, entries, workers, "detected")
    data, trainer = training_set(measured.recordings, None, None), TRAINERS[manifest.method]
    with measured.explaining():
        data.check_healthy()
        refitted = trainer.healthy_only
        fitted: Fitted = trainer.fit(manifest.settings, data) if refitted else _Frozen(bundle)
        export = reference.checked_export(
            manifest.method, manifest.settings, fitted, measured.recordings, recipe.waking_only
        )
    provenance = _provenance(manifest.provenance, config.card, data, refitted)
    kept = (text for text in provenance.findings if not text.startswith(reference.SENTENCES))
    provenance = replace(
        provenance,
        findings=(*kept, *export.findings),
        reference_kinds=export.kinds,
        recording_hashes=recording_hashes(entries, "" if refitted else provenance.recording_hashes),
    )
    manifest = replace(
        manifest,
        format_version=FORMAT_VERSION,
        name=config.card.name,
        provenance=provenance,
        validation=None if refitted else manifest.validation,
    )
    card = model_card(manifest, trainer)
    write_bundle(out, manifest, bundle.feature_graph.content, export.head, export.tables, card)
    notes = reference.notes(len(data.healthy)) + _withholding_notes(Scorer(bundle), data)
    return manifest, measured.noting(notes)


def _provenance(
    original: Provenance, card: CardConfig, data: TrainingSet, refitted: bool
) -> Provenance:
    local = card.trained_on or f"{len(data.healthy)} people labelled as healthy in a local cohort."
    counted = replace(original, **data.healthy_counts(), interictal_version=__version__)
    if refitted:  # nothing is left of the first cohort
        return replace(counted, trained_on=local, credit=card.credit, caution=card.caution)
    return replace(
        counted,
        trained_on=original.trained_on.partition(_LOCAL)[0] + _LOCAL + local,
        credit=f"{original.credit} {card.credit}".strip(),
        caution=f"{original.caution} {card.caution}".strip(),
    )


def _withholding_notes(scorer: Scorer, data: TrainingSet) -> list[str]:
    if scorer.classes is None:
        return []
    withheld = sum(scorer.result(person[0], "").score is None for person in data.healthy.values())
    if withheld == 0:
        return []
    return [
        f"{withheld} of these {len(data.healthy)} people are unlike the classifier's training, so "
        "it will withhold the probability for many at this site. Calibration does not change that"
    ]
