"""Train or evaluate the screen, from a cohort's path.

Training always sets the limits from healthy people. It first fits the network, if the cohort has
marks or the config asks for that. Otherwise the screen keeps the network that it starts from.
It keeps the weights for the state too, unless the cohort has stages of sleep.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from interictal import __version__
from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.bundle.load import load_bundle
from interictal.bundle.manifest import Manifest, Provenance
from interictal.bundle.shipped import locate
from interictal.errors import InterictalError, MissingExtraError, UsageError, listed
from interictal.methods import ALL_METHODS
from interictal.output.terminal.console import busy, columns, paragraphs, progress
from interictal.screen import SCREENS
from interictal.screen.method import (
    EVENT_MEASURES,
    LIMITS,
    MEASURES,
    PAGE_S,
    RULE_MEASURES,
    STATE_WEIGHTS,
    Screen,
    has_network,
    limits_of,
)
from interictal_training.cohort import CohortEntry, read_cohort
from interictal_training.cohort.hashes import recording_hashes
from interictal_training.commands.preparation import healthy_cohort
from interictal_training.config import Config, LearningConfig
from interictal_training.export.bundle import check_destination, draft_manifest, write_bundle
from interictal_training.measuring.cohort import MeasuredCohort, measure_cohort
from interictal_training.measuring.recipe import FeatureRecipe, new_recipe
from interictal_training.measuring.workers import Workers
from interictal_training.methods.screen import card, graphs, limits, network, trial
from interictal_training.methods.screen.learning import course, people
from interictal_training.methods.screen.learning.people import TEST, THRESHOLDS, TRAINING
from interictal_training.methods.screen.states import fit as states

STEPS_IF_NEW, STEPS_IF_FITTED = 30_000, 2_000


@dataclass(frozen=True)
class _Fitted:
    """A screen but for its card."""

    recipe: FeatureRecipe
    tables: Arrays
    validation: dict[str, Any]
    measured: MeasuredCohort
    learned_from: str | None = None


def figures(
    config: Config, cohort: Path, workers: Workers = Workers()
) -> tuple[dict[str, Any], MeasuredCohort]:
    """Of the limits. It fits no network."""
    config, start, notes = _prepared(config)
    if start is None:
        raise UsageError("evaluate fits no network, so learning.start_from must name a screen")
    fitted = _with_new_limits(config, start, healthy_cohort(config, cohort), workers)
    return {"method": config.method, **fitted.validation}, fitted.measured.noting(notes)


def train(
    config: Config, cohort: Path, out: Path, workers: Workers = Workers()
) -> tuple[Manifest, MeasuredCohort]:
    check_destination(out)
    config, start, notes = _prepared(config)
    entries = read_cohort(cohort, config.cohort, needs_group=False)
    marked = people.with_marks(entries, config.learning.quiet)
    steps = _steps(config, start, sum(len(item.marks) for item in marked), notes)
    if start and not steps:
        fitted = _with_new_limits(config, start, healthy_cohort(config, cohort), workers)
        seen = [entry for entry in entries if entry.healthy]
    else:
        _check_writable(out)
        fitted = _with_a_new_network(config, start, entries, marked, steps, workers)
        by_role = people.split(marked, config.learning.seed)
        seen = [item.entry for item in (*by_role[TRAINING], *by_role[THRESHOLDS])]
    hashes = recording_hashes(seen, start.manifest.provenance.recording_hashes if start else "")
    provenance = replace(_provenance(config, start, fitted), recording_hashes=hashes)
    manifest = draft_manifest(config, fitted.recipe, provenance, fitted.validation)
    recipe, text = fitted.recipe, card.screen_card(manifest, fitted.validation)
    tables = {**recipe.tables, **fitted.tables}
    write_bundle(out, manifest, recipe.graph_content, recipe.head_content, tables, text)
    return manifest, fitted.measured.noting(notes)


def describe(values: dict[str, Any], caution: str) -> list[str]:
    lines, notes = [], []
    if "test" in values:
        lines += [*columns(card.trial_rows(values["test"])), ""]
        notes.append(("Test", card.trial_protocol(values["test"])))
    if "states" in values:
        lines += [*columns(card.state_rows(values["states"])), ""]
        notes.append(("States", card.STATE_PROTOCOL))
    if "healthy" in values:
        lines += [*columns(card.limit_rows(values)), ""]
        notes.append(("Protocol", card.protocol(values)))
    if caution:
        notes.append(("Caution", caution))
    return [*lines, *paragraphs(notes, indent="")]


def _prepared(config: Config) -> tuple[Config, Bundle | None, list[str]]:
    """The config, the screen to start from, and what to tell the user.

    That screen's limits for events are the lowest for the new one, unless the config has others.
    """
    if config.cohort.population or config.evaluation.target:
        raise UsageError("the screen has no use for a population or a target")
    Screen().check(config.settings)
    asked, notes = config.changes.get("method", {}).get("lowest_limits", {}), []
    if unused := [name for name in RULE_MEASURES if name in asked]:
        notes.append(f"lowest_limits for {listed(unused)} are not used: a network finds those now")
    if not config.learning.start_from:
        return config, None, notes
    start = _screen(config.learning.start_from)
    if not has_network(start.feature_graph):
        raise UsageError(f"{start.name} has rules, and no network to start from")
    lowest = {name: limits_of(start.tables)[name] for name in EVENT_MEASURES} | asked
    settings = config.settings.changed({"method": {"lowest_limits": lowest}})
    return replace(config, settings=settings), start, notes


def _screen(name_or_dir: str) -> Bundle:
    bundle = load_bundle(locate(name_or_dir), ALL_METHODS)
    if bundle.manifest.method not in SCREENS:
        raise UsageError(f"[learning] names {bundle.name}, which is no screen")
    return bundle


def _steps(config: Config, start: Bundle | None, marks: int, notes: list[str]) -> int:
    """How many the network learns for. None is fitted if that is 0."""
    steps = config.learning.steps
    if steps == 0 and start is None:
        raise UsageError("learning.steps cannot be 0 without a screen to start from")
    if steps is not None or start is None:
        steps = STEPS_IF_NEW if steps is None else steps
        if steps:
            course.require_pytorch()
        return steps
    if not marks:
        return 0
    try:
        course.require_pytorch()
    except MissingExtraError as error:
        notes.append(f"the cohort's {marks} mark(s) were not learned from, since {error}")
        return 0
    return STEPS_IF_FITTED


def _check_writable(out: Path) -> None:
    """Before a fit that may take an hour, and not after it."""
    folder = next(parent for parent in out.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InterictalError(f"cannot write {out}: {folder} is not a folder that may be written")


def _recipe(
    config: Config, feature_graph: bytes, start: Bundle | None, entries: Sequence[CohortEntry]
) -> tuple[FeatureRecipe, dict[str, Any]]:
    """With weights for the state, and their figures if the cohort has the stages to fit them."""
    recipe = new_recipe(config.method, config.settings, feature_graph)
    recipe = replace(recipe, head_content=graphs.head_graph())
    if not states.can_fit(entries):
        weights = (start or _screen(LearningConfig().start_from)).tables[STATE_WEIGHTS]
        return replace(recipe, tables={STATE_WEIGHTS: weights}), {}
    lowest = limits.as_tables(config.settings.method.lowest_limits)
    screen = recipe.as_screen({**lowest, STATE_WEIGHTS: states.NO_WEIGHTS})
    staged = states.go_through(screen, progress(entries, "Staging"))
    weights, state_figures = states.fit_and_test(screen, staged)
    return replace(recipe, tables={STATE_WEIGHTS: weights}), {"states": state_figures}


def _with_new_limits(
    config: Config, start: Bundle, entries: Sequence[CohortEntry], workers: Workers
) -> _Fitted:
    recipe, of_states = _recipe(config, start.feature_graph.content, start, entries)
    measured = measure_cohort(recipe, entries, workers, "screen")
    with measured.explaining():
        validation = limits.evaluate(config.settings, measured.recordings)
        healthy = limits.healthy_values(measured.recordings)
    tables = limits.as_tables(limits.fit_limits(config.settings, healthy))
    return _Fitted(recipe, tables, validation | of_states, measured)


def _with_a_new_network(
    config: Config,
    start: Bundle | None,
    entries: Sequence[CohortEntry],
    marked: Sequence[people.MarkedEntry],
    steps: int,
    workers: Workers,
) -> _Fitted:
    learning, settings = config.learning, config.settings
    compared = _screen(learning.compare_with) if learning.compare_with else start
    by_role = people.split(marked, learning.seed)
    weights = course.learn(
        by_role[TRAINING],
        new_recipe(config.method, settings, b"").preprocessing,
        network.weights_in(start.feature_graph.content) if start else None,
        steps=steps,
        seed=learning.seed,
        jobs=workers.jobs,
    )
    recipe, of_states = _recipe(config, graphs.feature_graph(settings, weights), start, entries)
    measured = measure_cohort(recipe, entries, workers, "screen")

    def quiet(items: Sequence[people.MarkedEntry]) -> set[Path]:
        return {x.entry.path for x in items if x.is_quiet and all(m.dismissed for m in x.marks)}

    chosen, validation, notes = limits.beside_a_new_network(
        settings,
        quiet=[r for r in measured.recordings if r.entry.path in quiet(marked)],
        for_thresholds=quiet(by_role[THRESHOLDS]),
        otherwise=limits_of(start.tables) if start else settings.method.lowest_limits,
    )
    tables = limits.as_tables(chosen)
    with busy("Testing"):
        validation["test"] = _tested(recipe.as_screen(tables), compared, by_role)
    marks = sum(len(item.marks) for item in by_role[TRAINING])
    learners = validation["test"]["people"][TRAINING]
    learned_from = f"{learners} people with {marks} mark(s), in {steps} steps"
    return _Fitted(recipe, tables, validation | of_states, measured.noting(notes), learned_from)


def _tested(
    screen: Bundle, compared: Bundle | None, by_role: dict[str, list[people.MarkedEntry]]
) -> dict[str, Any]:
    entries = by_role[TEST]
    origin = compared and compared.manifest.provenance
    return {
        "people": {role: len({x.entry.subject for x in items}) for role, items in by_role.items()},
        "figures": trial.figures(screen, entries),
        "seizures_by_person": trial.seizures_by_person(screen, entries),
        "curve": trial.curve(screen, entries),
        "compared_with": compared and origin and f"{compared.name} of {origin.interictal_version}",
        "compared_figures": trial.figures(compared, entries) if compared else [],
    }


def _provenance(config: Config, start: Bundle | None, fitted: _Fitted) -> Provenance:
    used = [r for r in fitted.measured.recordings if limits.sets_limits(r)]
    healthy = len({recording.entry.subject for recording in used})
    own = f"a user's cohort, with {healthy} people labelled as healthy."
    chosen = zip(MEASURES, fitted.tables[LIMITS].tolist(), strict=True)
    findings = [f"The limits are: {'; '.join(f'{name} {x:.2f}' for name, x in chosen)}."]
    if fitted.learned_from:
        findings.insert(0, f"The network learned from simulated waves, and {fitted.learned_from}.")
    trained_on, credit = config.card.trained_on or own, config.card.credit
    if start:
        how = "started as" if fitted.learned_from else "is"
        trained_on += f" Its network {how} that of {start.name}, trained on {start.trained_on}"
        credit = f"{credit} {start.manifest.provenance.credit}".strip()
    return Provenance(
        trained_on=trained_on,
        credit=credit,
        caution=config.card.caution,
        people=healthy,
        recordings=len(used),
        windows=round(sum(r.measurement.details["seconds"] for r in used) / PAGE_S),
        findings=tuple(findings),
        classes=None,
        interictal_version=__version__,
    )
