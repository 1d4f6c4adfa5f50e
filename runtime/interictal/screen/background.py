"""The background: the posterior rhythm, slowing and asymmetry, in the most awake pages."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.bundle.graphs import Arrays
from interictal.recording.age import ADULT_YEARS, YOUNGEST_YEARS
from interictal.recording.spans import touches
from interictal.screen.findings import (
    SIDES,
    Candidate,
    Finding,
    FindingKind,
    FindingSide,
    PosteriorRhythm,
    State,
    StateSpan,
    where,
)
from interictal.screen.layout import PLACES, POSTERIOR_PLACES, RING, Layout, ends_of
from interictal.screen.method import BACKGROUND_MEASURES, PAGE_S, STEP_S
from interictal.screen.sample import SampledPages
from interictal.screen.states import time_in

_CLEAR_RHYTHM = 0.55  # log10 of its peak over the rest of the spectrum
_FOR_OPEN_EYES = 0.3  # taken from gross slowing, since blinks reach the back of the head


@dataclass(frozen=True)
class Background:
    candidates: list[Candidate]
    rhythm: PosteriorRhythm | None
    state: str
    notes: list[str]
    states: tuple[StateSpan, ...] = ()


def best_pages(pages: SampledPages, states: Sequence[StateSpan]) -> tuple[SampledPages, State]:
    """Those with closed eyes, or else those with open eyes, or else all; and their state."""
    waking: tuple[State, State] = ("eyes closed", "eyes open")
    for state in waking:
        other_time = time_in(span for span in states if span.state != state)
        for length_s in (PAGE_S, STEP_S):  # a whole page in that state, or at least its middle
            inside = ~touches(other_time, pages.onsets_s + (PAGE_S - length_s) / 2, length_s)
            if inside.any():
                return pages.part(inside), state
    return pages, "asleep" if time_in(states, "drowsy", "asleep") else "unknown"


def measure(pages: SampledPages, bundle: Bundle, layout: Layout) -> "Measures":
    chosen = pages.most_awake()
    outputs = bundle.outputs(pages.features[chosen], pages.sound)
    example_s = float(pages.onsets_s[chosen[len(chosen) // 2]])
    return Measures(outputs, layout, example_s, _posterior_rhythm(outputs))


def judge(measures: "Measures", state: str, age: int | None, doubt: str) -> Background:
    """`doubt` is said of slowing in time that is not of waking with closed eyes."""
    rhythm = measures.rhythm
    candidates, notes = [measures.focal_slowing(), measures.voltage_asymmetry()], []
    if state == "asleep":
        notes.append("slowing was not judged, since the person seems to be asleep")
    elif age is not None and age < YOUNGEST_YEARS:
        notes.append("slowing was not judged, since a young child's EEG is normally slow")
    elif age is not None and age < ADULT_YEARS:
        candidates.append(measures.gross_slowing("A child's EEG is normally slower"))
        notes.append("only gross slowing was judged, since the healthy reference is of adults")
    elif "eyes closed" in state:
        candidates.append(measures.gross_slowing(""))
        if rhythm:
            candidates.append(measures.slow_rhythm(rhythm))
        if measures.layout.present[list(POSTERIOR_PLACES)].all():
            candidates.append(measures.slowing())
        else:
            notes.append("mild slowing was not judged, for lack of posterior electrodes")
    else:
        gross = measures.gross_slowing(doubt)
        allowance = _FOR_OPEN_EYES if state == "eyes open" else 0.0
        candidates.append(replace(gross, value=gross.value - allowance))
        notes.append("only gross slowing was judged, since no time seems awake with closed eyes")
    if rhythm:
        candidates += measures.rhythm_asymmetries(rhythm)
    finite = [candidate for candidate in candidates if math.isfinite(candidate.value)]
    return Background(finite, rhythm, state, notes)


def _posterior_rhythm(outputs: Arrays) -> PosteriorRhythm | None:
    if not outputs["prominence"].max() >= _CLEAR_RHYTHM:
        return None
    (left_hz, right_hz), (left_uv, right_uv) = (
        outputs["rhythm_hz"].tolist(),
        outputs["rhythm_uv"].tolist(),
    )
    return PosteriorRhythm(
        hz=round(left_hz if left_uv > right_uv else right_hz, 1),
        left_hz=round(left_hz, 1),
        right_hz=round(right_hz, 1),
        left_uv=round(left_uv, 1),
        right_uv=round(right_uv, 1),
    )


@dataclass(frozen=True)
class Measures:
    """The head's scores of some pages. It makes a candidate of each."""

    outputs: Arrays
    layout: Layout
    example_s: float
    rhythm: PosteriorRhythm | None

    def slowing(self) -> Candidate:
        ratio = 10 ** self._score("slowing")
        return self._diffuse(
            "slowing", f"posterior theta has {ratio:.1f} times the power of alpha", ""
        )

    def slow_rhythm(self, rhythm: PosteriorRhythm) -> Candidate:
        return self._diffuse("slow rhythm", f"the posterior rhythm is at {rhythm.hz:g} Hz", "")

    def gross_slowing(self, doubt: str) -> Candidate:
        ratio = 10 ** self._score("gross slowing")
        what = f"delta and theta have {ratio:.1f} times the power of faster activity"
        return self._diffuse("gross slowing", what, doubt)

    def _diffuse(self, measure: str, what: str, doubt: str) -> Candidate:
        text = f"Possible diffuse slowing: {what}. {doubt or 'Drowsiness or drugs also cause this'}"
        return self._candidate(measure, "slowing", "both", range(len(PLACES)), text)

    def focal_slowing(self) -> Candidate:
        value, excess = self._score("focal slowing"), self.outputs["slow_excess"]
        side = int(np.sort(excess.reshape(2, RING))[:, -2].argmax())
        pairs = np.flatnonzero(excess >= max(0.8 * value, 1e-6))
        places = ends_of(pair for pair in pairs.tolist() if pair // RING == side)
        # Where pairs meet, the electrode that they share is the source.
        places = [place for place in places if places.count(place) > 1] or places
        text = (
            f"Possible focal slowing {where(SIDES[side], self.layout.names(places))}: "
            f"{10**value:.1f} times the slow power of the other side"
        )
        return self._candidate("focal slowing", "focal-slowing", SIDES[side], places, text)

    def voltage_asymmetry(self) -> Candidate:
        side = int(self.outputs["left_over_right"] > 0)
        lower = 1 - 10 ** -self._score("voltage asymmetry")
        text = f"Possible asymmetry: the voltage is {lower:.0%} lower on the {SIDES[side]}"
        places = range(side * RING, (side + 1) * RING)
        return self._candidate("voltage asymmetry", "asymmetry", SIDES[side], places, text)

    def rhythm_asymmetries(self, rhythm: PosteriorRhythm) -> list[Candidate]:
        def about(measure: str, side: int, how: str) -> Candidate:
            text = f"Possible asymmetry: the posterior rhythm is {how} on the {SIDES[side]}"
            places = [side * RING + place for place in POSTERIOR_PLACES]
            return self._candidate(measure, "asymmetry", SIDES[side], places, text)

        lower = f"{1 - 10 ** -self._score('rhythm asymmetry'):.0%} lower"
        candidates = [about("rhythm asymmetry", int(rhythm.left_uv > rhythm.right_uv), lower)]
        # A larger difference is between two rhythms, as theta on one side and alpha on the other.
        is_one_rhythm = self._score("frequency asymmetry") < 2.5
        if is_one_rhythm and self.outputs["prominence"].min() >= _CLEAR_RHYTHM:
            slower = f"{self._score('frequency asymmetry'):.1f} Hz slower"
            candidates.append(
                about("frequency asymmetry", int(rhythm.left_hz > rhythm.right_hz), slower)
            )
        return candidates

    def _score(self, measure: str) -> float:
        return float(self.outputs["scores"][BACKGROUND_MEASURES.index(measure)])

    def _candidate(
        self, measure: str, kind: FindingKind, side: FindingSide, places: Iterable[int], text: str
    ) -> Candidate:
        finding = Finding(kind, side, self.layout.names(places), self.example_s, PAGE_S, text)
        return Candidate(measure, self._score(measure), finding)
