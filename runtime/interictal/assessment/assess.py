"""Screen a recording, score it with every model that fits, and let the screen qualify that."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from interictal.assessment.model_set import ModelSet
from interictal.assessment.progress import Progress
from interictal.background.kinds import without_category
from interictal.background.overall import Overall, overall_of, why_not_ranked
from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.errors import UsageError, listed
from interictal.frontend.montage import can_derive
from interictal.model import Model, is_learned_screen, score_with_trace
from interictal.recording.recording import Recording
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork

if TYPE_CHECKING:  # the screen is imported on use, since a model that is named runs without it
    from interictal.screen.findings import Screening
    from interictal.screen.pages import Watch

NOT_SCREENED = (
    "not screened: these models assume an EEG in which a reader sees nothing, and with --model "
    "that is not checked"
)


@dataclass(frozen=True)
class Assessment:
    """`screen` is None only for models that were asked for by name. `overall` needs a model for
    the recording's kind that could score it, and time that is like the healthy people's.
    """

    screen: "Screening | None"
    overall: Overall | None
    results: tuple[Result, ...]

    @property
    def not_ranked(self) -> str | None:
        """Why the scores are not ranked, if the person or the time is the cause."""
        return why_not_ranked(self.results)

    def to_dict(self) -> dict[str, Any]:
        """As ``score --json`` prints it."""
        values: dict[str, Any] = {}
        if self.screen:
            values["screen"] = self.screen.to_dict()
            values["overall"] = self.overall.to_dict() if self.overall else None
            values["not_ranked"] = self.not_ranked
        return values | {"results": [result.to_dict() for result in self.results]}


def assess(recording: Recording, age: float | None = None) -> Assessment:
    """Screen a recording, and score it with every shipped model that fits.

    `age` is in years. It replaces what the file's header gives.
    """
    if not isinstance(recording, Recording):
        raise UsageError(f"assess needs a Recording, not {type(recording).__name__}")
    return assess_with_traces(shipped_models(), recording.aged(age))[0]


@lru_cache(maxsize=1)
def shipped_models() -> ModelSet:
    return ModelSet([])


def assess_with_traces(
    models: ModelSet,
    recording: Recording,
    segments: Segments | None = None,
    watch: "Watch | None" = None,
) -> tuple[Assessment, list[ScoreTrace]]:
    """`assess`, with what a report needs to show how each result came about."""
    if not models.named:
        return _screen_and_score(models, recording, segments, watch)
    shared, traces = SharedWork(), []
    for model in models.named:
        trace = _with_advice(
            score_with_trace(model, recording, segments, shared), models, recording
        )
        traces.append(replace(trace, result=_warned(trace.result, NOT_SCREENED)))
    return Assessment(None, None, tuple(trace.result for trace in traces)), traces


def screen_alone(
    models: ModelSet, recording: Recording, screen: Model | None = None
) -> "Screening":
    from interictal.assessment.screening import reviewed_screening

    if screen and not is_learned_screen(screen):
        from interictal.assessment.rule_screens import screen_by_rules

        return screen_by_rules(screen, recording)
    return reviewed_screening(screen or models.screen, recording, SharedWork())


def _screen_and_score(
    models: ModelSet, recording: Recording, segments: Segments | None, watch: "Watch | None"
) -> tuple[Assessment, list[ScoreTrace]]:
    """The screen says which time the models use. They load meanwhile, since that takes time too."""
    from interictal.assessment.screening import reviewed_screening
    from interictal.assessment.two_cores import two_threads
    from interictal.assessment.waking import score_waking_time

    shared = SharedWork()
    finished: list[str] = []
    with two_threads(recording) as (threads, stoppable):
        progress = Progress(stoppable, ("screen", "models"))
        unfollowed = stoppable.followed_by(None)  # a model reads here and there, and more than once

        def score(name: str) -> ScoreTrace:
            trace = score_waking_time(models.load(name), unfollowed, screening, segments, shared)
            finished.append(name)
            progress.note("models", len(finished) / len(names))
            return _with_advice(trace, models, recording)

        followed = progress.recording_for("screen")
        screened = threads.submit(
            lambda: reviewed_screening(models.screen, followed, shared, watch)
        )
        names = models.names_for(recording.wiring)
        for name in names:
            threads.submit(models.load, name)
        screening = screened.result()
        coming = {name: threads.submit(score, name) for name in models.in_working_order(names)}
        traces = [coming[name].result() for name in names]
    traces = [replace(trace, result=_after_screen(trace.result, screening)) for trace in traces]
    results = tuple(trace.result for trace in traces)
    return Assessment(screening, overall_of(results), results), traces


def _with_advice(trace: ScoreTrace, models: ModelSet, recording: Recording) -> ScoreTrace:
    """Add to a refusal for lack of electrodes the models that would fit."""
    result = trace.result
    if result.status == "ok" or can_derive(recording.wiring, trace.manifest.settings.signal):
        return trace
    fitting = models.shipped_for(recording.wiring)
    same_method = [name for name in fitting if name.startswith(f"{result.method}-")]
    if models.named and fitting:
        advice = f"Try --model {listed(same_method or fitting, last='or')}."
    elif same_method:
        advice = f"{listed(same_method)} is used instead."
    else:
        return trace
    return replace(trace, result=replace(result, reason=f"{result.reason}. {advice}"))


def _after_screen(result: Result, screening: "Screening") -> Result:
    """The papers studied EEGs that readers had passed as normal."""
    if screening.status == "clear":
        return result
    if result.reason and screening.findings:
        cause = "The screen's findings may be the cause, so do not take this for artefact."
        if result.status == "ok" or "clean EEG" in result.reason or "irregular" in result.reason:
            result = replace(result, reason=f"{result.reason.rstrip('.')}. {cause}")
    why = "the screen has findings" if screening.findings else "the screen could not judge it"
    return without_category(
        result,
        f"{why}: the classifiers' premise, an EEG in which a reader sees nothing, does not hold",
    )


def _warned(result: Result, warning: str) -> Result:
    if result.status != "ok":
        return result
    return replace(result, warnings=(*result.warnings, warning))
