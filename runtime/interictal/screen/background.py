"""The background: ask the head about slowing, asymmetry and suppression, and word its answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.screen.criteria import CLEAR_RHYTHM, SUPPRESSED_UV
from interictal.screen.findings import (
    ALL_SIDES,
    SIDES,
    Finding,
    FindingSide,
    PosteriorRhythm,
    StateSpan,
    where,
)
from interictal.screen.layout import PLACES, POSTERIOR_PLACES, RING, Layout, ends_of
from interictal.screen.method import BACKGROUND_MEASURES, KIND_OF_MEASURE, MEASURES
from interictal.screen.states import STATES

# The head's `slowing_judged` counts into these. Each has its note.
SLOWING_JUDGED = {
    "fully": "",
    "in sleep": "slowing was not judged, since the person seems to be asleep",
    "in a young child": "slowing was not judged, since a young child's EEG is normally slow",
    "in a child": "only gross slowing was judged, since the healthy reference is of adults",
    "in another state": "only gross slowing was judged, since no time seems awake with closed eyes",
    "without the back": "mild slowing was not judged, for lack of posterior electrodes",
}
CHILDS_DOUBT = "A child's EEG is normally slower"
NO_TIME = "the background was not judged, since marks leave no time for it"
_ALL_DISTURBED = "the background was not judged, since all the time is in or after a seizure"
_DOUBTS = {
    "eyes open": "Blinks and movement also cause this",
    "unknown": "Nothing looks like waking or like normal sleep",
}


@dataclass(frozen=True)
class Background:
    """`values` has each measure that was judged, whatever its limit.

    `of_sleep` are the events that belong to deep sleep, and so are no findings.
    """

    findings: list[Finding]
    values: dict[str, float]
    rhythm: PosteriorRhythm | None
    state: str
    notes: list[str]
    states: tuple[StateSpan, ...] = ()
    of_sleep: list[Finding] = field(default_factory=list)


def judge_background(bundle: Bundle, layout: Layout, inputs: Arrays) -> Background:
    """`inputs` lack `features` if no page was sampled."""
    outputs = bundle.head.run({**bundle.tables, **inputs})
    state, how_far = "unknown", ""
    note = _ALL_DISTURBED if "features" in inputs else NO_TIME
    if outputs["background_state"] >= 0:
        state = STATES[int(outputs["background_state"])]
        how_far, note = list(SLOWING_JUDGED.items())[int(outputs["slowing_judged"])]
    doubt = CHILDS_DOUBT if how_far == "in a child" else _DOUBTS.get(state, "")
    words = BackgroundWords(outputs, layout, doubt)
    values = dict(zip(MEASURES, outputs["values"].tolist(), strict=False))

    findings = []
    for row, number in zip(outputs["background"].tolist(), outputs["measures"], strict=True):
        (_, side, onset_s, duration_s, confidence), measure = row, MEASURES[number]
        if measure == "suppression":
            finding = suppression_finding(values[measure], onset_s, duration_s, layout)
        else:
            finding = words.finding(measure, ALL_SIDES[int(side)], onset_s, duration_s)
        findings.append(replace(finding, confidence=round(confidence, 3)))
    return Background(
        findings=findings,
        values={name: value for name, value in values.items() if math.isfinite(value)},
        rhythm=posterior_rhythm(outputs) if outputs["has_rhythm"] else None,
        state=state,
        notes=[note] if note else [],
    )


def posterior_rhythm(outputs: Arrays) -> PosteriorRhythm | None:
    if not outputs["prominence"].max() >= CLEAR_RHYTHM:
        return None
    left_hz, right_hz = outputs["rhythm_hz"].tolist()
    left_uv, right_uv = outputs["rhythm_uv"].tolist()
    return PosteriorRhythm(
        hz=round(left_hz if left_uv > right_uv else right_hz, 1),
        left_hz=round(left_hz, 1),
        right_hz=round(right_hz, 1),
        left_uv=round(left_uv, 1),
        right_uv=round(right_uv, 1),
    )


def suppression_finding(share: float, onset_s: float, duration_s: float, layout: Layout) -> Finding:
    """Its time is that of the longest silence."""
    pattern = "discontinuous background"
    if share >= 0.5:
        pattern = "suppression" if share > 0.99 else "burst suppression"
    return Finding(
        kind="suppression",
        side="both",
        electrodes=layout.names(range(len(PLACES))),
        onset_s=round(onset_s, 3),
        duration_s=round(duration_s, 3),
        text=f"Possible {pattern}: under {SUPPRESSED_UV:g} µV for {share:.0%} "
        "of the time. A wrong gain looks the same",
    )


@dataclass(frozen=True)
class BackgroundWords:
    """Words the head's scores. `doubt` is said of gross slowing, in place of the usual one."""

    outputs: Arrays
    layout: Layout
    doubt: str

    def score(self, measure: str) -> float:
        return float(self.outputs["scores"][BACKGROUND_MEASURES.index(measure)])

    def finding(
        self, measure: str, side: FindingSide, onset_s: float, duration_s: float
    ) -> Finding:
        kind = KIND_OF_MEASURE[measure]
        places: Iterable[int]
        if kind == "slowing":
            places, text = range(len(PLACES)), self._diffuse_slowing(measure)
        elif kind == "focal-slowing":
            places = self._slow_places(SIDES.index(side))
            text = (
                f"Possible focal slowing {where(side, self.layout.names(places))}: "
                f"{10 ** self.score(measure):.1f} times the slow power of the other side"
            )
        else:
            on_a_side = range(RING) if measure == "voltage asymmetry" else POSTERIOR_PLACES
            places = [SIDES.index(side) * RING + place for place in on_a_side]
            text = f"Possible asymmetry: {self._asymmetry(measure)} on the {side}"
        return Finding(kind, side, self.layout.names(places), onset_s, duration_s, text)

    def _diffuse_slowing(self, measure: str) -> str:
        ratio, doubt = 10 ** self.score(measure), "Drowsiness or drugs also cause this"
        if measure == "slow rhythm" and (rhythm := posterior_rhythm(self.outputs)):
            what = f"the posterior rhythm is at {rhythm.hz:g} Hz"
        elif measure == "slowing":
            what = f"posterior theta has {ratio:.1f} times the power of alpha"
        else:
            what = f"delta and theta have {ratio:.1f} times the power of faster activity"
            doubt = self.doubt or doubt
        return f"Possible diffuse slowing: {what}. {doubt}"

    def _slow_places(self, side: int) -> Sequence[int]:
        least = max(0.8 * self.score("focal slowing"), 1e-6)
        pairs = np.flatnonzero(self.outputs["slow_excess"] >= least)
        places = ends_of(pair for pair in pairs.tolist() if pair // RING == side)
        # Where pairs meet, the electrode that they share is the source.
        return [place for place in places if places.count(place) > 1] or places

    def _asymmetry(self, measure: str) -> str:
        if measure == "frequency asymmetry":
            return f"the posterior rhythm is {self.score(measure):.1f} Hz slower"
        what = "the voltage" if measure == "voltage asymmetry" else "the posterior rhythm"
        return f"{what} is {1 - 10 ** -self.score(measure):.0%} lower"
