"""The background: the posterior rhythm, slowing and asymmetry, in the most awake pages.

Those are the half with most alpha for their power. An EEG without alpha has such a half too.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from interictal.bundle.graphs import Arrays, Graph, run_head
from interictal.recording.age import ADULT_YEARS
from interictal.recording.arrays import Flags, Indices, Singles
from interictal.recording.marks.periods import Marked
from interictal.recording.median import median
from interictal.recording.spans import ALL_TIME, touches, without
from interictal.screen.findings import (
    SIDES,
    Candidate,
    Finding,
    FindingKind,
    FindingSide,
    PosteriorRhythm,
    where,
)
from interictal.screen.layout import (
    CENTRAL_PAIRS,
    PLACES,
    POLAR_PAIRS,
    POSTERIOR_PAIRS,
    POSTERIOR_PLACES,
    RING,
    Layout,
    ends_of,
)
from interictal.screen.method import BACKGROUND_MEASURES, PAGE_S, band_power
from interictal.screen.pages import Pages

_MOST_PAGES = 64
_CLEAR_RHYTHM = 0.55  # log10 of its peak over the rest of the spectrum
_YOUNGEST_YEARS = 10
_FOR_OPEN_EYES = 0.3  # taken from gross slowing, since blinks reach the back of the head
_CLOSED, _OPEN, _UNMARKED, _ASLEEP = range(4)
_BLINK_UV2 = 100.0


@dataclass(frozen=True)
class Background:
    candidates: list[Candidate]
    rhythm: PosteriorRhythm | None
    state: str
    notes: list[str]


@dataclass(frozen=True)
class _Page:
    onset_s: float
    features: Singles
    sound_pairs: Flags


class BackgroundSample:
    """An even sample of the pages in each marked state. It is thinned whenever it is full."""

    def __init__(self, marked: Marked) -> None:
        self._not_closed = without(ALL_TIME, marked.closed)
        self._open, self._excluded = marked.open, marked.excluded
        self._asleep = marked.spans("sleep", "drowsiness")
        self._pages: list[list[_Page]] = [[], [], [], []]
        self._seen, self._every = [0] * 4, [1] * 4

    def push(self, pages: Pages) -> None:
        states = np.full(len(pages.onsets_s), _UNMARKED)
        states[touches(self._open, pages.onsets_s, PAGE_S)] = _OPEN
        states[~touches(self._not_closed, pages.onsets_s, PAGE_S)] = _CLOSED
        states[touches(self._excluded, pages.onsets_s, PAGE_S)] = -1
        states[touches(self._asleep, pages.onsets_s, PAGE_S)] = _ASLEEP
        for row, state in enumerate(states.tolist()):
            if state < 0:
                continue
            if self._seen[state] % self._every[state] == 0:
                onset_s, features = float(pages.onsets_s[row]), pages.features[row].copy()
                self._pages[state].append(_Page(onset_s, features, pages.sound_pairs[row]))
            self._seen[state] += 1
            if len(self._pages[state]) > _MOST_PAGES:
                del self._pages[state][1::2]
                self._every[state] *= 2

    def judge(self, head: Graph, tables: Arrays, layout: Layout, age: int | None) -> Background:
        marked_as = next((s for s in (_CLOSED, _UNMARKED, _OPEN, _ASLEEP) if self._pages[s]), None)
        if marked_as is None:
            note = "the background was not judged, since marks leave no time for it"
            return Background([], None, "unknown", [note])
        pages = self._pages[marked_as]
        features = np.array([page.features for page in pages])
        sound_sides = (np.mean([page.sound_pairs for page in pages], axis=0) > 0.5).reshape(2, RING)
        sound = np.tile(sound_sides.all(axis=0), 2)
        alpha = _regional(features, POSTERIOR_PAIRS, 8, 13, sound)
        alpha_share = alpha / _regional(features, POSTERIOR_PAIRS, 1, 30, sound)
        awake_first = np.argsort(-alpha_share, kind="stable")
        chosen = awake_first[: (len(pages) + 1) // 2]
        outputs = run_head(head, tables, features[chosen], sound)

        rhythm = _posterior_rhythm(outputs)
        state = _state(marked_as, features, chosen, rhythm is not None, sound)
        example_s = pages[chosen[len(chosen) // 2]].onset_s
        wording = _Wording(outputs, layout, example_s, rhythm)
        candidates, notes = [wording.focal_slowing(), wording.voltage_asymmetry()], []
        is_child = age is not None and age < ADULT_YEARS
        if state == "asleep":
            notes.append("slowing was not judged, since the person seems to be asleep")
        elif age is not None and age < _YOUNGEST_YEARS:
            notes.append("slowing was not judged, since a young child's EEG is normally slow")
        elif is_child:
            candidates.append(wording.gross_slowing("A child's EEG is normally slower"))
            notes.append("only gross slowing was judged, since the healthy reference is of adults")
        elif state.startswith("awake with eyes closed"):
            candidates.append(wording.gross_slowing(""))
            if rhythm:
                candidates.append(wording.slow_rhythm(rhythm))
            if layout.present[list(POSTERIOR_PLACES)].all():
                candidates.append(wording.slowing())
            else:
                notes.append("mild slowing was not judged, for lack of posterior electrodes")
        else:
            gross = wording.gross_slowing("The state is unknown, and sleep looks the same")
            allowance = _FOR_OPEN_EYES if state == "eyes open" else 0.0
            candidates.append(replace(gross, value=gross.value - allowance))
            notes.append(
                "only gross slowing was judged, since no time seems awake with closed eyes"
            )
        if rhythm:
            candidates += wording.rhythm_asymmetries(rhythm)
        finite = [candidate for candidate in candidates if math.isfinite(candidate.value)]
        return Background(finite, rhythm, state, notes)


def _regional(
    features: Singles, pairs: Sequence[int], low_hz: float, high_hz: float, sound: Flags
) -> Singles:
    """Each page's mean power in a band, over some pairs of both sides."""
    power = band_power(features, low_hz, high_hz) * sound
    return power.reshape(-1, 2, RING)[:, :, pairs].mean(axis=(1, 2)) + 1e-6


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


def _state(
    marked_as: int, features: Singles, chosen: Indices, has_rhythm: bool, sound: Flags
) -> str:
    def power(pairs: Sequence[int], low_hz: float, high_hz: float) -> Singles:
        return _regional(features, pairs, low_hz, high_hz, sound)

    beside_eyes = power(POLAR_PAIRS, 1, 4)
    blinks = (beside_eyes > _BLINK_UV2) & (beside_eyes > 8 * power(POSTERIOR_PAIRS, 1, 4))
    sigma = power(CENTRAL_PAIRS, 12, 15)
    beside_sigma = np.maximum(power(CENTRAL_PAIRS, 9, 12), power(CENTRAL_PAIRS, 15, 18))
    spindles = (sigma > 2 * beside_sigma) & (power(CENTRAL_PAIRS, 1, 7) > 2 * sigma)
    if marked_as == _ASLEEP or (spindles[chosen].mean() > 0.5 and not blinks.any()):
        return "asleep"
    if marked_as == _OPEN or (marked_as == _UNMARKED and blinks[chosen].mean() > 0.5):
        return "eyes open"
    if marked_as == _UNMARKED and not has_rhythm:
        return "unknown"
    alpha, theta = power(POSTERIOR_PAIRS, 8, 13), power(POSTERIOR_PAIRS, 3, 7)
    drops_out = (alpha < 0.3 * median(alpha[chosen])) & (theta > median(theta[chosen]))
    if has_rhythm and ((drops_out & ~blinks) | spindles).mean() >= 0.2:
        return "awake with eyes closed, and at times drowsy or asleep"
    return "awake with eyes closed"


@dataclass(frozen=True)
class _Wording:
    """Makes a candidate of each of the head's scores."""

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
