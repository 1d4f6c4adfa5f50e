"""The ``--config`` file: the bundle's settings, and how to read, evaluate and describe a cohort."""

import re
import tomllib
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal

from interictal.bundle.settings import Settings
from interictal.bundle.shipped import shipped
from interictal.errors import InterictalError, SettingsError, UsageError, check, listed
from interictal.extras import require
from interictal.methods import find_method
from interictal.screen import SCREENS
from interictal.text.lines import read_lines
from interictal.text.schema import build

PAPER_LAYOUT = "1020"
_WITH_A_CLASSIFIER = ("combined", "network-dynamics", "tensor-factors")


@dataclass(frozen=True)
class CohortConfig:
    """Which column holds the group, which groups are healthy, and which time is measured."""

    group_column: str = "group"
    population: str | None = None  # a further cohort, relative to the config file
    also: tuple[str, ...] = ()  # cohorts to join to the first, relative to the config file
    groups: tuple[str, ...] = ()  # the only groups to use; empty means all
    healthy: tuple[str, ...] = ("control", "controls", "healthy", "healthy control", "hc")
    waking_only: bool = False  # only the time that the screen finds awake with closed eyes


@dataclass(frozen=True)
class EvaluationConfig:
    """`target` is a two-valued column, by default the group. `positive` is the value to find."""

    target: str | None = None
    positive: str | None = None
    folds: int | None = None  # the method has a default for this and for `repeats`
    repeats: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check(
            self.folds is None or self.folds >= 2,
            f"evaluation.folds must be 2 or more, not {self.folds}",
        )
        check(self.repeats in (None, *range(1, 1001)), "evaluation.repeats must be 1 to 1000")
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
class StudyConfig:
    """Columns for a study, beyond those that it recognises by name."""

    by: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    log_covariates: tuple[str, ...] = ()
    confounders: tuple[str, ...] = ()
    where: tuple[str, ...] = ()  # each is a column and its values, such as ``sex=f``
    time: str | None = None
    unit: Literal["subject", "window"] = "subject"


@dataclass(frozen=True)
class EstimatorConfig:
    """A classifier of scikit-learn, such as ``sklearn.svm.SVC``, in place of the method's own."""

    name: str
    parameters: dict[str, Any] = field(default_factory=dict)

    def made(self) -> Any:
        module, _, name = self.name.rpartition(".")
        check(module.startswith("sklearn."), "estimator.name must start with sklearn.")
        try:
            kind = getattr(require(module, "train", "[estimator]"), name)
            check(isinstance(kind, type) and hasattr(kind, "fit"), f"{self.name} is no estimator")
            return kind(**self.parameters)
        except (AttributeError, TypeError) as error:
            raise SettingsError(f"estimator: {error}") from error


@dataclass(frozen=True)
class LearningConfig:
    """How the screen's network is fitted. A screen is a shipped name, or a folder."""

    start_from: str = "screen-1020"  # empty for a new network
    steps: int | None = None
    seed: int = 0
    quiet: tuple[str, ...] = ()  # groups that are not healthy, but have no seizures or discharges
    compare_with: str = ""  # on the test's people. By default, the screen that it starts from

    def __post_init__(self) -> None:
        check(0 <= (self.steps or 0) <= 10**7, "learning.steps must be 0 to 10000000")
        check(0 <= self.seed < 2**32, "learning.seed must be 0 to 4294967295")

    def beside(self, folder: Path) -> "LearningConfig":
        """With its folders taken as relative to one."""

        def found(name: str) -> str:
            return str(folder / name) if name and name not in shipped() else name

        return replace(
            self, start_from=found(self.start_from), compare_with=found(self.compare_with)
        )


@dataclass(frozen=True)
class Config:
    """`changes` are the file's settings. `layout` is None until the cohort has decided it."""

    method: str
    settings: Settings
    cohort: CohortConfig
    evaluation: EvaluationConfig
    card: CardConfig
    study: StudyConfig
    changes: dict[str, Any]
    layout: str | None
    learning: LearningConfig = LearningConfig()
    classifier: Any = None  # a user's own, of scikit-learn

    def with_classifier(self, classifier: Any) -> "Config":
        if self.method not in _WITH_A_CLASSIFIER:
            raise UsageError(
                f"{self.method} has no classifier to replace; {listed(_WITH_A_CLASSIFIER)} have"
            )
        answers = hasattr(classifier, "predict_proba") or hasattr(classifier, "decision_function")
        if isinstance(classifier, type) or not (answers and hasattr(classifier, "get_params")):
            raise UsageError(f"{classifier!r:.60} is no instance of a scikit-learn classifier")
        return replace(self, classifier=classifier)


def read_config(method_name: str, path: Path | None) -> Config:
    """The method's defaults, which are its paper's, changed by the file if there is one."""
    method = find_method(method_name)
    try:
        values = _read_toml(path) if path else {}
        layout = values.pop("layout", None)
        check(layout is None or isinstance(layout, str), "layout must be a name, such as 'epoc'")
        sections = [
            *(f.name for f in fields(Settings)),
            "cohort",
            "evaluation",
            "card",
            "study",
            "estimator",
        ]
        if method_name in SCREENS:
            sections.append("learning")
        for name in values:
            check(
                name in sections, f"there is no section {name!r} (they are {listed(sections, 20)})"
            )
        cohort = build(CohortConfig, values.pop("cohort", {}), "cohort")
        if path and cohort.population:
            cohort = replace(cohort, population=str(path.parent / cohort.population))
        if path:
            cohort = replace(cohort, also=tuple(str(path.parent / name) for name in cohort.also))
        evaluation = build(EvaluationConfig, values.pop("evaluation", {}), "evaluation")
        card = build(CardConfig, values.pop("card", {}), "card")
        study = build(StudyConfig, values.pop("study", {}), "study")
        learning = build(LearningConfig, values.pop("learning", {}), "learning")
        own = values.pop("estimator", None)
        classifier = None if own is None else build(EstimatorConfig, own, "estimator").made()
        settings = method.defaults.changed(values)
        if not settings.signal.channels:
            raise SettingsError("signal.channels must name a channel")
        if layout is None and "channels" in values.get("signal", {}):
            layout = PAPER_LAYOUT
        if layout == PAPER_LAYOUT:
            method.check(settings)
    except (InterictalError, tomllib.TOMLDecodeError) as error:
        raise UsageError(f"{path}: {error}") from error
    config = Config(
        method=method.name,
        settings=settings,
        cohort=cohort,
        evaluation=evaluation,
        card=card,
        study=study,
        changes=values,
        layout=layout,
        learning=learning.beside(path.parent) if path else learning,
    )
    return config if classifier is None else config.with_classifier(classifier)


def _read_toml(path: Path, nested: bool = False) -> dict[str, Any]:
    """A file's sections, laid over those of the file that it may `include`."""
    values = tomllib.loads("\n".join(read_lines(path)))
    if nested or not isinstance(values.get("include"), str):
        return values
    for name, section in _read_toml(path.parent / values.pop("include"), nested=True).items():
        changes = values.setdefault(name, {})
        if isinstance(section, dict) and isinstance(changes, dict):
            values[name] = section | changes
    return values
