"""Which of the background's measures are judged in this person and state, and which are findings.

A finding is a row of kind, side, onset, duration and confidence, as in ``joining.py``.
"""

import numpy as np
from spox import Var

from interictal.bundle.graphs import Arrays
from interictal.recording.age import ADULT_YEARS, YOUNGEST_YEARS
from interictal.screen.background import SLOWING_JUDGED
from interictal.screen.criteria import CLEAR_RHYTHM, CONFIDENCE_SCALE
from interictal.screen.findings import ALL_SIDES, KINDS, State
from interictal.screen.layout import PLACES, POSTERIOR_PLACES, RING
from interictal.screen.method import (
    BACKGROUND_MEASURES,
    COLUMNS,
    KIND_OF_MEASURE,
    LIMITS,
    PAGE_S,
)
from interictal.screen.states import STATES
from interictal_training.graphs.building import argument, doubles, floats, integers, op, stack
from interictal_training.graphs.flags import all_of, any_along
from interictal_training.graphs.runs import chosen, numbers
from interictal_training.methods.screen.background import suppression
from interictal_training.methods.screen.background.choice import choose
from interictal_training.methods.screen.background.measures import measure
from interictal_training.methods.screen.joining import confidence

_MEASURES = (*BACKGROUND_MEASURES, "suppression")
_PAIRS = 2 * RING
_FOR_OPEN_EYES = 0.3  # taken from gross slowing, since blinks reach the back of the head
_ONE_RHYTHM_HZ = 2.5  # a larger difference is between two, as theta on one side and alpha
# Of the measures of one kind, the clearest gives the finding. These win if they are as clear.
_PREFERRED = {"gross slowing": 2, "slow rhythm": 1, "voltage asymmetry": 2, "rhythm asymmetry": 1}


def arguments() -> dict[str, Var]:
    """`features` are of a sample of the pages, each of which `stands_for` so many, or for none.

    `live` is 0 for a place with poor contact. `spans` and `disturbances` are the head's own
    `state_spans` and `disturbed`. The last three are of all pages that tell the voltage.
    """
    return {
        "features": argument(np.float32, "windows", _PAIRS, COLUMNS),
        "sampled_s": argument(np.float64, "sampled"),
        "stands_for": argument(np.float64, "sampled"),
        "sound_pairs": argument(np.bool_, "sampled", _PAIRS),
        "live": argument(np.float32, len(PLACES)),
        "present": argument(np.bool_, len(PLACES)),
        "spans": argument(np.float64, "spans", 3),
        "disturbances": argument(np.float64, "disturbances", 3),
        "age_years": argument(np.float64),
        "rate_in_doubt": argument(np.bool_),
        "voltage_s": argument(np.float64, "voltages"),
        "suppressed": argument(np.bool_, "voltages", PAGE_S),
        "like_eeg": argument(np.bool_, "voltages"),
    }


DEFAULTS: Arrays = {
    "features": np.zeros((1, _PAIRS, COLUMNS), dtype=np.float32),
    "sampled_s": np.zeros(1),
    "stands_for": np.zeros(1),
    "sound_pairs": np.ones((1, _PAIRS), dtype=bool),
    "live": np.ones(len(PLACES), dtype=np.float32),
    "present": np.ones(len(PLACES), dtype=bool),
    "spans": np.zeros((0, 3)),
    "disturbances": np.zeros((0, 3)),
    "age_years": np.array(np.nan),
    "rate_in_doubt": np.array(False),
    "voltage_s": np.zeros(1),
    "suppressed": np.zeros((1, PAGE_S), dtype=bool),
    "like_eeg": np.ones(1, dtype=bool),
}


def decide(inputs: dict[str, Var]) -> dict[str, Var]:
    """`values` has each measure, or NaN if it is not judged. `measures` names each finding's."""
    choice = choose(inputs)
    measured = measure(choice.features, choice.sound)
    is_in = {name: op.equal(choice.state, integers(number)) for number, name in enumerate(STATES)}
    how_far = _how_far(inputs, is_in)
    has_pages = op.greater_or_equal(choice.state, integers(0))
    is_clear = op.greater_or_equal(measured["prominence"], floats(CLEAR_RHYTHM))
    # In sleep a spindle would pass for the rhythm.
    has_rhythm = all_of(has_pages, any_along(is_clear, 0), op.not_(is_in["asleep"]))

    def slowing_is_judged(*ways: str) -> Var:
        numbers_of_ways = integers([list(SLOWING_JUDGED).index(way) for way in ways])
        in_one = any_along(op.equal(how_far, numbers_of_ways), 0)
        return all_of(has_pages, in_one, op.not_(inputs["rate_in_doubt"]))

    scores = {
        name: numbers(op.gather(measured["scores"], integers(number)))
        for number, name in enumerate(BACKGROUND_MEASURES)
    }
    blinks = op.and_(slowing_is_judged("in another state"), is_in["eyes open"])
    allowance = op.mul(numbers(blinks), doubles(_FOR_OPEN_EYES))
    scores["gross slowing"] = op.sub(scores["gross slowing"], allowance)
    closed = ("fully", "without the back")
    is_judged = {
        "slowing": slowing_is_judged("fully"),
        "gross slowing": slowing_is_judged(*closed, "in a child", "in another state"),
        "slow rhythm": op.and_(slowing_is_judged(*closed), has_rhythm),
        "focal slowing": has_pages,
        "rhythm asymmetry": has_rhythm,
        "voltage asymmetry": has_pages,
        "frequency asymmetry": all_of(
            has_rhythm,
            op.not_(any_along(op.not_(is_clear), 0)),
            op.less(scores["frequency asymmetry"], doubles(_ONE_RHYTHM_HZ)),
        ),
    }
    share, *silence = suppression.measure(
        *(inputs[x] for x in ("voltage_s", "suppressed", "like_eeg"))
    )
    values = stack(
        [*(op.where(is_judged[x], scores[x], doubles(np.nan)) for x in scores), share], 0
    )
    times = [[choice.example_s, doubles(PAGE_S)]] * len(scores) + [silence]
    rows, stands = _findings(values, _sides(measured), times, inputs[LIMITS])
    return measured | {
        "background": chosen(rows, stands),
        "measures": chosen(integers(np.arange(len(_MEASURES))), stands),
        "values": values,
        "background_state": choice.state,
        "slowing_judged": how_far,
        "has_rhythm": has_rhythm,
    }


def _how_far(inputs: dict[str, Var], is_in: dict[State, Var]) -> Var:
    """How far slowing is judged, as a number into `SLOWING_JUDGED`."""
    at_the_back = op.gather(inputs["present"], integers(POSTERIOR_PLACES))
    how_far = integers(list(SLOWING_JUDGED).index("fully"))
    # Each of these overrules those before it.
    for way, holds in (
        ("without the back", any_along(op.not_(at_the_back), 0)),
        ("in another state", op.not_(is_in["eyes closed"])),
        ("in a child", op.less(inputs["age_years"], doubles(ADULT_YEARS))),
        ("in a young child", op.less(inputs["age_years"], doubles(YOUNGEST_YEARS))),
        ("in sleep", is_in["asleep"]),
    ):
        how_far = op.where(holds, integers(list(SLOWING_JUDGED).index(way)), how_far)
    return how_far


def _sides(measured: dict[str, Var]) -> Var:
    """Of each measure. An asymmetry is on the side that is lower or slower."""

    def higher_on_the_left(name: str) -> Var:
        return op.greater(*(op.gather(measured[name], integers(side)) for side in (0, 1)))

    on_the_right = {
        "focal slowing": op.greater(measured["slower_side"], integers(0)),
        "rhythm asymmetry": higher_on_the_left("rhythm_uv"),
        "voltage asymmetry": op.greater(measured["left_over_right"], floats(0)),
        "frequency asymmetry": higher_on_the_left("rhythm_hz"),
    }
    both = doubles(ALL_SIDES.index("both"))
    return stack([numbers(on_the_right[x]) if x in on_the_right else both for x in _MEASURES], 0)


def _findings(values: Var, sides: Var, times: list[list[Var]], all_limits: Var) -> tuple[Var, Var]:
    """A row for each measure, and whether it stands."""
    limits = op.slice(all_limits, integers([0]), integers([len(_MEASURES)]))
    passes = op.and_(op.greater(values, limits), op.less(values, doubles(np.inf)))
    sure = confidence(values, limits, doubles([CONFIDENCE_SCALE[name] for name in _MEASURES]))
    kinds = np.array([KINDS.index(KIND_OF_MEASURE[name]) for name in _MEASURES])
    preference = doubles([_PREFERRED.get(name, 0) / 10 for name in _MEASURES])
    ranks = op.where(passes, op.add(op.round(op.mul(sure, doubles(1000))), preference), doubles(0))
    best_of_kind = op.reduce_max(
        op.mul(doubles(kinds[:, None] == kinds), ranks), axes=[1], keepdims=0
    )
    onsets_s, durations_s = (stack(column, 0) for column in zip(*times, strict=True))
    rows = stack([doubles(kinds), sides, onsets_s, durations_s, sure], 1)
    return rows, op.and_(passes, op.greater_or_equal(ranks, best_of_kind))
