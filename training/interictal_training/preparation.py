"""Read a cohort, and settle the layout of electrodes that its recordings allow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from interictal.errors import InterictalError, SettingsError, UsageError, listed
from interictal.methods import METHODS
from interictal.settings import Settings
from interictal_training.cohort import Entry, read_cohort
from interictal_training.config import PAPER_LAYOUT, Config
from interictal_training.methods import TRAINERS
from interictal_training.methods.base import FEWEST_PEOPLE

_EXAMINED = 7  # recordings


def prepare(
    config: Config, cohort: Path, needs_healthy: bool
) -> tuple[Config, list[Entry], list[str]]:
    """The config with its final settings, the cohort's entries, and what to tell the user."""
    entries = read_cohort(cohort, config.cohort)
    healthy = len({entry.subject for entry in entries if entry.healthy})
    if needs_healthy and healthy < FEWEST_PEOPLE:
        groups = sorted({entry.group for entry in entries} - {""})
        raise InterictalError(
            f"{cohort}: too few healthy people: {healthy}, and {FEWEST_PEOPLE} are needed. The "
            f"groups are {listed(groups)}; {listed(config.cohort.healthy)} count as healthy "
            "unless [cohort] healthy in --config names others"
        )
    layout = config.layout or _fitting_layout(config, entries)
    settled = with_layout(config, layout)
    notes = [
        f"the recordings lack the paper's electrodes, so the {layout} layout is used: "
        + " ".join(settled.settings.signal.channels)
    ]
    return settled, entries, notes if not config.layout and layout != PAPER_LAYOUT else []


def with_layout(config: Config, layout: str) -> Config:
    try:
        settings = _layout_settings(config, layout).changed(config.changes)
        METHODS[config.method].check(settings)
    except SettingsError as error:
        raise UsageError(f"--config, with the {layout} layout: {error}") from error
    return replace(config, settings=settings, layout=layout)


def _layout_settings(config: Config, layout: str) -> Settings:
    layouts = {PAPER_LAYOUT: {}, **TRAINERS[config.method].layouts}
    if layout not in layouts:
        raise UsageError(f"layout must be {listed(layouts, last='or')}, not {layout!r}")
    return METHODS[config.method].defaults.changed(layouts[layout])


def _fitting_layout(config: Config, entries: Sequence[Entry]) -> str:
    """The first layout whose electrodes most of a few recordings have; else the paper's."""
    caps = []
    for entry in entries[:: -(-len(entries) // _EXAMINED)]:
        with suppress(InterictalError):
            caps.append(set(entry.options.read(entry.path).electrodes))
    for layout in (PAPER_LAYOUT, *TRAINERS[config.method].layouts):
        needed = set(_layout_settings(config, layout).signal.electrodes)
        if 2 * sum(needed <= cap for cap in caps) >= len(caps):
            return layout
    return PAPER_LAYOUT


def population_entries(config: Config) -> list[Entry]:
    if config.cohort.population is None:
        return []
    if not TRAINERS[config.method].uses_population:
        raise UsageError(f"{config.method} has no use for a separate population")
    return read_cohort(Path(config.cohort.population), config.cohort, population=True)
