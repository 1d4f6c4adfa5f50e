"""Train or evaluate a detector, from a cohort's path."""

import html
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from interictal import __version__
from interictal.bundle.manifest import FORMAT_VERSION, Manifest, Provenance
from interictal.cli.console import paragraphs
from interictal.errors import InterictalError, UsageError
from interictal.graph import Graph
from interictal.measurement import Extractor
from interictal.methods import find_method
from interictal.settings import Settings
from interictal_training import export
from interictal_training.cohort import read_cohort
from interictal_training.config import Config
from interictal_training.detection import evaluation, graphs
from interictal_training.detection.fit import Detectors, fit_detectors
from interictal_training.detection.records import Record, baseline_entries, make_records, side_of
from interictal_training.measuring.extraction import Extraction, extract, extractor_for
from interictal_training.measuring.workers import Workers
from interictal_training.preparation import cap_of

_MOST_DISAGREEMENT = 1e-3  # in log-odds


def figures(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[dict[str, Any], Extraction]:
    extractor, records, extraction = _measure(config, cohort, workers)
    with extraction.explaining():
        return {
            "method": config.method,
            **evaluation.evaluate(extractor.settings, records),
        }, extraction


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, Extraction]:
    export.check_destination(out)
    extractor, records, extraction = _measure(config, cohort, workers)
    settings = extractor.settings
    with extraction.explaining():
        validation = evaluation.evaluate(settings, records)
    detectors, head = fit_detectors(settings, records), graphs.head_graph(settings)
    _check(settings, Graph(head, "the head graph"), detectors, records)
    subjects = len({record.subject for record in records})
    provenance = Provenance(
        trained_on=config.card.trained_on or f"a user's cohort of {subjects} people.",
        credit=config.card.credit,
        caution=config.card.caution,
        people=subjects,
        recordings=len(extraction.samples),
        windows=sum(int(record.judged.sum()) for record in records),
        findings=("The detectors keep {} features and {} components.".format(*detectors.kept),),
        classes=None,
        interictal_version=__version__,
    )
    parts = config.card.name, config.method, provenance, validation, settings
    manifest = Manifest(FORMAT_VERSION, *parts, {}, extractor.coefficients)
    export.export(
        out,
        manifest,
        extractor.graph.content,
        head,
        detectors.tables(),
        _card(manifest, validation),
    )
    return manifest, extraction


def describe(values: dict[str, Any], caution: str) -> list[str]:
    return paragraphs(evaluation.figure_lines(values) + [("Caution", caution)] * bool(caution), "")


def _measure(
    config: Config, cohort: Path, workers: Workers
) -> tuple[Extractor, list[Record], Extraction]:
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
    extractor = extractor_for(config.method, settings, graphs.feature_graph(settings))
    extraction = extract(extractor, entries + baseline_entries(entries), workers, "frames")
    return extractor, make_records(settings, extraction.samples), extraction.noting(notes)


def _check(settings: Settings, head: Graph, detectors: Detectors, records: list[Record]) -> None:
    """Hold the graph against the fit, on the recordings and on their mirror images."""
    order = graphs.mirror_order(settings)
    for record in records:
        changes = record.changes[record.judged][:500]
        sides = [x @ detectors.weights + detectors.offsets for x in (changes, changes[:, order])]
        found = head.run({**detectors.tables(), "features": changes})["scores"]
        if (
            not (apart := np.abs(found - np.stack(sides, axis=2)).max(initial=0))
            <= _MOST_DISAGREEMENT
        ):
            raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")


def _card(manifest: Manifest, validation: dict[str, Any]) -> str:
    origin, method = manifest.provenance, manifest.settings.method
    both = {"discard": "is discarded", "undetermined": "is reported, with the side undetermined"}
    sections = [
        f"# {manifest.name or manifest.method}",
        f"An Interictal model for `{manifest.method}`, after Lam et al. 2016. It supports "
        "research, and does not diagnose. Nobody's safety may depend on it.",
        find_method(manifest.method).meaning,
        "## Data",
        f"Trained on {origin.trained_on}",
        *origin.findings,
        origin.credit,
        "## Input",
        f"- Channels: {' '.join(manifest.settings.signal.channels)}\n"
        f"- Features: changes of coherence{' and of band power' * method.power}\n"
        f"- An alarm on both sides {both[method.both_sides]}",
        "## Figures",
        "\n".join(
            f"- **{heading}.** {text}" for heading, text in evaluation.figure_lines(validation)
        ),
        origin.caution,
    ]
    return html.escape("\n\n".join(filter(None, sections)), quote=False) + "\n"
