"""From a measurement to a result: the head graph, its frozen tables, and the healthy reference."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from interictal.background.classifier import classify
from interictal.background.interval import interval_floors, intervals
from interictal.background.kinds import for_kind
from interictal.background.measurement import Measurement, measure
from interictal.background.methods import BACKGROUND_METHODS
from interictal.background.overall import UNUSUALNESS
from interictal.background.result import Result
from interictal.background.standing import (
    AGE_SLOPES,
    age_warnings,
    percentile,
    reference_scores,
    site_warnings,
)
from interictal.bundle.contents import Bundle
from interictal.bundle.manifest import Manifest
from interictal.errors import MissingExtraError, RefusalError, TooLittleEEGError
from interictal.recording import Recording
from interictal.recording.age import FROM_HEADER
from interictal.recording.arrays import Floats, Singles
from interictal.recording.electrodes import kind_of
from interictal.recording.marks.account import doubts, mark_at_fault, time_taken
from interictal.recording.spans import Span, as_json, covered
from interictal.usable.quality.faults import count_faults
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork


class Scorer:
    """Scores with a bundle of a background method."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self.method = BACKGROUND_METHODS[bundle.manifest.method]
        self.classes = bundle.manifest.provenance.classes  # None without a classifier
        self._score_name = self.method.score_name
        if self.classes:
            self._score_name = f"probability of {self.classes.positive}"

    def score(
        self,
        recording: Recording,
        segments: Segments | None,
        shared: SharedWork,
        left_out: tuple[Span, ...] = (),
    ) -> "ScoreTrace":
        """A recording that the model cannot judge gives a refused result."""
        measurement = None
        follows_marks = (segments or self.bundle.settings.segments.mode) != "all"
        try:
            measurement = self._measure_once(recording, segments, shared, left_out)
            result = self.result(measurement, kind_of(recording.wiring), recording.age_years)
            if recording.age_years is not None:
                result = self._with_age_source(result, recording)
            if follows_marks and (marks := time_taken(recording)):
                result = replace(result, details=result.details | {"time_taken_by_marks": marks})
        except TooLittleEEGError as error:
            at_fault = mark_at_fault(recording) if follows_marks else None
            result = self.refusal(f"{error} ({at_fault})" if at_fault else str(error))
        except RefusalError as error:
            result = self.refusal(str(error))
        except MissingExtraError as error:
            result = self.refusal(f"must be scored as it was trained, and {error}")
        about_marks = doubts(recording) if follows_marks else []
        result = replace(result, warnings=(*recording.warnings, *about_marks, *result.warnings))
        return ScoreTrace(scorer=self, result=result, measurement=measurement)

    def result(self, measurement: Measurement, kind: str, age_years: int | None = None) -> Result:
        """`kind` is what the recording was made with."""
        bundle = self.bundle
        outputs = bundle.outputs(measurement.features, measurement.working)
        reference = reference_scores(bundle.tables, measurement.origin, age_years)
        names, headline_name = self.method.variants(bundle.settings, self.classes is not None)
        variants = self._variants(names, outputs["scores"], measurement, reference)
        headline = variants[headline_name]
        if headline["score"] is None:
            raise RefusalError(f"has no working channel left for its {headline_name} score")

        window_s = bundle.settings.signal.window_s
        details = {
            "variant": headline_name,
            "variants": variants,
            **self.method.details(outputs, bundle.tables, measurement.working, bundle.settings),
            **_time_used(measurement, window_s),
            **measurement.details,
            "reference_people": len(reference),
            "trained_on": bundle.trained_on,
        }
        if age_years is not None:
            details["age_years"] = age_years
        result = Result(
            model=bundle.name,
            method=self.method.name,
            status="ok",
            score=headline["score"],
            score_name=UNUSUALNESS if headline_name == UNUSUALNESS else self._score_name,
            percentile=headline["percentile"],
            seconds_used=round(len(measurement.features) * window_s, 6),
            details=details,
            warnings=measurement.warnings,
            interval=tuple(headline["interval"]) if headline["interval"] else None,
        )
        if self.classes:
            feature_names = self.method.feature_names(bundle.settings)
            result = classify(result, outputs, bundle.tables, feature_names, self.classes)
        result = for_kind(result, bundle.manifest.provenance, kind)
        return replace(result, warnings=(*result.warnings, *self.rank_warnings(kind, age_years)))

    def _with_age_source(self, result: Result, recording: Recording) -> Result:
        """Nobody typed an age from the header, so a warning names it wherever it matters."""
        result = replace(result, details=result.details | {"age_source": recording.age_source})
        tables, years = self.bundle.tables, recording.age_years
        if recording.age_source == FROM_HEADER and (
            AGE_SLOPES in tables or age_warnings(tables, years)
        ):
            warning = f"the age of {years} is from {FROM_HEADER}; --age replaces it"
            return replace(result, warnings=(*result.warnings, warning))
        return result

    def rank_warnings(self, kind: str, age_years: int | None) -> list[str]:
        """Why its percentile may mislead."""
        bundle = self.bundle
        warnings = age_warnings(bundle.tables, age_years)
        if bundle.manifest.provenance.ranks(kind):
            names, headline = self.method.variants(bundle.settings, self.classes is not None)
            of_sites = site_warnings(bundle.tables, names.index(headline), headline == UNUSUALNESS)
            warnings += [f"{bundle.name} {text}" for text in of_sites]
        return warnings

    def refusal(self, reason: str) -> Result:
        """`reason` continues a sentence that starts with the model's name."""
        return Result(
            model=self.bundle.name,
            method=self.method.name,
            status="refused",
            reason=f"{self.bundle.name} {reason}",
            score_name=self._score_name,
        )

    def _measure_once(
        self,
        recording: Recording,
        segments: Segments | None,
        shared: SharedWork,
        left_out: tuple[Span, ...],
    ) -> Measurement:
        """A bundle and its calibrated copy have the same features, so they share them."""
        preprocessing, graph = self.bundle.preprocessing, self.bundle.feature_graph
        return shared.measurements.get(
            (preprocessing, graph.content, segments, left_out),
            lambda: measure(recording, preprocessing, graph, segments, shared, left_out),
        )

    def _variants(
        self, names: list[str], scores: Floats, measurement: Measurement, reference: Floats
    ) -> dict[str, dict[str, Any]]:
        """Each of the head's scores, with its percentile and its interval."""

        def scores_of(features: Singles) -> Floats:
            return self.bundle.outputs(features, measurement.working)["scores"]

        is_share = self.method.are_shares(names)
        floors = interval_floors(self.bundle.tables, measurement.origin)
        ends = intervals(scores_of, measurement.features, scores, is_share, floors)
        variants = {}
        for column, (name, score) in enumerate(zip(names, scores.tolist(), strict=True)):
            has_interval = np.isfinite(ends[column]).all()
            variants[name] = {
                "score": round(score, 6) if math.isfinite(score) else None,
                "percentile": percentile(score, reference[:, column]),
                "interval": ends[column].round(6).tolist() if has_interval else None,
            }
        return variants


@dataclass(frozen=True)
class ScoreTrace:
    """A result with what it came from, for the report. A refused one may have no measurement."""

    scorer: Scorer
    result: Result
    measurement: Measurement | None

    @property
    def manifest(self) -> Manifest:
        return self.scorer.bundle.manifest

    @property
    def is_ranked(self) -> bool:
        """Whether it has a result, and its healthy reference suits the recording."""
        return self.result.status == "ok" and "not_ranked" not in self.result.details


def _time_used(measurement: Measurement, window_s: float) -> dict[str, Any]:
    """Which time was used, and why the rest was not."""
    faults = np.bitwise_or.reduce(measurement.faults[:, measurement.working], axis=1)
    return {
        "segments": measurement.origin,
        "windows_used": len(measurement.features),
        "windows_rejected": int(np.count_nonzero(faults)),
        "rejected_for": count_faults(faults),
        "spans_used": as_json(covered(measurement.onsets_s, window_s)),
        "spans_rejected": as_json(covered(measurement.examined_s[faults > 0], window_s)),
    }
