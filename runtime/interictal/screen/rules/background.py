"""The background of one state for the whole recording, held against its limits."""

import math

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.recording.age import ADULT_YEARS, YOUNGEST_YEARS
from interictal.screen.background import (
    CHILDS_DOUBT,
    NO_TIME,
    SLOWING_JUDGED,
    Background,
    BackgroundWords,
    posterior_rhythm,
)
from interictal.screen.criteria import CLEAR_RHYTHM, CONFIDENCE_SCALE
from interictal.screen.findings import SIDES, FindingSide, PosteriorRhythm
from interictal.screen.layout import POSTERIOR_PLACES, RING, Layout
from interictal.screen.method import PAGE_S, limits_of
from interictal.screen.pages import Voltages
from interictal.screen.rules.candidates import Candidate, findings_among
from interictal.screen.rules.state import best_marked, most_awake, sound_in, state_of
from interictal.screen.rules.voltage import Suppression
from interictal.screen.sample import SampledPages

_FOR_OPEN_EYES = 0.3
_DOUBTS = {
    "in a child": CHILDS_DOUBT,
    "in another state": "The state is unknown, and sleep looks the same",
}


def background_by_rules(
    pages: SampledPages | None,
    voltages: Voltages,
    bundle: Bundle,
    layout: Layout,
    age: int | None,
    rate_in_doubt: bool,
) -> Background:
    suppression = Suppression()
    suppression.push(voltages.head_inputs())
    candidates, rhythm, state, note = suppression.candidates(layout), None, "unknown", NO_TIME
    if pages is not None:
        pages = best_marked(pages)
        chosen = most_awake(pages)
        outputs = bundle.outputs(pages.features[chosen], sound_in(pages))
        rhythm = posterior_rhythm(outputs)
        state = state_of(pages, rhythm is not None)
        how_far = _how_far(state, age, layout)
        note = SLOWING_JUDGED[how_far]
        words = BackgroundWords(outputs, layout, _DOUBTS.get(how_far, ""))
        example_s = float(pages.onsets_s[chosen[len(chosen) // 2]])
        slowing = [] if rate_in_doubt else _slowing_measures(how_far, rhythm)
        sides: dict[str, FindingSide] = dict.fromkeys(slowing, "both")
        sides |= _sided_measures(words, rhythm)
        for measure, side in sides.items():
            value = words.score(measure)
            if (measure, how_far, state) == ("gross slowing", "in another state", "eyes open"):
                value -= _FOR_OPEN_EYES
            if math.isfinite(value):
                finding = words.finding(measure, side, example_s, PAGE_S)
                candidates.append(Candidate(measure, value, finding))
    findings = findings_among(candidates, limits_of(bundle.tables), CONFIDENCE_SCALE)
    values = {candidate.measure: candidate.value for candidate in candidates}
    return Background(findings, values, rhythm, state, [note] if note else [])


def _how_far(state: str, age: int | None, layout: Layout) -> str:
    if state == "asleep":
        return "in sleep"
    if age is not None and age < ADULT_YEARS:
        return "in a young child" if age < YOUNGEST_YEARS else "in a child"
    if "eyes closed" not in state:
        return "in another state"
    return "fully" if layout.present[list(POSTERIOR_PLACES)].all() else "without the back"


def _slowing_measures(how_far: str, rhythm: PosteriorRhythm | None) -> list[str]:
    measures = [] if how_far in ("in sleep", "in a young child") else ["gross slowing"]
    if rhythm and how_far in ("fully", "without the back"):
        measures.append("slow rhythm")
    if how_far == "fully":
        measures.append("slowing")
    return measures


def _sided_measures(
    words: BackgroundWords, rhythm: PosteriorRhythm | None
) -> dict[str, FindingSide]:
    outputs = words.outputs
    sides = {
        "focal slowing": bool(np.sort(outputs["slow_excess"].reshape(2, RING))[:, -2].argmax()),
        "voltage asymmetry": bool(outputs["left_over_right"] > 0),
    }
    if rhythm:
        sides["rhythm asymmetry"] = rhythm.left_uv > rhythm.right_uv
        if words.score("frequency asymmetry") < 2.5 and outputs["prominence"].min() >= CLEAR_RHYTHM:
            sides["frequency asymmetry"] = rhythm.left_hz > rhythm.right_hz
    return {measure: SIDES[int(side)] for measure, side in sides.items()}
