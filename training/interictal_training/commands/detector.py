"""Train, evaluate or study a detector, from a cohort's path."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

from interictal import __version__
from interictal.bundle.graphs import Arrays, Graph
from interictal.bundle.manifest import Manifest, Provenance
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError, UsageError, listed
from interictal.methods import find_method
from interictal.output.terminal.console import paragraphs
from interictal.recording.arrays import Floats
from interictal.seizures.rhythm import layout
from interictal.seizures.rhythm.baseline import FollowingBaseline
from interictal_training.cohort.hashes import recording_hashes
from interictal_training.cohort.table import CohortEntry, read_cohort
from interictal_training.commands.preparation import cap_of
from interictal_training.config import Config
from interictal_training.export.bundle import check_destination, draft_manifest, write_bundle
from interictal_training.fitting.averaging import evenly_spaced
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.measuring.recipe import FeatureRecipe, new_recipe
from interictal_training.measuring.workers import Workers
from interictal_training.methods.coherence_seizure import evaluation, graphs, runs
from interictal_training.methods.coherence_seizure.card import detector_card, figure_lines
from interictal_training.methods.coherence_seizure.fit import fit_detectors
from interictal_training.methods.coherence_seizure.rhythm import graphs as rhythm_graphs
from interictal_training.methods.coherence_seizure.rhythm import runs as rhythm_runs
from interictal_training.methods.coherence_seizure.rhythm.evaluation import evaluate_rhythm
from interictal_training.methods.coherence_seizure.rhythm.fit import TREES, fit_rhythm
from interictal_training.methods.coherence_seizure.study import lam_sections, rhythm_sections
from interictal_training.simulation.artefacts import ARTEFACTS, RHYTHMS
from interictal_training.study import page
from interictal_training.study.figures import STYLE

_MOST_DISAGREEMENT = 1e-3  # in log-odds
_MOST_PLANTED = 240  # recordings, each of which gets three of the six artefacts, and a rhythm


@dataclass(frozen=True)
class _Fit:
    validation: dict[str, Any]
    head: bytes
    tables: Arrays
    finding: str
    windows: int


def figures(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[dict[str, Any], MeasuredCohort]:
    recipe, measured = _measure(config, cohort, workers)
    settings, recordings = recipe.settings, measured.recordings
    with measured.explaining():
        if settings.method.detector == "rhythm":
            values = evaluate_rhythm(settings, rhythm_runs.make_runs(settings, recordings))
        else:
            values = evaluation.evaluate(settings, runs.make_runs(settings, recordings))
    return {"method": config.method, **values}, measured


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, MeasuredCohort]:
    check_destination(out)
    recipe, measured = _measure(config, cohort, workers)
    settings, recordings = recipe.settings, measured.recordings
    with measured.explaining():
        fit = (_fit_rhythm if settings.method.detector == "rhythm" else _fit_lam)(
            settings, recordings
        )
    subjects = len({recording.entry.subject for recording in recordings})
    provenance = Provenance(
        trained_on=config.card.trained_on or f"a user's cohort of {subjects} people.",
        credit=config.card.credit,
        caution=config.card.caution,
        people=subjects,
        recordings=sum(not recording.entry.artefact for recording in recordings),
        windows=fit.windows,
        findings=(fit.finding,),
        classes=None,
        interictal_version=__version__,
        recording_hashes=recording_hashes(r.entry for r in recordings if not r.entry.artefact),
    )
    manifest = draft_manifest(config, recipe, provenance, fit.validation)
    card = detector_card(manifest, fit.validation)
    write_bundle(out, manifest, recipe.graph_content, fit.head, fit.tables, card)
    return manifest, measured


def run_study(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> MeasuredCohort:
    page.check_destination(out)
    recipe, measured = _measure(config, cohort, workers)
    settings, recordings = recipe.settings, measured.recordings
    with measured.explaining(), matplotlib.rc_context(STYLE):
        if settings.method.detector == "rhythm":
            sections = rhythm_sections(
                evaluate_rhythm(settings, rhythm_runs.make_runs(settings, recordings))
            )
        else:
            sections = lam_sections(
                settings, runs.make_runs(settings, recordings), recipe.preprocessing
            )
        sections[0].warnings += filter(None, [*measured.warnings, config.card.caution])
        intro = [
            f"{len({r.entry.subject for r in recordings})} subjects. After Lam et al. 2016, with "
            f"Interictal {__version__}. Research; not a diagnosis.",
            "The model behind every figure was fitted on this cohort, without the patient tested.",
        ]
        page.write_study(out, f"Study of {config.method}", intro, sections)
    return measured


def describe(values: dict[str, Any], caution: str) -> list[str]:
    lines = figure_lines(values)
    if caution:
        lines.append(("Caution", caution))
    return paragraphs(lines, indent="")


def _measure(
    config: Config, cohort: Path, workers: Workers
) -> tuple[FeatureRecipe, MeasuredCohort]:
    if config.cohort.population or config.evaluation.target:
        raise UsageError(f"{config.method} has no use for a population or a target")
    entries = read_cohort(cohort, config.cohort, needs_group=False)
    for entry in entries:
        runs.side_of(entry)
    settings, notes = _with_channels(config, entries)
    find_method(config.method).check(settings)
    entries += runs.baseline_entries(entries)
    is_rhythm = settings.method.detector == "rhythm"
    graph = (rhythm_graphs if is_rhythm else graphs).feature_graph(settings)
    recipe = new_recipe(config.method, settings, graph)
    measured = measure_cohort(recipe, entries, workers, "every window")
    if is_rhythm and (planted := _planted_entries(measured.recordings)):
        with_artefacts = measure_cohort(recipe, planted, workers, "every window").recordings
        measured = replace(measured, recordings=measured.recordings + with_artefacts)
    return recipe, measured.noting(notes)


def _with_channels(config: Config, entries: Sequence[CohortEntry]) -> tuple[Settings, list[str]]:
    """The settings, with those of the paper's channels that the cohort has, and any note."""
    settings = config.settings
    if "channels" in config.changes.get("signal", {}):
        return settings, []
    if settings.method.detector == "rhythm":
        return replace(settings, signal=replace(settings.signal, channels=layout.CHANNELS)), []
    cap = cap_of(entries)
    present = tuple(pair for pair in settings.signal.channels if set(pair.split("-")) <= cap)
    if not 2 <= len(present) < len(settings.signal.channels):
        return settings, []
    note = f"some of the paper's electrodes are absent, so {len(present)} channels are used"
    return replace(settings, signal=replace(settings.signal, channels=present)), [note]


def _planted_entries(recordings: Sequence[MeasuredRecording]) -> list[CohortEntry]:
    free = [
        r.entry
        for r in recordings
        if not r.entry.baseline and not r.measurement.details["seizures"]
    ]
    names, sides = list(ARTEFACTS), list(RHYTHMS)
    return [
        replace(entry, artefact=name)
        for number, entry in enumerate(evenly_spaced(free, _MOST_PLANTED) if free else ())
        for name in (*names[number % 2 :: 2], sides[number % 2])
    ]


def _fit_lam(settings: Settings, recordings: Sequence[MeasuredRecording]) -> _Fit:
    all_runs = runs.make_runs(settings, recordings)
    validation = evaluation.evaluate(settings, all_runs)
    detectors, content = fit_detectors(settings, all_runs), graphs.head_graph(settings)
    head, order = Graph(content, "the head graph"), graphs.mirror_order(settings)
    for run in all_runs:  # on the recordings, and on their mirror images
        changes = run.changes[run.judged][:500]
        sides = [x @ detectors.weights + detectors.offsets for x in (changes, changes[:, order])]
        _check(
            head.run({**detectors.tables(), "features": changes})["scores"], np.stack(sides, axis=2)
        )
    finding = "The detectors keep {} features and {} components.".format(*detectors.kept)
    windows = sum(int(run.judged.sum()) for run in all_runs)
    return _Fit(validation, content, detectors.tables(), finding, windows)


def _fit_rhythm(settings: Settings, recordings: Sequence[MeasuredRecording]) -> _Fit:
    all_runs = rhythm_runs.make_runs(settings, recordings)
    validation = evaluate_rhythm(settings, all_runs)
    fit, content = fit_rhythm(settings, all_runs), rhythm_graphs.head_graph(TREES)
    head, tables = Graph(content, "the head graph"), fit.tables()
    measures = Graph(rhythm_graphs.measures_graph(), "the measures")
    for recording in evenly_spaced(recordings, 50):
        changes, _ = FollowingBaseline().push(runs.whole(recording).part(slice(200)))
        run = replace(all_runs[0], measures=measures.run({"features": changes})["measures"])
        _check(head.run({**tables, "features": changes})["scores"].max(axis=1), fit.log_odds(run))
    thresholds = (
        f"{x:.2f} for {name}" for name, x in zip(layout.SENSITIVITIES, fit.thresholds, strict=True)
    )
    finding = f"It has {TREES} trees. The thresholds of mean log-odds are {listed(thresholds)}."
    return _Fit(validation, content, tables, finding, sum(len(run.onsets_s) for run in all_runs))


def _check(from_graph: Floats, from_fit: Floats) -> None:
    apart = np.abs(from_graph - from_fit).max(initial=0)
    if not apart <= _MOST_DISAGREEMENT:
        raise InterictalError(f"the graph disagrees with the fitted model by {apart:.2g}")
