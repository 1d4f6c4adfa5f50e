"""Train or evaluate the screen, from a cohort's path."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.background.standing import REFERENCE
from interictal.bundle.manifest import Manifest, Provenance
from interictal.errors import UsageError
from interictal.output.terminal.console import columns, paragraphs
from interictal.screen.method import LIMITS, MEASURES, PAGE_S, Screen
from interictal_training.commands.preparation import healthy_cohort
from interictal_training.config import Config
from interictal_training.export.bundle import check_destination, draft_manifest, write_bundle
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.recipe import FeatureRecipe, new_recipe
from interictal_training.measuring.workers import Workers
from interictal_training.methods.screen import graphs
from interictal_training.methods.screen.card import HEADINGS, figure_rows, protocol, screen_card
from interictal_training.methods.screen.limits import evaluate, fit_limits, healthy_values


def figures(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[dict[str, Any], MeasuredCohort]:
    _, measured = _measure(config, cohort, workers)
    with measured.explaining():
        return {"method": config.method, **evaluate(config.settings, measured.recordings)}, measured


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, MeasuredCohort]:
    check_destination(out)
    recipe, measured = _measure(config, cohort, workers)
    recordings = measured.recordings
    with measured.explaining():
        validation = evaluate(config.settings, recordings)
        limits, healthy = fit_limits(config.settings, recordings), healthy_values(recordings)
    used = [
        r.measurement for r in recordings if r.entry.healthy and r.measurement.suits_a_reference
    ]
    provenance = Provenance(
        trained_on=config.card.trained_on
        or f"a user's cohort, with {len(healthy)} people labelled as healthy.",
        credit=config.card.credit,
        caution=config.card.caution,
        people=len(healthy),
        recordings=len(used),
        windows=round(sum(measurement.details["seconds"] for measurement in used) / PAGE_S),
        findings=(
            f"The limits are: {'; '.join(f'{name} {x:.2f}' for name, x in limits.items())}.",
        ),
        classes=None,
        interictal_version=__version__,
    )
    manifest = draft_manifest(config, recipe, provenance, validation)
    tables = {
        LIMITS: np.array([limits[name] for name in MEASURES]),
        REFERENCE: np.sort(healthy, axis=0),
    }
    card = screen_card(manifest, validation)
    write_bundle(out, manifest, recipe.graph_content, recipe.head_content, tables, card)
    return manifest, measured


def describe(values: dict[str, Any], caution: str) -> list[str]:
    notes = [("Protocol", protocol(values))]
    if caution:
        notes.append(("Caution", caution))
    return [*columns([HEADINGS, *figure_rows(values)]), "", *paragraphs(notes, indent="")]


def _measure(
    config: Config, cohort: Path, workers: Workers
) -> tuple[FeatureRecipe, MeasuredCohort]:
    if config.cohort.population or config.evaluation.target:
        raise UsageError("the screen has no use for a population or a target")
    Screen().check(config.settings)
    entries = healthy_cohort(config, cohort)
    recipe = new_recipe(config.method, config.settings, graphs.feature_graph(config.settings))
    recipe = replace(recipe, head_content=graphs.head_graph())
    return recipe, measure_cohort(recipe, entries, workers, "screen")
