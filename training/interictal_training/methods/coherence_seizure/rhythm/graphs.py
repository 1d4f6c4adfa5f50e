"""The rhythm detector's graphs: each channel's spectrum; each side's measures; trees; the side.

The baseline holds state across windows, and so lies between the two graphs, in the runtime's
``seizures/rhythm/baseline.py``.
"""

import numpy as np
from spox import Var

from interictal.bundle.settings import Settings
from interictal.seizures.rhythm import layout
from interictal_training.graphs.building import (
    argument,
    floats,
    integers,
    microvolts,
    op,
    reshape,
    serialise,
    sum_over,
)
from interictal_training.graphs.spectra import tapered_power

NOISE_FLOOR_UV2 = 0.02
DEPTH = 3
REGIONS = (layout.TEMPORAL, layout.POLAR, layout.CENTRAL)
BAND_COLUMNS = ((0, 4), (4, 8), (8, 14), (14, 28), (28, 29), (29, 30))  # 1, 3, 5, 8, 15, 25, 40 Hz
PEAK_COLUMNS = range(3, 16)  # of the smoothed spectrum, whose first is at 1.5 Hz: 3 to 9 Hz
FLANK, MOST_RISE = 3, 3.0
NEAR_TEMPLE = 6  # the first pairs of a side
PER_REGION = len(BAND_COLUMNS) + 4
MEASURES = len(REGIONS) * PER_REGION + 2  # for each side


def feature_graph(settings: Settings) -> bytes:
    """From n steps to n - 1 windows: ``(windows, channels, columns)``, as `layout` names them."""
    windows, uv = microvolts(settings.signal)
    length = 2 * settings.signal.window
    early, late = (
        op.slice(uv, integers([a]), integers([b]), integers([0])) for a, b in ((0, -1), (1, 2**31))
    )
    joined = reshape(op.concat([early, late], axis=2), -1, length)
    hann = np.hanning(length + 1)[:-1]
    hann *= np.sqrt(2 / (length * np.square(hann).sum()))
    bins = np.arange(2, 81)
    power = tapered_power(joined, hann[None], length, bins)
    inside = [bins / 2 == hz for hz in layout.BINS_HZ]
    inside += [(bins / 2 >= low) & (bins / 2 < high) for low, high in layout.BANDS_HZ]
    means = np.transpose(inside) / np.sum(inside, axis=1)
    logs = op.log(op.add(op.matmul(power, floats(means)), floats(NOISE_FLOOR_UV2)))
    level = _mean_of(logs, layout.THETA.start, layout.THETA.stop, 1)
    columns = op.concat([logs, level, op.expand(floats(1), op.shape(level))], axis=1)
    features = reshape(columns, -1, len(layout.CHANNELS), layout.COLUMNS)
    return serialise({"windows": windows}, {"features": features})


def measures_graph() -> bytes:
    changes = _changes()
    return serialise({"features": changes}, {"measures": _measures(changes)})


def head_graph(trees: int) -> bytes:
    """`scores` is ``(windows, sides)``: the log-odds of a seizure that leads on each side."""
    changes = _changes()
    measures = _measures(changes)
    tables = {
        "tree_columns": argument(np.int64, trees, 2**DEPTH - 1),
        "tree_limits": argument(np.float32, trees, 2**DEPTH - 1),
        "tree_leaves": argument(np.float32, trees, 2**DEPTH),
        "side_weights": argument(np.float32, MEASURES),
    }
    own_then_other = op.concat([measures, op.gather(measures, integers([1, 0]), axis=1)], axis=2)
    log_odds = _trees(reshape(own_then_other, -1, 2 * MEASURES), tables, trees)
    left, right = (op.gather(measures, integers(side), axis=1) for side in (0, 1))
    outputs = {
        "scores": reshape(log_odds, -1, 2),
        "leftness": op.matmul(op.sub(left, right), tables["side_weights"]),
    }
    return serialise({"features": changes, **tables}, outputs)


def _changes() -> Var:
    return argument(np.float32, "windows", len(layout.CHANNELS), layout.COLUMNS)


def _part(x: Var, start: int, stop: int, axis: int) -> Var:
    return op.slice(x, integers([start]), integers([stop]), integers([axis]))


def _mean_of(x: Var, start: int, stop: int, axis: int) -> Var:
    return op.reduce_mean(_part(x, start, stop, axis), axes=[axis])


def _measures(changes: Var) -> Var:
    """``(windows, sides, MEASURES)``."""
    sides = reshape(changes, -1, layout.PAIRS, layout.COLUMNS)
    sound = _part(sides, layout.SOUND, layout.SOUND + 1, 2)
    columns = []
    for region in REGIONS:
        weights = _part(sound, region.start, region.stop, 1)
        total = sum_over(op.mul(_part(sides, region.start, region.stop, 1), weights), 1)
        columns += _of_region(op.div(total, op.max([sum_over(weights, 1), floats(1)])))
    # The least and the most that theta has risen in one pair. A loose electrode raises only some.
    theta = _part(_mean_of(sides, layout.THETA.start, layout.THETA.stop, 2), 0, NEAR_TEMPLE, 1)
    is_sound = op.greater(_part(sound, 0, NEAR_TEMPLE, 1), floats(0))
    columns.append(op.reduce_min(op.where(is_sound, theta, floats(99)), axes=[1], keepdims=0))
    columns.append(op.reduce_max(op.where(is_sound, theta, floats(-99)), axes=[1], keepdims=0))
    return reshape(op.concat(columns, axis=1), -1, 2, MEASURES)


def _of_region(change: Var) -> list[Var]:
    """The rise in six bands; the highest rise, the sharpest, and both together; and the level."""
    bands = [_mean_of(change, start, stop, 1) for start, stop in BAND_COLUMNS]
    lower, middle, upper = (_part(change, first, first + 26, 1) for first in range(3))
    smooth = op.div(op.sum([lower, middle, middle, upper]), floats(4))
    rise, below, above = (
        op.gather(smooth, integers(np.array(PEAK_COLUMNS) + offset), axis=1)
        for offset in (0, -FLANK, FLANK)
    )
    sharpness = op.sub(rise, op.div(op.add(below, above), floats(2)))
    both = op.add(sharpness, op.min([rise, floats(MOST_RISE)]))
    peaks = [op.reduce_max(x, axes=[1]) for x in (rise, sharpness, both)]
    return [*bands, *peaks, _part(change, layout.LEVEL, layout.LEVEL + 1, 1)]


def _trees(x: Var, tables: dict[str, Var], trees: int) -> Var:
    """The sum of full binary trees. Node n leads to 2n + 1, or if over its limit to 2n + 2."""
    inner = 2**DEPTH - 1
    over = op.greater(op.gather(x, tables["tree_columns"], axis=1), tables["tree_limits"])
    turns = op.cast(over, to=np.int64)  # (rows, trees, nodes)
    node = op.add(_part(turns, 0, 1, 2), integers(1))
    for _ in range(DEPTH - 1):
        turn = op.gather_elements(turns, node, axis=2)
        node = op.add(op.add(op.mul(node, integers(2)), integers(1)), turn)
    leaves = op.add(reshape(node, -1, trees), integers(np.arange(trees) * 2**DEPTH - inner))
    return sum_over(op.gather(reshape(tables["tree_leaves"], -1), leaves), 1)
