"""Read a cohort, and settle the layout of electrodes that its recordings allow."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.settings import Settings
from interictal.errors import InterictalError, SettingsError, UsageError, listed
from interictal.frontend.montage import can_derive
from interictal.recording.electrodes import Wiring
from interictal.recording.positions import STAND_INS
from interictal_training.cohort import CohortEntry, read_cohort
from interictal_training.config import PAPER_LAYOUT, Config
from interictal_training.fitting.averaging import evenly_spaced
from interictal_training.fitting.trainer import FEWEST_PEOPLE
from interictal_training.measuring.recipe import FeatureRecipe, new_recipe
from interictal_training.methods import TRAINERS

_EXAMINED = 7  # recordings


def prepare(
    config: Config, cohort: Path, needs_healthy: bool
) -> tuple[Config, list[CohortEntry], list[str]]:
    """The config with its final settings, the cohort's entries, and what to tell the user."""
    entries = (
        healthy_cohort(config, cohort) if needs_healthy else read_cohort(cohort, config.cohort)
    )
    layout = config.layout or _fitting_layout(config, entries)
    settled = with_layout(config, layout)
    notes = []
    if not config.layout and layout != PAPER_LAYOUT:
        notes.append(
            f"the recordings cannot give the paper's montage, so the {layout} layout is used: "
            + " ".join(settled.settings.signal.channels)
        )
    return settled, entries, notes


def recipe_for(config: Config) -> FeatureRecipe:
    graph = TRAINERS[config.method].feature_graph(config.settings)
    recipe = new_recipe(config.method, config.settings, graph)
    return replace(recipe, waking_only=config.cohort.waking_only)


def healthy_cohort(config: Config, cohort: Path) -> list[CohortEntry]:
    """All of a cohort's entries, if enough of them are of healthy people."""
    entries = read_cohort(cohort, config.cohort)
    if (healthy := len({entry.subject for entry in entries if entry.healthy})) < FEWEST_PEOPLE:
        groups = sorted({entry.group for entry in entries} - {""})
        raise InterictalError(
            f"{cohort}: too few healthy people: {healthy}, and {FEWEST_PEOPLE} are needed. The "
            f"groups are {listed(groups)}; {listed(config.cohort.healthy)} count as healthy "
            "unless [cohort] healthy in --config names others"
        )
    return entries


def with_layout(config: Config, layout: str) -> Config:
    try:
        settings = _layout_settings(config, layout).changed(config.changes)
        BACKGROUND_METHODS[config.method].check(settings)
    except SettingsError as error:
        raise UsageError(f"--config, with the {layout} layout: {error}") from error
    return replace(config, settings=settings, layout=layout)


def _layout_settings(config: Config, layout: str) -> Settings:
    layouts = {PAPER_LAYOUT: {}, **TRAINERS[config.method].layouts}
    if layout not in layouts:
        raise UsageError(f"layout must be {listed(layouts, last='or')}, not {layout!r}")
    return BACKGROUND_METHODS[config.method].defaults.changed(layouts[layout])


def _fitting_layout(config: Config, entries: Sequence[CohortEntry]) -> str:
    """The first layout that half or more of a few recordings can give; else the paper's."""
    wirings = sample_wirings(entries)
    for name in (PAPER_LAYOUT, *TRAINERS[config.method].layouts):
        signal = _layout_settings(config, name).signal
        if 2 * sum(can_derive(wiring, signal) for wiring in wirings) >= len(wirings):
            return name
    return PAPER_LAYOUT


def sample_wirings(entries: Sequence[CohortEntry]) -> list[Wiring]:
    wirings = []
    for entry in evenly_spaced(entries, _EXAMINED):
        with suppress(InterictalError):
            wirings.append(entry.options.read(entry.path).wiring)
    return wirings


def cap_of(entries: Sequence[CohortEntry]) -> set[str]:
    """The electrodes that half or more of a few recordings have, or have a stand-in for."""
    caps = []
    for wiring in sample_wirings(entries):
        has = set(wiring.electrodes)
        caps.append(has | {name for name, other in STAND_INS.items() if other in has})
    counts = Counter(name for cap in caps for name in cap)
    return {name for name, count in counts.items() if 2 * count >= len(caps)}


def population_entries(config: Config) -> list[CohortEntry]:
    if config.cohort.population is None:
        return []
    if not TRAINERS[config.method].uses_population:
        raise UsageError(f"{config.method} has no use for a separate population")
    alone = replace(config.cohort, also=(), groups=())
    entries = read_cohort(Path(config.cohort.population), alone, needs_group=False)
    return [replace(entry, population=True) for entry in entries]
