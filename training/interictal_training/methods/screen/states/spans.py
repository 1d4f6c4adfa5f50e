"""The head's states over time, and the events that disturb them or belong to sleep."""

import numpy as np
from spox import Var

from interictal.bundle.graphs import Arrays
from interictal.screen.criteria import AFTER_SEIZURE_S
from interictal.screen.findings import ALL_SIDES, KINDS
from interictal.screen.method import PAGE_S, STEP_S
from interictal.screen.states import MARKS, STATES
from interictal_training.graphs.building import argument, doubles, integers, op, reshape, stack
from interictal_training.graphs.flags import all_of
from interictal_training.graphs.runs import chosen, earlier, is_number, later, numbers
from interictal_training.graphs.times import columns, joined, padded, touched
from interictal_training.methods.screen.states import deciding
from interictal_training.methods.screen.states.signs import SIGNS


def arguments() -> dict[str, Var]:
    """`found` are seizures and patterns, as events. A person vouches for those `confirmed`."""
    return {
        "signs": argument(np.float32, "signed", len(SIGNS)),
        "signs_s": argument(np.float64, "signed"),
        "marks": argument(np.bool_, "signed", len(MARKS)),
        "run_ends_s": argument(np.float64, "runs"),
        "found": argument(np.float64, "events", 5),
        "confirmed": argument(np.bool_, "events"),
    }


DEFAULTS: Arrays = {
    "signs": np.zeros((1, len(SIGNS)), dtype=np.float32),
    "signs_s": np.zeros(1),
    "marks": np.zeros((1, len(MARKS)), dtype=bool),
    "run_ends_s": np.zeros(0),
    "found": np.zeros((0, 5)),
    "confirmed": np.zeros(0, dtype=bool),
}


def decide(inputs: dict[str, Var]) -> dict[str, Var]:
    """`state_spans` have a state, a start and a stop. Time without a page has none.

    Rhythmic delta on both sides that borders on sleep is normal there. Such an event is
    `of_sleep`, and the states are told again without it. Each other one gives a row of
    `disturbed`: its start, its stop, and 1 if it is a seizure.
    """
    onsets_s = inputs["signs_s"]
    starts_s, stops_s = _time_of_pages(onsets_s, inputs["run_ends_s"])
    kinds, sides, from_s, durations_s = columns(inputs["found"], 4)
    is_seizure = numbers(is_number(kinds, KINDS.index("seizure")))
    to_s = op.sum([from_s, durations_s, op.mul(is_seizure, doubles(AFTER_SEIZURE_S))])
    disturbances = stack([from_s, to_s, is_seizure], 1)

    def states_beside(rows: Var) -> tuple[Var, Var]:
        disturbed = touched(onsets_s, op.add(onsets_s, doubles(PAGE_S)), *columns(rows, 2))
        return deciding.decide(inputs, disturbed)

    asleep = op.equal(states_beside(disturbances)[0], integers(STATES.index("asleep")))
    around = op.sub(from_s, doubles(PAGE_S)), op.add(to_s, doubles(PAGE_S))
    of_sleep = all_of(
        is_number(kinds, KINDS.index("rhythmic")),
        is_number(sides, ALL_SIDES.index("both")),
        op.not_(inputs["confirmed"]),
        _touched_if_any(*around, chosen(starts_s, asleep), chosen(stops_s, asleep)),
    )
    disturbances = chosen(disturbances, op.not_(of_sleep))
    states, evidence = states_beside(disturbances)
    firsts_s, lasts_s, labels = joined(starts_s, stops_s, numbers(states))
    return {
        "state_spans": stack([labels, firsts_s, lasts_s], 1),
        "of_sleep": of_sleep,
        "disturbed": disturbances,
        "evidence": evidence,
    }


def _touched_if_any(starts_s: Var, stops_s: Var, by_starts_s: Var, by_stops_s: Var) -> Var:
    """`touched`, for spans of which there may be none."""
    flags = touched(padded(starts_s, 0), padded(stops_s, 0), by_starts_s, by_stops_s)
    return op.slice(flags, integers([0]), integers([-1]))


def _time_of_pages(onsets_s: Var, run_ends_s: Var) -> tuple[Var, Var]:
    """Pages that overlap share their time. The last of a run also gets the few seconds after it."""
    ends_s = op.add(onsets_s, doubles(PAGE_S))
    before_s, next_s = earlier(ends_s, -1e18), later(onsets_s, 1e18)
    starts_s = op.max([onsets_s, _middle(before_s, onsets_s)])
    stops_s = op.min([ends_s, _middle(ends_s, next_s)])

    run_ends_s = padded(run_ends_s, 1e18)
    is_passed = op.less(run_ends_s, reshape(op.sub(ends_s, doubles(1e-3)), -1, 1))
    run_end_s = op.reduce_min(op.where(is_passed, doubles(1e18), run_ends_s), axes=[1], keepdims=0)
    is_last = op.less(op.sub(run_end_s, onsets_s), doubles(PAGE_S + STEP_S))
    return starts_s, op.where(is_last, run_end_s, stops_s)


def _middle(first_s: Var, second_s: Var) -> Var:
    return op.div(op.add(first_s, second_s), doubles(2))
