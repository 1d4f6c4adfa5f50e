"""Pages of ten seconds, a new one every five, so that no pattern falls between two."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from interictal.bundle.graphs import FeatureGraph
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.recording.median import median
from interictal.screen.layout import RING, Layout, pairs_between, side_weights
from interictal.screen.method import SWINGS
from interictal.usable.quality.faults import NOT_EEG, Fault, Faults
from interictal.usable.windows import Windows, join_windows

_ABSENT = Fault.missing | Fault.dropped
_IMPLAUSIBLE_UV = 1500  # from peak to trough, in the median pair and second


@dataclass(frozen=True)
class Pages:
    """`uv` is ``(pages, places, samples)``, each place against the mean of its side.

    `working` flags the places with a signal of their own, and `sound_pairs` the pairs whose ends
    have no fault. `like_eeg` is false where the channels lack the structure of EEG.
    """

    onsets_s: Floats
    uv: Singles
    features: Singles
    rows: Singles  # the network's
    signs: Singles  # of the person's state
    working: Flags
    sound_pairs: Flags
    like_eeg: Flags
    is_held: Flags  # most channels hold one value, in it or near it
    is_lost: Flags  # most have lost samples

    @property
    def has_both_sides(self) -> Flags:
        return (self.working.reshape(-1, 2, RING).sum(axis=2) >= 2).all(axis=1)

    @property
    def is_plausible(self) -> Flags:
        swings_uv = self.features[..., SWINGS].reshape(len(self.features), -1)
        return median(swings_uv, axis=1) < _IMPLAUSIBLE_UV

    def part(self, kept: Flags) -> "Pages":
        if kept.all():
            return self
        return Pages(**{name: values[kept] for name, values in vars(self).items()})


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
        whole_counts = np.rint(counts).astype(np.int32)
        outputs = self._graph.run({"windows": whole_counts})
        features = outputs["features"]
        nothing = np.empty((len(features), 0), dtype=np.float32)  # from a screen of release 0.2
        return Pages(
            onsets_s=steps.onsets_s[:-1],
            uv=(counts / COUNTS_PER_UV).astype(np.float32, copy=False),
            features=features,
            rows=outputs.get("rows", nothing),
            signs=outputs.get("signs", nothing),
            working=working,
            sound_pairs=pairs_between((working & ~self._isolated) | ~self._present),
            like_eeg=((faults & NOT_EEG.value) == 0).all(axis=1),
            is_held=np.asarray((faults & Fault.held.value).any(axis=1)),
            is_lost=((faults & Fault.missing.value) > 0).sum(axis=1) >= self._present.sum() / 2,
        )
