"""The screen as a detector: its seizures alone. It needs no baseline, and judges from the start."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import TooLittleEEGError
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.screen.findings import Finding
from interictal.screen.method import (
    CELLS_PER_S,
    LIMITS,
    MEASURES,
    PAGE_S,
    PATTERN_SIDES,
    SEIZURE_LIMITS,
)
from interictal.screen.pages import Pages
from interictal.screen.screener import gather
from interictal.seizures.alarms import Seizure
from interictal.seizures.detection import Detection, DetectorTrace
from interictal.seizures.detector import check_sensitivity
from interictal.seizures.rhythm.layout import SENSITIVITIES, Sensitivity


def detect(
    bundle: Bundle,
    recording: Recording,
    sensitivity: Sensitivity,
    watch: Callable[[Pages], None] | None = None,
) -> Detection:
    """A refusal continues a sentence about the model."""
    limits = bundle.tables[LIMITS].copy()
    limits[MEASURES.index("seizure")] = _limit(bundle, sensitivity)
    screener = gather(
        replace(bundle, tables={**bundle.tables, LIMITS: limits}), recording, (), watch
    )
    if not screener.judged:
        raise TooLittleEEGError(f"cannot judge it: {screener.coverage.why_nothing_is_judged()}")
    findings = screener.events.findings(screener.judged_s, is_over=True)
    seizures = [finding for finding in findings if finding.kind == "seizure"]
    dismissed = [f for f in seizures if f.verdict_in(recording.review) == "dismissed"]
    return Detection(
        model=bundle.name,
        seconds_evaluated=screener.judged_s,
        events=tuple(_as_alarm(finding) for finding in seizures if finding not in dismissed),
        dismissed=tuple(map(_as_alarm, dismissed)),
        unjudged=screener.coverage.unjudged(screener.runs),
        warnings=(*recording.warnings, *screener.events.notes),
        trained_on=bundle.trained_on,
        sensitivity=sensitivity,
    )


def trace_detection(
    bundle: Bundle, recording: Recording, sensitivity: Sensitivity
) -> DetectorTrace:
    """With each second's probability on each side, scaled so that the limit is 0.5."""
    onsets_s: list[Floats] = []
    shares: list[Floats] = []

    def keep(pages: Pages) -> None:
        seconds = pages.rows.reshape(-1, CELLS_PER_S, pages.rows.shape[2]).mean(axis=1)
        not_only_on_the_other = 1 - seconds[:, PATTERN_SIDES][:, ::-1]
        shares.append(seconds[:, :2].sum(axis=1, keepdims=True) * not_only_on_the_other)
        onsets_s.append((pages.onsets_s[:, None] + np.arange(PAGE_S)).ravel())

    detection = detect(bundle, recording, sensitivity, keep)
    share = np.concatenate(shares)
    confidence = share / (share + (1 - share) * np.exp(_limit(bundle, sensitivity)))
    return DetectorTrace(bundle.manifest, detection, np.concatenate(onsets_s), confidence, 1.0)


def _limit(bundle: Bundle, sensitivity: Sensitivity) -> float:
    check_sensitivity(sensitivity)
    return float(bundle.tables[SEIZURE_LIMITS][SENSITIVITIES.index(sensitivity)])


def _as_alarm(finding: Finding) -> Seizure:
    side = "undetermined" if finding.side == "both" else finding.side
    return Seizure(finding.onset_s, finding.duration_s, side, finding.confidence)
