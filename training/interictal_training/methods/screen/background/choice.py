"""The pages that the background is judged in: the most awake of those that nothing disturbs."""

from dataclasses import dataclass

import numpy as np
from spox import Var

from interictal.screen.layout import RING
from interictal.screen.method import PAGE_S, STEP_S
from interictal.screen.states import STATES
from interictal_training.graphs.building import (
    doubles,
    floats,
    integers,
    op,
    reshape,
    stack,
    sum_over,
)
from interictal_training.graphs.flags import all_of, any_along, any_of
from interictal_training.graphs.runs import chosen, is_number, numbers
from interictal_training.graphs.times import columns, padded, touched
from interictal_training.methods.screen.verdicts import pairs_between, posterior_power

# A whole page with closed eyes is best, and then one with at least its middle so.
_BEST_FIRST = [(state, s) for state in ("eyes closed", "eyes open") for s in (PAGE_S, STEP_S)]
_SLACK_S = 1e-3


@dataclass(frozen=True)
class Choice:
    """`sound` is 1 for each pair that is sound in most of the pages, on both sides.

    `state` counts into `STATES`. It is -1 if no page will do, and then the rest means nothing.
    """

    features: Var
    sound: Var
    example_s: Var
    state: Var


def choose(inputs: dict[str, Var]) -> Choice:
    pages = op.shape(inputs["features"], end=1)
    onsets_s, stands_for = (op.expand(inputs[name], pages) for name in ("sampled_s", "stands_for"))
    is_fair = _undisturbed(onsets_s, op.greater(stands_for, doubles(0)), inputs["disturbances"])
    is_best, state = _in_the_best_state(onsets_s, is_fair, inputs["spans"])

    live_pairs = pairs_between(op.greater(inputs["live"], floats(0)))
    is_sound = all_of(inputs["sound_pairs"], live_pairs, reshape(is_best, -1, 1))
    mostly = op.greater(
        op.mul(sum_over(numbers(is_sound), 0), doubles(2)), sum_over(numbers(is_best), 0)
    )
    mirror = integers(np.roll(np.arange(2 * RING), RING))
    sound = op.cast(op.and_(mostly, op.gather(mostly, mirror)), to=np.float32)

    features = chosen(inputs["features"], is_best)
    rows = _most_awake(features, sound, op.max([chosen(stands_for, is_best), doubles(1)]))
    middle = op.gather(rows, op.div(op.size(rows), integers(2)))
    example_s = op.gather(chosen(onsets_s, is_best), middle)
    return Choice(op.gather(features, rows), sound, example_s, state)


def _undisturbed(onsets_s: Var, is_page: Var, disturbances: Var) -> Var:
    """Irregular slowing can pass for a pattern, and must not be hidden by one without end."""

    def outside(rows: Var) -> Var:
        ends_s = op.add(onsets_s, doubles(PAGE_S))
        return op.and_(is_page, op.not_(touched(onsets_s, ends_s, *columns(rows, 2))))

    seizures = chosen(disturbances, is_number(columns(disturbances, 3)[2], 1))
    is_calm = outside(disturbances)
    return op.or_(is_calm, op.and_(outside(seizures), op.not_(any_along(is_calm, 0))))


def _in_the_best_state(onsets_s: Var, is_fair: Var, spans: Var) -> tuple[Var, Var]:
    states, starts_s, stops_s = (padded(values, -1) for values in columns(spans, 3))
    options = []
    for state, length_s in _BEST_FIRST:
        first_s = reshape(op.add(onsets_s, doubles((PAGE_S - length_s) / 2)), -1, 1)
        holds_it = all_of(
            is_number(states, STATES.index(state)),
            op.less(starts_s, op.add(first_s, doubles(_SLACK_S))),
            op.greater(stops_s, op.add(first_s, doubles(length_s - _SLACK_S))),
        )
        options.append(op.and_(is_fair, any_along(holds_it, 1)))
    all_options = stack([*options, is_fair, op.or_(is_fair, op.not_(is_fair))], 0)
    best = op.arg_max(numbers(any_along(all_options, 1)), keepdims=0)

    sleeps = any_of(*(is_number(states, STATES.index(name)) for name in ("drowsy", "asleep")))
    other = op.where(
        any_along(sleeps, 0), *(integers([STATES.index(x)]) for x in ("asleep", "unknown"))
    )
    waking = integers([STATES.index(state) for state, _ in _BEST_FIRST])
    state_of_option = op.concat([waking, other, integers([-1])], axis=0)
    return op.gather(all_options, best), op.gather(state_of_option, best)


def _most_awake(features: Var, sound: Var, stands_for: Var) -> Var:
    """The half with most alpha for their power, best first. Any EEG has such a half."""
    alpha, whole = (posterior_power(features, *hz, sound) for hz in ((8, 13), (1, 30)))
    _, best_first = op.top_k(op.div(alpha, whole), op.shape(alpha))
    better = op.cumsum(op.gather(stands_for, best_first), integers(0), exclusive=1)
    return chosen(best_first, op.less(op.mul(better, doubles(2)), sum_over(stands_for, 0)))
