"""The ``--config`` file: the bundle's settings, and how to read, evaluate and describe a cohort."""

import re
import tomllib
from dataclasses import dataclass, fields
from pathlib import Path

from interictal.errors import InterictalError, SettingsError, UsageError, listed
from interictal.methods import find_method
from interictal.schema import build, check
from interictal.settings import Settings
from interictal.textfile import read_lines


@dataclass(frozen=True)
class CohortConfig:
    """Which column holds the group, and which groups are healthy."""

    group_column: str = "group"
    healthy: tuple[str, ...] = ("control", "controls", "healthy", "healthy control", "hc")


@dataclass(frozen=True)
class EvaluationConfig:
    """`target` is a two-valued column, by default the group. `positive` is the value to find."""

    target: str | None = None
    positive: str | None = None
    folds: int = 5
    repeats: int = 10
    seed: int = 0

    def __post_init__(self) -> None:
        check(self.folds >= 2, f"evaluation.folds must be 2 or more, not {self.folds}")
        check(
            1 <= self.repeats <= 1000, f"evaluation.repeats must be 1 to 1000, not {self.repeats}"
        )
        check(0 <= self.seed < 2**32, "evaluation.seed must be 0 to 4294967295")


@dataclass(frozen=True)
class CardConfig:
    """Words for the model card. `trained_on` is also printed beside every score."""

    name: str = ""
    trained_on: str = ""
    credit: str = ""
    caution: str = ""

    def __post_init__(self) -> None:
        check(bool(re.fullmatch(r"[\w.+ -]{0,80}", self.name)), "card.name must be a short name")


@dataclass(frozen=True)
class Config:
    method: str
    settings: Settings
    cohort: CohortConfig
    evaluation: EvaluationConfig
    card: CardConfig


def read_config(method_name: str, path: Path | None) -> Config:
    """The method's defaults, which are its paper's, changed by the file if there is one."""
    method = find_method(method_name)
    try:
        values = tomllib.loads("\n".join(read_lines(path))) if path else {}
        sections = [*(field.name for field in fields(Settings)), "cohort", "evaluation", "card"]
        for name in values:
            check(name in sections, f"there is no section {name!r} (they are {listed(sections)})")
        cohort = build(CohortConfig, values.pop("cohort", {}), "cohort")
        evaluation = build(EvaluationConfig, values.pop("evaluation", {}), "evaluation")
        card = build(CardConfig, values.pop("card", {}), "card")
        settings = method.defaults.changed(values)
        if not settings.signal.channels:
            raise SettingsError("signal.channels must name a channel")
        method.check(settings)
    except (InterictalError, tomllib.TOMLDecodeError) as error:
        raise UsageError(f"{path}: {error}") from error
    return Config(method.name, settings, cohort, evaluation, card)
