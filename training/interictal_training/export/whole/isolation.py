"""Electrodes that do not follow their neighbours, as in the runtime's ``usable/survey``."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from spox import Var

from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.frontend.montage import from_paths
from interictal.recording.electrodes import Wiring
from interictal.usable.survey import electrodes as rules
from interictal.usable.survey import surveyed_groups
from interictal.usable.survey.spectra import MOST_PIECES, PIECE_S, SLOW_HZ
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.front_end import read
from interictal_training.export.whole.spans import Spans, spread
from interictal_training.graphs.building import doubles, integers, op, reshape, sum_over


def isolated_signals(
    eeg_uv: Var, spans: Spans, sfreq: float, wiring: Wiring, names: tuple[str, ...]
) -> Var:
    """A flag for each of the named signals that has an isolated electrode."""
    all_starts = spans.window_starts(round(PIECE_S * sfreq))
    starts = ar.take(all_starts, spread(ar.length(all_starts), MOST_PIECES))
    starts = op.concat([starts, integers([-1])], axis=0)  # so that there is always a piece
    graph = IsolationGraph(wiring, sfreq)
    (powers,) = ar.for_each(starts, lambda start: [graph.powers(eeg_uv, start)])
    return graph.isolated(powers, names)


class IsolationGraph:
    """Each piece of the recording gives `width` powers, and all pieces together the answer."""

    def __init__(self, wiring: Wiring, sfreq: float) -> None:
        self._groups = [x for x in surveyed_groups(wiring) if len(x) >= rules.FEWEST_ELECTRODES]
        self._samples = round(PIECE_S * sfreq)
        self.width = 1 + 2 * sum(map(len, self._groups))  # with one to spare, so that it is not 0

    def powers(self, eeg_uv: Var, start: Var) -> Var:
        """They are infinite in a piece that cannot be used, such as one that starts before 0."""
        parts = [self._of_group(eeg_uv, start, paths) for paths in self._groups]
        return reshape(op.concat([*parts, doubles([0])], axis=0), self.width)

    def isolated(self, powers: Var, names: Sequence[str]) -> Var:
        """A flag for each of the named signals, from ``(pieces, width)``."""
        powers = op.concat([powers, doubles(np.full((1, self.width), math.inf))], axis=0)
        isolated, first = ar.flags([False] * len(names)), 0
        for paths in self._groups:
            has = ar.flags([[one in name.split("-") for one in paths] for name in names])
            own = ar.part(powers, first, first + 2 * len(paths))
            isolated = isolated | ar.any_of(has & _isolated(own, len(paths)), 1)
            first += 2 * len(paths)
        return reshape(isolated, len(names))

    def _of_group(self, eeg_uv: Var, start: Var, paths: Mapping[str, dict[int, int]]) -> Var:
        montage = from_paths(list(paths), list(paths.values()))
        contrasts = doubles(rules.neighbour_contrasts(list(paths)) @ montage.weights)
        uv = read(eeg_uv, start, self._samples, montage.sources)
        is_number = ar.below(op.abs(uv), FULL_SCALE / COUNTS_PER_UV)
        is_sound = ~ar.any_of(~is_number, 0, 1) & ~ar.below(start, 0)
        uv = op.where(is_number, uv, doubles(0))
        waves = op.matmul(uv - ar.column(ar.mean(uv, 1)), _slow_basis(self._samples))
        parts = op.matmul(contrasts, waves)
        local = op.matmul(parts, op.transpose(parts, perm=[0, 2, 1]))
        powers = op.concat([_unexplained(local), _first(local)], axis=0)
        return op.where(is_sound, reshape(powers, 2 * len(paths)), doubles(math.inf))


def _isolated(powers: Var, electrodes: int) -> Var:
    sound_pieces = ar.count(ar.below(ar.take(powers, 0, axis=1), math.inf), 0)
    medians = reshape(ar.median(powers, sound_pieces), 2, electrodes)
    unexplained, difference = ar.take(medians, 0), ar.take(medians, 1)
    usual = ar.median(unexplained, integers(electrodes)) * rules.isolated_ratio(electrodes)
    least = ar.at_least(ar.at_least(difference * rules.ISOLATED_SHARE, usual), rules.ISOLATED_UV**2)
    return reshape(ar.above(unexplained, least), electrodes)


def _slow_basis(samples: int) -> Var:
    """``(samples, parts)``: tapered sines and cosines, built in the graph to keep it small."""
    numbers = ar.column(ar.as_double(ar.up_to(integers(samples))))
    bins = np.arange(SLOW_HZ[0] * PIECE_S, SLOW_HZ[1] * PIECE_S)
    angles = numbers * doubles(np.tile(bins, 2) * 2 * np.pi / samples)
    waves = op.sin(angles + doubles(np.repeat([0, np.pi / 2], len(bins))))
    hann = ar.square(op.sin(numbers * (math.pi / samples)))
    return reshape(waves * hann * math.sqrt(16 / 3 / samples**2), samples, 2 * len(bins))


def _first(local: Var) -> Var:
    return ar.take(ar.take(local, 0, axis=1), 0, axis=1)


def _unexplained(local: Var) -> Var:
    """Eliminate the neighbours one by one. What stays of the electrode's power is unexplained."""
    neighbours = doubles(np.diag([0] + [1] * rules.NEIGHBOURS))
    ridge = sum_over(local * neighbours, 1, 2) * rules.RIDGE + 1e-12
    local = local + reshape(ridge, -1, 1, 1) * neighbours
    for last in range(rules.NEIGHBOURS, 0, -1):
        its_column = ar.part(local, last, last + 1, axis=2)
        its_row = ar.part(local, last, last + 1, axis=1)
        local = local - its_column * its_row / ar.part(its_row, last, last + 1)
    return _first(local)
