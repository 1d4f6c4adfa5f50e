"""The head's decision on each page's state, from the signs around it and the marks.

Five logistic regressions each answer one question. Their weights are the table `STATE_WEIGHTS`.
Slow is not asleep: coma is slow too. So sleep also needs spindles, or waking in the same recording.
"""

from spox import Var

from interictal.screen.method import STATE_WEIGHTS, STEP_S
from interictal.screen.states import MARKS, STATES
from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over
from interictal_training.graphs.flags import all_of, any_of, none_of
from interictal_training.graphs.runs import moving_sum, numbers
from interictal_training.methods.screen.states.signs import SIGNS

# What the regressions see. The signs are means over half a minute.
EVIDENCE = (
    *SIGNS,
    "alpha lost",  # alpha over theta, below the best of the recording
    "spindles for minutes",
    "sigma for minutes",
    "one",
)
QUESTIONS = ("like sleep", "spindles", "drowsy", "eyes open", "posterior rhythm")

_AROUND_S, _FOR_MINUTES_S = 10, 120  # before a page, and after it
_CLEAR = 1.0  # log-odds
_LEAST_S = 30  # of a state, or else half of a short recording
_NEAR_OPEN_EYES_S, _NEAR_SLEEP_S = 15, 300


def decide(inputs: dict[str, Var], disturbed: Var) -> tuple[Var, Var]:
    """Each page's state, as a number into `STATES`, and the evidence that training fits to."""
    marked = {
        name: op.gather(inputs["marks"], integers(column), axis=1)
        for column, name in enumerate(MARKS)
    }
    calm = none_of(disturbed, marked["overbreathing"])
    evidence = _evidence(inputs["signs"], calm)
    by_question = op.matmul(inputs[STATE_WEIGHTS], op.transpose(evidence))
    log_odds = {name: op.gather(by_question, integers(row)) for row, name in enumerate(QUESTIONS)}
    yes = {name: op.and_(op.greater(x, doubles(0)), calm) for name, x in log_odds.items()}

    # The rhythm of dementia is faint, and so is what sleep leaves of one. A clear one is waking.
    rhythm_is_clear = op.greater(log_odds["posterior rhythm"], doubles(_CLEAR))
    is_slow = all_of(yes["like sleep"], op.not_(rhythm_is_clear))
    has_rhythm = all_of(yes["posterior rhythm"], none_of(is_slow, yes["drowsy"]))
    was_awake = _enough(has_rhythm)
    has_faded = all_of(was_awake, yes["drowsy"], op.not_(marked["eyes open"]))
    sleeps = all_of(is_slow, any_of(yes["spindles"], has_faded))
    asleep = any_of(_if_enough(sleeps), all_of(marked["sleep"], op.not_(has_rhythm)))

    # Marks decide about the eyes. Without any, a faint sign of open eyes leaves them unknown.
    unmarked = none_of(marked["eyes closed"], marked["eyes open"])
    may_be_open = all_of(yes["eyes open"], unmarked)
    clearly_open = op.greater(log_odds["eyes open"], doubles(_CLEAR / 2))
    seems_open = _if_enough(all_of(may_be_open, clearly_open, op.not_(is_slow)))

    # Beside sleep, a mark of closed eyes is not enough: the signal must show waking.
    near_sleep = _near(asleep, _NEAR_SLEEP_S)
    shows_waking = all_of(has_rhythm, any_of(rhythm_is_clear, op.not_(near_sleep)))
    shows_waking = _if_enough(all_of(shows_waking, op.not_(may_be_open)))
    drowses = any_of(has_faded, all_of(near_sleep, calm, op.not_(shows_waking)))
    drowses = all_of(drowses, op.not_(_near(marked["eyes open"], _NEAR_OPEN_EYES_S)))
    drowsy = any_of(marked["drowsiness"], all_of(drowses, op.not_(yes["eyes open"])))

    is_doubted = any_of(drowses, all_of(is_slow, op.not_(was_awake)))
    closed = any_of(shows_waking, all_of(marked["eyes closed"], op.not_(is_doubted)))
    opened = any_of(seems_open, marked["eyes open"])

    states = op.expand(integers(STATES.index("unknown")), op.shape(calm))
    # Each of these overrules those before it.
    for state, flags in (
        ("eyes closed", closed),
        ("eyes open", opened),
        ("drowsy", drowsy),
        ("asleep", asleep),
        ("unknown", disturbed),
    ):
        states = op.where(flags, integers(STATES.index(state)), states)
    return states, evidence


def _evidence(signs: Var, calm: Var) -> Var:
    """``(pages, evidence)``. Only `calm` pages count towards a mean."""
    weights = reshape(numbers(calm), -1, 1)

    def means(seconds: float) -> Var:
        count = op.max([_sum_around(weights, seconds), doubles(1)])
        return op.div(_sum_around(op.mul(numbers(signs), weights), seconds), count)

    def column(values: Var, name: str) -> Var:
        return op.gather(values, integers([SIGNS.index(name)]), axis=1)

    around, for_minutes = means(_AROUND_S), means(_FOR_MINUTES_S)
    alpha = column(around, "alpha over theta")
    best_alpha = op.reduce_max(op.where(reshape(calm, -1, 1), alpha, doubles(-9)), keepdims=0)
    others = {
        "alpha lost": op.sub(best_alpha, alpha),
        "spindles for minutes": column(for_minutes, "spindle"),
        "sigma for minutes": column(for_minutes, "sigma over its neighbours"),
        "one": op.expand(doubles(1), op.shape(weights)),
    }
    return op.concat([around, *(others[name] for name in EVIDENCE[len(SIGNS) :])], axis=1)


def _sum_around(values: Var, seconds: float) -> Var:
    return moving_sum(values, round(seconds / STEP_S), round(seconds / STEP_S))


def _near(flags: Var, seconds: float) -> Var:
    return op.greater(_sum_around(numbers(flags), seconds), doubles(0.5))


def _enough(flags: Var) -> Var:
    least = op.min([doubles(_LEAST_S / STEP_S), op.div(numbers(op.size(flags)), doubles(2))])
    return op.greater_or_equal(sum_over(numbers(flags), 0), least)


def _if_enough(flags: Var) -> Var:
    return op.and_(flags, _enough(flags))
