"""Hold what might be a finding against its limit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from interictal.screen.findings import KINDS, Finding

_USUAL_SCALE = 0.25
_ONE_FOR_THE_RECORDING = ("slowing", "asymmetry")


@dataclass(frozen=True)
class Candidate:
    """What would be a finding, if `value` is above the limit of its `measure`."""

    measure: str
    value: float
    finding: Finding


def findings_among(
    candidates: Iterable[Candidate], limits: Mapping[str, float], scales: Mapping[str, float]
) -> list[Finding]:
    """A measure's scale is how far above its limit it is when the confidence is about 0.8."""
    findings = []
    for candidate in candidates:
        excess = candidate.value - limits[candidate.measure]
        if excess > 0:
            doubt = 0.5 * math.exp(-excess / scales.get(candidate.measure, _USUAL_SCALE))
            findings.append(replace(candidate.finding, confidence=round(1 - doubt, 3)))
    return without_repeats(findings)


def without_repeats(findings: Iterable[Finding]) -> list[Finding]:
    """Where two measures show the same thing, keep the more urgent, and then the clearer."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda f: (KINDS.index(f.kind), -f.confidence)):
        if not any(_repeats(finding, other) for other in kept):
            kept.append(finding)
    return kept


def _repeats(finding: Finding, other: Finding) -> bool:
    if finding.kind in _ONE_FOR_THE_RECORDING:
        return finding.kind == other.kind
    if finding.kind == "seizure" or (other.kind == "seizure" and finding.kind in KINDS[:3]):
        shared_s = min(f.onset_s + f.duration_s for f in (finding, other)) - max(
            finding.onset_s, other.onset_s
        )
        return shared_s > finding.duration_s / 2
    return False
