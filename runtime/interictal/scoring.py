"""From a measurement to a result: the head graph, its frozen tables, and the healthy reference."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal import verdict
from interictal.errors import RefusalError
from interictal.frontend.montage import Flags
from interictal.graph import Arrays, Graph
from interictal.interval import intervals
from interictal.measurement import Extractor, Measurement
from interictal.methods.base import PROBABILITY, Method, percentile
from interictal.result import Result
from interictal.usable import quality
from interictal.usable.selection import Origin
from interictal.usable.spans import as_json, covered

# Tables of the reference people's scores, ``(people, variants)``. Choosing the windows with most
# alpha shifts a score, so such a score is ranked among people whose windows were chosen alike.
REFERENCE = "reference"
REFERENCE_DETECTED = "reference_detected"
HEALTHY_SPECTRA = "healthy_spectra"  # for a head that gives `spectra`


def run_head(head: Graph, tables: Arrays, features: NDArray[np.float32], live: Flags) -> Arrays:
    """The head graph's outputs for one recording's windows."""
    return head.run({**tables, "features": features, "live": live.astype(np.float32)})


@dataclass(frozen=True)
class Parts:
    """Everything that a loaded bundle computes with."""

    name: str
    extractor: Extractor
    head: Graph
    tables: Arrays
    trained_on: str


@dataclass(frozen=True)
class Scorer(Parts):
    """The parts of a background model."""

    method: Method
    classes: verdict.Classes | None

    def outputs(self, features: NDArray[np.float32], live: Flags) -> Arrays:
        return run_head(self.head, self.tables, features, live)

    def reference(self, origin: Origin) -> NDArray[Any]:
        """The scores of the people among whom windows of this origin are ranked."""
        name = REFERENCE_DETECTED if origin == "detected" else REFERENCE
        return self.tables.get(name, self.tables[REFERENCE])

    def result(self, measurement: Measurement) -> Result:
        settings = self.extractor.settings
        outputs = self.outputs(measurement.features, measurement.live)
        reference = self.reference(measurement.origin)
        names, headline = self.method.variants(settings, self.classes is not None)
        ends = intervals(
            lambda features: self.outputs(features, measurement.live)["scores"],
            measurement.features,
            outputs["scores"],
            np.array([name.startswith((PROBABILITY, *self.method.shares)) for name in names]),
        )
        variants: dict[str, dict[str, Any]] = {
            name: {
                "score": round(score, 6) if math.isfinite(score) else None,
                "percentile": percentile(score, reference[:, i]),
                "interval": ends[i].round(6).tolist() if np.isfinite(ends[i]).all() else None,
            }
            for i, (name, score) in enumerate(zip(names, outputs["scores"].tolist(), strict=True))
        }
        if variants[headline]["score"] is None:
            raise RefusalError(f"has no working channel left for its {headline} score")
        window_s = settings.signal.window_s
        details = {
            "variant": headline,
            "variants": variants,
            **self.method.details(outputs, self.tables, measurement.live, settings),
            **_account(measurement, window_s),
            "reference_people": len(reference),
            "trained_on": self.trained_on,
        }
        result = Result(
            model=self.name,
            method=self.method.name,
            status="ok",
            score=variants[headline]["score"],
            score_name=self._score_name(),
            percentile=variants[headline]["percentile"],
            seconds_used=round(len(measurement.features) * window_s, 6),
            details=details,
            warnings=measurement.warnings,
            interval=(found[0], found[1]) if (found := variants[headline]["interval"]) else None,
        )
        return self._classified(result, outputs, self.classes) if self.classes else result

    def refusal(self, reason: str) -> Result:
        """`reason` continues a sentence that starts with the model's name."""
        name, method = self.name, self.method.name
        return Result(name, method, "refused", f"{name} {reason}", None, self._score_name())

    def _score_name(self) -> str:
        return f"probability of {self.classes.positive}" if self.classes else self.method.score_name

    def _classified(self, result: Result, outputs: Arrays, classes: verdict.Classes) -> Result:
        why_not = verdict.withholding(outputs, self.tables)
        names = self.method.feature_names(self.extractor.settings)
        details = result.details | verdict.explain(
            outputs, self.tables, names, classes, bool(why_not)
        )
        if why_not is None:
            category = verdict.category(result.score or 0.0, self.tables[verdict.CUTOFFS])
            return replace(result, category=category, details=details)
        for name, variant in details["variants"].items():
            if name.startswith(PROBABILITY):
                variant.update(score=None, percentile=None, interval=None)
        reason = f"{self.name} {why_not}"
        return replace(
            result, reason=reason, score=None, percentile=None, interval=None, details=details
        )


def _account(measurement: Measurement, window_s: float) -> dict[str, Any]:
    """Which time was used, and why the rest was not."""
    faults = np.bitwise_or.reduce(measurement.faults[:, measurement.live], axis=1)
    return {
        "segments": measurement.origin,
        "windows_used": len(measurement.features),
        "windows_rejected": int(np.count_nonzero(faults)),
        "rejected_for": quality.count_faults(faults),
        "spans_used": as_json(covered(measurement.onsets_s, window_s)),
        "spans_rejected": as_json(covered(measurement.examined_s[faults > 0], window_s)),
        **measurement.notes,
    }
