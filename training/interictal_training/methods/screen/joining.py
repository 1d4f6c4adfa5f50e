"""The head's decisions on events: from the network's rows to seizures, patterns and discharges.

A score is the log-odds of the network's mean probability over the clearest few seconds. It makes a
finding if it is above its limit in the bundle's table.

An event is a row of kind, side, onset, duration and confidence. Kind and side count into the
runtime's `KINDS` and `ALL_SIDES`.
"""

from dataclasses import dataclass

import numpy as np
from spox import Var

from interictal.bundle.graphs import Arrays
from interictal.screen.criteria import (
    BESIDE_BURST_S,
    BURST_PAUSE_S,
    BURST_SPIKES,
    CLEAR_SIDE,
    CONFIDENCE_SCALE,
    CUT_WITHIN_S,
    DECIDING_DISCHARGES,
    GOES_ON,
    PAUSE_S,
    SCORED_S,
    SEIZURE_S,
    SEIZURE_SLACK_S,
    SIDE_S,
    SPILLED,
    SUREST,
)
from interictal.screen.findings import ALL_SIDES, KINDS
from interictal.screen.method import (
    CELLS_PER_S,
    EVENT_MEASURES,
    MEASURES,
    PAGE_S,
    PATTERN_SIDES,
    PATTERNS,
    ROW_COLUMNS,
    SPIKE_S,
    SPIKES,
)
from interictal_training.graphs.building import (
    argument,
    doubles,
    integers,
    op,
    reshape,
    stack,
    sum_over,
)
from interictal_training.graphs.runs import (
    Runs,
    chosen,
    earlier,
    later,
    moving_sum,
    numbers,
    runs_of,
)

CELLS = PAGE_S * CELLS_PER_S
_LEFT, _RIGHT, _BOTH, _UNDETERMINED = range(len(ALL_SIDES))


@dataclass(frozen=True)
class _Line:
    """All pages on one line of cells. Each is ``(cells,)``, and `columns` are the rows'."""

    columns: list[Var]
    time_s: Var
    is_provoked: Var
    has_page: Var
    is_new: Var  # it has a page, and was not settled before

    def share(self, *patterns: str) -> Var:
        total = op.sum([self.columns[PATTERNS.index(name)] for name in patterns])
        return op.mul(total, numbers(self.is_new))


def arguments() -> dict[str, Var]:
    """`earlier_discharges` are those of pages before `from_s`, which count towards the groups."""
    return {
        "rows": argument(np.float32, "pages", CELLS, ROW_COLUMNS),
        "onsets_s": argument(np.float64, "pages"),
        "provoked": argument(np.bool_, "pages"),
        "from_s": argument(np.float64),
        "earlier_discharges": argument(np.float64, "earlier", 4),
    }


DEFAULTS: Arrays = {
    "rows": np.zeros((1, CELLS, ROW_COLUMNS), dtype=np.float32),
    "onsets_s": np.zeros(1),
    "provoked": np.zeros(1, dtype=bool),
    "from_s": np.array(-np.inf),
    "earlier_discharges": np.zeros((0, 4)),
}


def decide(inputs: dict[str, Var]) -> dict[str, Var]:
    limits = {
        name: op.gather(inputs["limits"], integers(MEASURES.index(name))) for name in EVENT_MEASURES
    }
    line = _line(inputs["rows"], inputs["onsets_s"], inputs["provoked"], inputs["from_s"])
    seizures, in_seizure, best_seizure = _seizures(line, limits["seizure"])
    beside_seizure = _near(in_seizure, PAUSE_S)
    bursts, in_burst = _bursts(line, beside_seizure)
    unexplained = op.not_(
        op.or_(op.or_(beside_seizure, _near(in_burst, BESIDE_BURST_S)), line.is_provoked)
    )
    patterns, in_periodic, best_pattern = _patterns(line, unexplained, limits["pattern"])
    explained = op.or_(
        op.or_(beside_seizure, _near(in_periodic, PAUSE_S)), _near(in_burst, BESIDE_BURST_S)
    )
    discharges = op.concat([bursts, _spikes(line, explained)], axis=0)
    groups, group_of, best_group = _groups(
        op.concat([inputs["earlier_discharges"], discharges], axis=0), limits["discharges"]
    )
    return {
        "episodes": op.concat([seizures, patterns], axis=0),
        "discharges": discharges,  # each with its side, onset, duration and score
        "groups": groups,
        "group_of": group_of,  # the side of each discharge's group, or -1
        "highest": stack([best_seizure, best_pattern, best_group], 0),
        "settled_s": _settled_s(line, inputs["onsets_s"]),
    }


def _line(rows: Var, onsets_s: Var, provoked: Var, from_s: Var) -> _Line:
    """Where two pages overlap, a cell is their mean. Each counts less towards its own edge.

    A gap becomes empty cells, but no more of them than it takes to end an episode.
    """
    longest_step = CELLS + 2 * _cells(PAUSE_S)
    steps = op.round(op.mul(op.sub(onsets_s, earlier(onsets_s, -1e9)), doubles(CELLS_PER_S)))
    steps = op.cast(op.min([steps, doubles(longest_step)]), to=np.int64)
    cells = op.add(reshape(op.cumsum(steps, integers(0)), -1, 1), integers(np.arange(CELLS)))
    length = op.add(op.reduce_sum(steps), integers([longest_step]))

    ones = doubles(np.ones((CELLS, 1)))
    page_of = reshape(onsets_s, -1, 1, 1)
    values = [
        op.cast(rows, to=np.float64),
        op.add(page_of, doubles(np.arange(CELLS)[:, None] / CELLS_PER_S)),
        op.mul(reshape(numbers(provoked), -1, 1, 1), ones),
        op.add(op.mul(page_of, doubles(0)), ones),
    ]
    weights = doubles(np.minimum(np.arange(CELLS) + 0.5, CELLS - 0.5 - np.arange(CELLS))[:, None])
    width = ROW_COLUMNS + 3
    empty = op.expand(doubles(0), op.concat([length, integers([width])], axis=0))
    weighted = reshape(op.mul(op.concat(values, axis=2), weights), -1, width)
    sums = op.scatter_nd(empty, reshape(cells, -1, 1), weighted, reduction="add")
    *totals, weight = (op.gather(sums, integers(column), axis=1) for column in range(width))
    *columns, time_s, provoked_share = (op.div(x, op.max([weight, doubles(0.1)])) for x in totals)
    is_later = op.greater(time_s, op.sub(from_s, doubles(0.5 / CELLS_PER_S)))
    has_page = _above(weight, 0)
    return _Line(columns, time_s, _above(provoked_share, 0), has_page, op.and_(has_page, is_later))


def _seizures(line: _Line, limit: Var) -> tuple[Var, Var, Var]:
    """The events, the cells in them, and the highest score."""
    share = line.share("seizure", "spike-and-wave")
    goes_on = _above(share, GOES_ON)
    runs = runs_of(goes_on, _cells(PAUSE_S))
    scores = _scores(line, runs, share, SCORED_S["seizure"])

    is_spiky = op.greater(*(runs.total(line.share(name)) for name in ("spike-and-wave", "seizure")))
    unbroken = runs.highest(_centred_sum(numbers(goes_on), SEIZURE_S))
    length = numbers(op.add(op.sub(runs.lasts, runs.firsts), integers(1)))
    # Where the EEG begins or ends, a seizure may have lasted longer than it is seen.
    is_cut = _above(runs.total(numbers(_near(op.not_(line.has_page), CUT_WITHIN_S))), 0)
    length = op.where(is_spiky, unbroken, op.where(is_cut, doubles(np.inf), length))
    scores = op.where(
        op.less(length, doubles(_cells(SEIZURE_S - SEIZURE_SLACK_S))), doubles(-np.inf), scores
    )

    kinds = op.expand(doubles(KINDS.index("seizure")), op.shape(scores))
    sides = _sides(line, runs.first(_cells(SIDE_S)), share)
    events = _events(
        line, runs, kinds, sides, confidence(scores, limit, doubles(CONFIDENCE_SCALE["seizure"]))
    )
    passes = op.greater(scores, limit)
    return chosen(events, passes), runs.cells_of(passes), _highest(scores)


def _patterns(line: _Line, unexplained: Var, limit: Var) -> tuple[Var, Var, Var]:
    """The events, the cells in the periodic ones, and the highest score.

    What is nearly a seizure counts as the pattern that it is most like.
    """
    share = op.mul(line.share(*PATTERNS), numbers(unexplained))
    runs = runs_of(_above(share, GOES_ON), _cells(PAUSE_S))
    scores = _scores(line, runs, share, SCORED_S["pattern"])
    is_periodic = op.greater(
        runs.total(line.share("periodic", "spike-and-wave")),
        runs.total(line.share("rhythmic", "seizure")),
    )
    kinds = op.where(is_periodic, *(doubles(KINDS.index(k)) for k in ("periodic", "rhythmic")))
    events = _events(
        line,
        runs,
        kinds,
        _sides(line, runs, share),
        confidence(scores, limit, doubles(CONFIDENCE_SCALE["pattern"])),
    )
    passes = op.greater(scores, limit)
    return chosen(events, passes), runs.cells_of(op.and_(passes, is_periodic)), _highest(scores)


def _bursts(line: _Line, explained: Var) -> tuple[Var, Var]:
    """Spike-and-wave that is no seizure, as discharges; and the cells in it."""
    share = op.mul(line.share("seizure", "spike-and-wave"), numbers(op.not_(explained)))
    runs = runs_of(_above(share, GOES_ON), _cells(BURST_PAUSE_S))
    spiky = op.mul(line.share("spike-and-wave"), numbers(op.not_(explained)))
    scores = _scores(line, runs, spiky, SCORED_S["burst"])
    onsets_s, durations_s = _times(line, runs)
    is_spiky = op.greater(op.mul(runs.total(spiky), doubles(2)), runs.total(share))
    counts = op.and_(op.and_(_above(scores, 0), is_spiky), _above(durations_s, SPIKE_S + 0.1))
    sides = op.min([_sides(line, runs, share), doubles(_BOTH)])
    fewest, most = map(doubles, BURST_SPIKES)
    spikes = op.max([fewest, op.min([op.mul(durations_s, doubles(2)), most])])
    rows = stack([sides, onsets_s, durations_s, op.mul(scores, spikes)], 1)
    return chosen(rows, counts), runs.cells_of(counts)


def _spikes(line: _Line, explained: Var) -> Var:
    left, right = line.columns[SPIKES]
    share = op.max([left, right])
    is_peak = op.and_(
        op.greater(share, earlier(share, 0)), op.greater_or_equal(share, later(share, 0))
    )
    counts = op.and_(op.and_(is_peak, _above(share, GOES_ON)), line.is_new)
    one_side = op.where(op.greater(left, right), doubles(_LEFT), doubles(_RIGHT))
    sides = op.where(_above(op.min([left, right]), GOES_ON), doubles(_BOTH), one_side)
    onsets_s = op.max([op.add(line.time_s, doubles((1 / CELLS_PER_S - SPIKE_S) / 2)), doubles(0)])
    durations_s = op.expand(doubles(SPIKE_S), op.shape(share))
    rows = stack([sides, onsets_s, durations_s, _log_odds(share)], 1)
    return chosen(rows, op.and_(counts, op.not_(explained)))


def _groups(discharges: Var, limit: Var) -> tuple[Var, Var, Var]:
    """An event for the left, for the right and for both; each discharge's; and the highest score.

    A focus shows on both sides at times, and a generalised discharge on one. So the smaller of
    two such groups is a finding of its own only if it is clear and not much smaller.
    """
    padded = op.concat(
        [discharges, doubles(np.tile([-1, 0, 0, 0], (DECIDING_DISCHARGES, 1)))], axis=0
    )
    side, onset_s, duration_s, score = (op.gather(padded, integers(n), axis=1) for n in range(4))
    own_side = doubles([_LEFT, _RIGHT, _BOTH])
    members = numbers(op.equal(*(op.cast(x, to=np.int64) for x in (reshape(own_side, 3, 1), side))))
    clearest, _ = op.top_k(op.mul(members, score), integers([DECIDING_DISCHARGES]), axis=1)
    scores, counts = sum_over(clearest, 1), sum_over(members, 1)

    neighbours = doubles([[0, 0, 1], [0, 0, 1], [1, 1, 0]])
    passes = op.greater(scores, limit)
    beside = op.reduce_max(
        op.mul(neighbours, op.mul(counts, numbers(passes))), axes=[1], keepdims=0
    )
    stands = op.and_(passes, op.greater(counts, op.mul(beside, doubles(SPILLED))))
    hosts = op.mul(neighbours, op.mul(counts, numbers(stands)))
    host = numbers(op.arg_max(hosts, axis=1, keepdims=0))
    host = op.where(_above(sum_over(hosts, 1), 0), host, doubles(-1))
    group_of_side = op.where(stands, own_side, host)

    # The example is the longest burst, or else the clearest spike.
    example = op.arg_max(
        op.mul(members, op.add(op.mul(duration_s, doubles(1000)), score)), axis=1, keepdims=0
    )
    columns = [
        doubles([KINDS.index("sharp-transient")] * 3),
        own_side,
        op.gather(onset_s, example),
        op.gather(duration_s, example),
        confidence(scores, limit, doubles(CONFIDENCE_SCALE["discharges"])),
    ]
    sides = op.cast(op.gather(discharges, integers(0), axis=1), to=np.int64)
    return chosen(stack(columns, 1), stands), op.gather(group_of_side, sides), _highest(scores)


def _settled_s(line: _Line, onsets_s: Var) -> Var:
    """The latest time with a whole pause on each side, which no later page can reach.

    The pause after it is needed since an episode also explains the spikes just before it.
    """
    busy = numbers(_above(line.share(*PATTERNS), GOES_ON))
    is_calm = op.not_(_above(moving_sum(busy, _cells(PAUSE_S) + 1, _cells(PAUSE_S)), 0))
    is_final = op.less(op.add(line.time_s, doubles(PAUSE_S)), _highest(onsets_s))
    return _highest(chosen(line.time_s, op.and_(op.and_(is_calm, is_final), line.is_new)))


def _scores(line: _Line, runs: Runs, share: Var, seconds: float) -> Var:
    """Only cells that are a part of something count, so that no score reaches across a pause."""
    counted = op.mul(share, numbers(_above(line.share(*PATTERNS), GOES_ON)))
    best = runs.highest(_centred_sum(counted, seconds))
    return _log_odds(op.div(best, doubles(_cells(seconds))))


def _sides(line: _Line, runs: Runs, share: Var) -> Var:
    total = op.add(runs.total(share), doubles(1e-9))
    left, right = (op.div(runs.total(op.mul(x, share)), total) for x in line.columns[PATTERN_SIDES])
    both = op.sub(doubles(1), op.add(left, right))
    sides = doubles(_UNDETERMINED)
    for side, probability in ((_LEFT, left), (_RIGHT, right), (_BOTH, both)):
        sides = op.where(_above(probability, CLEAR_SIDE), doubles(side), sides)
    return sides


def _events(line: _Line, runs: Runs, kinds: Var, sides: Var, sure: Var) -> Var:
    return stack([kinds, sides, *_times(line, runs), sure], 1)


def _times(line: _Line, runs: Runs) -> tuple[Var, Var]:
    first_s, last_s = op.gather(line.time_s, runs.firsts), op.gather(line.time_s, runs.lasts)
    return first_s, op.add(op.sub(last_s, first_s), doubles(1 / CELLS_PER_S))


def confidence(scores: Var, limit: Var, scale: Var) -> Var:
    """0.5 at the limit, and nearly 1 far above it."""
    excess = op.max([op.sub(scores, limit), doubles(0)])
    doubt = op.exp(op.div(excess, op.neg(scale)))
    return op.sub(doubles(1), op.mul(doubt, doubles(0.5)))


def _log_odds(probability: Var) -> Var:
    inside = op.max([op.min([probability, doubles(SUREST)]), doubles(1 - SUREST)])
    odds = op.cast(op.div(inside, op.sub(doubles(1), inside)), to=np.float32)
    return numbers(op.log(odds))


def _highest(values: Var) -> Var:
    return op.reduce_max(op.concat([values, doubles([-np.inf])], axis=0), keepdims=0)


def _near(cells: Var, seconds: float) -> Var:
    return _above(moving_sum(numbers(cells), _cells(seconds), _cells(seconds)), 0)


def _centred_sum(values: Var, seconds: float) -> Var:
    return moving_sum(values, _cells(seconds) // 2, _cells(seconds) // 2 - 1)


def _above(values: Var, least: float) -> Var:
    return op.greater(values, doubles(least))


def _cells(seconds: float) -> int:
    return round(seconds * CELLS_PER_S)
