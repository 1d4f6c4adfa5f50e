"""Pages of ten seconds, a new one every five, so that no pattern falls between two."""

from array import array
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from interictal.bundle.graphs import Arrays, FeatureGraph
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Flags, Floats, Indices, Singles
from interictal.screen.layout import Layout, side_weights
from interictal.screen.method import PAGE_S, has_network
from interictal.usable.quality.faults import NOT_EEG, Fault, Faults
from interictal.usable.windows import Windows, join_windows

_ABSENT = Fault.missing | Fault.dropped


@dataclass(frozen=True)
class Pages:
    """`uv` is ``(pages, places, samples)``, each place against the mean of its side.

    `working` flags the places with a signal of their own. `like_eeg` is false where the channels
    lack the structure of EEG. All that follows it is from the feature graph.
    """

    onsets_s: Floats
    uv: Singles
    working: Flags
    like_eeg: Flags
    features: Singles
    rows: Singles  # the network's
    signs: Singles  # of the person's state
    reasons: Indices  # why it is not judged, as a number into `REASONS`; or -1
    sound_pairs: Flags  # those whose ends have no fault
    suppressed: Flags  # in each second
    tells_voltage: Flags
    tells_background: Flags
    tells_state: Flags
    has_alpha: Flags

    def part(self, kept: Flags) -> "Pages":
        if kept.all():
            return self
        return Pages(**{name: values[kept] for name, values in vars(self).items()})


Watch = Callable[[Pages], None]  # is shown the pages that are judged, a few at a time


class Voltages:
    """Keeps which seconds of each page were suppressed, in a third of a megabyte a day."""

    def __init__(self) -> None:
        self._onsets_s, self._suppressed, self._like_eeg = array("d"), bytearray(), bytearray()

    def push(self, pages: Pages) -> None:
        self._onsets_s.extend(pages.onsets_s[pages.tells_voltage].tolist())
        self._suppressed += pages.suppressed[pages.tells_voltage].tobytes()
        self._like_eeg += pages.like_eeg[pages.tells_voltage].tobytes()

    def head_inputs(self) -> Arrays:
        return {
            "voltage_s": np.array(self._onsets_s),
            "suppressed": np.array(self._suppressed, dtype=bool).reshape(-1, PAGE_S),
            "like_eeg": np.array(self._like_eeg, dtype=bool),
        }


def working_places(faults: Faults, present: Flags) -> Flags:
    """``(pages, places)``: those with a signal of their own."""
    is_flat = (faults & Fault.flat.value) > 0
    # A suppressed EEG is flat in every channel at once. That is for the voltage to tell.
    is_flat[is_flat.sum(axis=1) > present.sum() / 2] = False
    return present & ~is_flat & ((faults & _ABSENT.value) == 0)


class PageMaker:
    """Joins each step of one run to the one before it, and measures the page."""

    def __init__(self, graph: FeatureGraph, layout: Layout, isolated: Collection[str]) -> None:
        self._graph = graph
        self._present = layout.present
        self._isolated = np.array([name in isolated for name in layout.electrodes])
        self._last_step: Windows | None = None

    def push(self, steps: Windows) -> Pages | None:
        """None if there is no page yet."""
        if self._last_step is not None:
            steps = join_windows([self._last_step, steps])
        self._last_step = steps.part(slice(-1, None))
        if len(steps.counts) < 2:
            return None
        faults = steps.faults[:-1] | steps.faults[1:]
        working = working_places(faults, self._present)

        counts = np.concatenate([steps.counts[:-1], steps.counts[1:]], axis=2).astype(np.float32)
        counts = np.array([side_weights(tuple(row)) for row in working.tolist()]) @ counts
        tested = {
            "live": self._present.astype(np.float32),
            "working": working,
            "missing": (faults & Fault.missing.value) > 0,
            "held": (faults & Fault.held.value).any(axis=1),
            "like_eeg": ((faults & NOT_EEG.value) == 0).all(axis=1),
        }
        outputs = dict(self._graph.run({"windows": np.rint(counts).astype(np.int32), **tested}))
        if not has_network(self._graph):
            from interictal.screen.rules.voltage import verdicts

            outputs |= verdicts(outputs["features"], tested, self._isolated)
        uv = (counts / COUNTS_PER_UV).astype(np.float32, copy=False)
        return Pages(steps.onsets_s[:-1], uv, working, tested["like_eeg"], **outputs)
