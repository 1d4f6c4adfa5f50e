"""Choose the windows to measure, as the runtime's ``usable/choice.py`` does for all of the time."""

from dataclasses import dataclass

import numpy as np
from spox import Var

from interictal.usable.choice import LONG_LIST, SHORT_LIST, SURVEY_WINDOWS
from interictal.usable.eyes.ranking import EyeChannels
from interictal.usable.preprocessing import Preprocessing
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.faults import working_channels
from interictal_training.export.whole.outliers import are_outliers
from interictal_training.export.whole.ranking import ranked
from interictal_training.export.whole.spans import spread
from interictal_training.export.whole.windows import Amplifier, CutterGraph
from interictal_training.graphs.building import doubles, integers, op


@dataclass(frozen=True)
class Choice:
    """`windows` is int32 ``(windows, channels, samples)``, of which `rows` are to be used."""

    windows: Var
    rows: Var
    working: Var


@dataclass(frozen=True)
class ChooserGraph:
    preprocessing: Preprocessing
    cutter: CutterGraph

    def all_clean(self, starts: Var) -> Choice:
        if max_windows := self.preprocessing.segments.max_windows:
            starts = ar.take(starts, spread(ar.length(starts), max_windows))
        return self._clean(starts, SURVEY_WINDOWS)

    def best_ranked(self, starts: Var, eyes: EyeChannels, amplifier: Amplifier) -> Choice:
        """The best clean ones of a short list, or if that has too few, of a long one."""
        wanted = self.preprocessing.segments.detected_windows
        candidates = ranked(eyes, amplifier, starts, LONG_LIST * wanted)

        def best_of(how_many: int) -> list[Var]:
            choice = self._clean(ar.part(candidates, 0, how_many), how_many)
            return [choice.windows, ar.part(choice.rows, 0, wanted), choice.working]

        short = best_of(SHORT_LIST * wanted)
        has_more = ar.above(ar.length(candidates), SHORT_LIST * wanted)
        windows, rows, working = ar.only_if(
            has_more & ar.below(ar.length(short[1]), wanted),
            lambda: best_of(LONG_LIST * wanted),
            lambda: short,
        )
        # Back into the order of time, on which a head may depend.
        rows = ar.shaped(rows, None)
        in_time = op.concat([ar.as_double(ar.take(candidates, rows)), doubles([np.inf])], axis=0)
        _, order = ar.lowest(in_time, ar.length(in_time))
        return self._shaped(windows, ar.take(rows, ar.part(order, 0, -1)), working)

    def _clean(self, starts: Var, most_surveyed: int) -> Choice:
        quality, channels = self.preprocessing.quality, len(self.preprocessing.signal.channels)

        def cut(first: Var) -> list[Var]:
            window = self.cutter.cut(first)
            return [op.cast(window.counts, to=np.int32), window.faulty]

        windows, faulty = ar.for_each(starts, cut)
        surveyed = spread(ar.length(starts), most_surveyed)
        working = working_channels(ar.take(faulty, surveyed), channels, quality.max_dead_channels)
        is_clean = ~ar.any_of(faulty & working, 1)
        if quality.outlier_sd:
            usual = ar.take(surveyed, ar.where_true(ar.take(is_clean, surveyed)))
            count = ar.as_double(ar.length(usual))
            (is_outlier,) = ar.only_if(
                ar.below(op.sqrt(count) * quality.outlier_sd, count - 1),
                lambda: [are_outliers(windows, usual, working, quality.outlier_sd)],
                lambda: [ar.below(starts, integers(0))],  # none is
            )
            is_clean = is_clean & ~ar.shaped(is_outlier, None)
        return self._shaped(windows, ar.where_true(is_clean), working)

    def _shaped(self, windows: Var, rows: Var, working: Var) -> Choice:
        channels, samples = (
            len(self.preprocessing.signal.channels),
            self.preprocessing.signal.window,
        )
        return Choice(
            windows=ar.shaped(windows, None, channels, samples),
            rows=ar.shaped(rows, None),
            working=ar.shaped(working, channels),
        )
