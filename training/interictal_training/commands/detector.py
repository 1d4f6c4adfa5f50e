"""Train or evaluate a detector, from a cohort's path."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.bundle.graphs import Graph
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError, UsageError
from interictal.methods import find_method
from interictal.output.terminal.console import paragraphs
from interictal_training.cohort import read_cohort
from interictal_training.commands.preparation import cap_of
from interictal_training.config import Config
from interictal_training.export.bundle import check_destination, write_bundle
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.recipe import FeatureRecipe, new_recipe
from interictal_training.measuring.workers import Workers
from interictal_training.methods.coherence_seizure import evaluation, graphs
from interictal_training.methods.coherence_seizure.card import detector_card, figure_lines
from interictal_training.methods.coherence_seizure.fit import Detectors, fit_detectors
from interictal_training.methods.coherence_seizure.runs import (
    DetectorRun,
    baseline_entries,
    make_runs,
    side_of,
)

_MOST_DISAGREEMENT = 1e-3  # in log-odds


def figures(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[dict[str, Any], MeasuredCohort]:
    recipe, runs, measured = _measure(config, cohort, workers)
    with measured.explaining():
        values = evaluation.evaluate(recipe.settings, runs)
    return {"method": config.method, **values}, measured


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, MeasuredCohort]:
    check_destination(out)
    recipe, runs, measured = _measure(config, cohort, workers)
    settings = recipe.settings
    with measured.explaining():
        validation = evaluation.evaluate(settings, runs)
    detectors, head = fit_detectors(settings, runs), graphs.head_graph(settings)
    _check(settings, Graph(head, "the head graph"), detectors, runs)
    subjects = len({run.subject for run in runs})
    provenance = Provenance(
        trained_on=config.card.trained_on or f"a user's cohort of {subjects} people.",
        credit=config.card.credit,
        caution=config.card.caution,
        people=subjects,
        recordings=len(measured.recordings),
        windows=sum(int(run.judged.sum()) for run in runs),
        findings=("The detectors keep {} features and {} components.".format(*detectors.kept),),
        classes=None,
        interictal_version=__version__,
    )
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        name=config.card.name,
        method=config.method,
        provenance=provenance,
        validation=validation,
        settings=settings,
        files={},
        front_end=recipe.preprocessing.coefficients,
    )
    card = detector_card(manifest, validation)
    write_bundle(out, manifest, recipe.graph_content, head, detectors.tables(), card)
    return manifest, measured


def describe(values: dict[str, Any], caution: str) -> list[str]:
    lines = figure_lines(values)
    if caution:
        lines.append(("Caution", caution))
    return paragraphs(lines, indent="")


def _measure(
    config: Config, cohort: Path, workers: Workers
) -> tuple[FeatureRecipe, list[DetectorRun], MeasuredCohort]:
    if config.cohort.population or config.evaluation.target:
        raise UsageError(f"{config.method} has no use for a population or a target")
    entries = read_cohort(cohort, config.cohort, needs_group=False)
    for entry in entries:
        side_of(entry)
    settings, notes = config.settings, []
    if "channels" not in config.changes.get("signal", {}):
        cap = cap_of(entries)
        present = tuple(pair for pair in settings.signal.channels if set(pair.split("-")) <= cap)
        if 2 <= len(present) < len(settings.signal.channels):
            settings = replace(settings, signal=replace(settings.signal, channels=present))
            notes = [
                f"some of the paper's electrodes are absent, so {len(present)} channels are used"
            ]
    find_method(config.method).check(settings)
    recipe = new_recipe(config.method, settings, graphs.feature_graph(settings))
    measured = measure_cohort(recipe, entries + baseline_entries(entries), workers, "every window")
    return recipe, make_runs(settings, measured.recordings), measured.noting(notes)


def _check(settings: Settings, head: Graph, detectors: Detectors, runs: list[DetectorRun]) -> None:
    """Hold the graph against the fit, on the recordings and on their mirror images."""
    order = graphs.mirror_order(settings)
    for run in runs:
        changes = run.changes[run.judged][:500]
        sides = [x @ detectors.weights + detectors.offsets for x in (changes, changes[:, order])]
        from_graph = head.run({**detectors.tables(), "features": changes})["scores"]
        apart = np.abs(from_graph - np.stack(sides, axis=2)).max(initial=0)
        if not apart <= _MOST_DISAGREEMENT:
            raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")
