"""What the network should say of each quarter of a second of a page."""

import numpy as np

from interictal.recording.arrays import Flags
from interictal.screen.method import CELLS_PER_S, PAGE_S, PATTERNS
from interictal_training.methods.screen.learning.marks import Mark

CLASSES = ("nothing", *PATTERNS)
SIDES = ("both", "left", "right")
UNKNOWN_SIDE = -1

_MIDDLES_S = (np.arange(PAGE_S * CELLS_PER_S) + 0.5) / CELLS_PER_S
_SIDES_OF_A_SPIKE = {"left": (1, 0), "right": (0, 1), "both": (1, 1)}
# How far a wrong class still counts as right. A real seizure is marked as a whole, although many
# of its pages show only muscle or flattening; and what nobody read may hold any pattern.
_IN_A_REAL_SEIZURE = 0.06
_IF_UNREAD = 0.6
_SPIKES_IF_UNREAD = 0.03  # the weight of "no spike" there
_A_SPIKE_COUNTS = 2.5  # as so many cells without one
_A_DISMISSAL_COUNTS = 5.0
_SIDE_HOLDS_S = 20.0  # after the onset of a real seizure, which may then spread


class Labels:
    """`right` is ``(classes, cells)``: 1 for each class that is a right answer, and 0 for a wrong.

    `spikes` is ``(sides, cells)``, and counts as much as `spike_weights` says. `marked_spike` flags
    the cells in one of which a spike peaks that a reader marked.
    """

    def __init__(self, is_quiet: bool) -> None:
        cells = len(_MIDDLES_S)
        self.right = np.zeros((len(CLASSES), cells), dtype=np.float32)
        self.right[CLASSES.index("nothing")] = 1
        self.sides = np.full(cells, UNKNOWN_SIDE)
        self.spikes = np.zeros((2, cells), dtype=np.float32)
        self.spike_weights = np.ones((2, cells), dtype=np.float32)
        self.marked_spike = np.zeros((2, cells), dtype=bool)
        if not is_quiet:
            self._allow(("periodic", "rhythmic"), np.ones(cells, dtype=bool), _IF_UNREAD)
            self.spike_weights *= _SPIKES_IF_UNREAD

    def add_planted(self, kind: str, start_s: float, stop_s: float, side: str, hz: float) -> None:
        """Where too little of it is on the page to tell, it may also be missed."""
        blur_s = 0.2 if kind == "spike-and-wave" else 0.75
        inside = _cells(start_s + blur_s, stop_s - blur_s)
        shown_s = min(stop_s, PAGE_S) - max(start_s, 0)
        least_s = 0.7 if kind == "spike-and-wave" else max(3.0, 3.5 / hz)
        if shown_s >= min(least_s, stop_s - start_s):
            self.right[:, inside] = 0
        self._allow((kind,), _cells(start_s - blur_s, stop_s + blur_s))
        if kind == "seizure":  # for a time, it can look just like this
            self._allow(("spike-and-wave",), inside, 0.3)
        self.sides[inside] = SIDES.index(side)
        if kind != "rhythmic":
            self.spike_weights[:, _cells(start_s - 0.5, stop_s + 0.5)] = 0

    def add_doubtful(self, kind: str, start_s: float, stop_s: float) -> None:
        around = _cells(start_s - 0.5, stop_s + 0.5)
        self._allow((kind,), around)
        self.spike_weights[:, around] = 0

    def add_spikes(self, peaks_s: list[float], side: str) -> None:
        sides = np.array(_SIDES_OF_A_SPIKE[side], dtype=bool)
        for peak_s in peaks_s:
            self.spike_weights[np.ix_(sides, _cells(peak_s - 0.45, peak_s + 0.3))] = 0
        for peak_s in peaks_s:
            if 0.1 < peak_s < PAGE_S - 0.2:
                cell = int(peak_s * CELLS_PER_S)
                self.spikes[sides, cell], self.spike_weights[sides, cell] = 1, _A_SPIKE_COUNTS
        if len(peaks_s) >= 5:
            self._allow(("periodic",), _cells(0, PAGE_S))

    def add_marked(self, mark: Mark) -> None:
        inside = _cells(mark.onset_s, mark.stop_s)
        if mark.dismissed:
            around = _cells(mark.onset_s - 0.25, mark.stop_s + 0.25)
            self.right[1:, around] = 0
            self.spike_weights[:, around] = _A_DISMISSAL_COUNTS
            return
        self.spike_weights[:, _cells(mark.onset_s - 0.4, mark.stop_s + 0.4)] = 0
        if mark.kind == "spike":
            sides = np.array(_SIDES_OF_A_SPIKE[mark.side or "both"], dtype=bool)
            if not self.marked_spike.any() and 0 < mark.onset_s < mark.stop_s < PAGE_S:
                self.marked_spike[np.ix_(sides, inside)] = True
            return
        kinds: tuple[str, ...] = (mark.kind,)
        self.right[:, inside] = 0
        if mark.kind == "seizure":
            kinds += ("spike-and-wave",)
            self.right[:, inside] = _IN_A_REAL_SEIZURE
        self._allow(kinds, _cells(mark.onset_s - 1, mark.stop_s + 1))
        if mark.side:
            until_s = mark.onset_s + _SIDE_HOLDS_S if mark.kind == "seizure" else mark.stop_s
            self.sides[inside & _cells(0, until_s)] = SIDES.index(mark.side)

    def _allow(self, classes: tuple[str, ...], cells: Flags, how_far: float = 1.0) -> None:
        for name in classes:
            row = self.right[CLASSES.index(name)]
            row[cells] = np.maximum(row[cells], how_far)


def _cells(start_s: float, stop_s: float) -> Flags:
    return (start_s <= _MIDDLES_S) & (stop_s > _MIDDLES_S)
