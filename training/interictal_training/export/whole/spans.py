"""The time to use, and the windows that fit into it."""

from dataclasses import dataclass

from spox import Var

from interictal_training.export.whole import arithmetic as ar
from interictal_training.graphs.building import integers, op


@dataclass(frozen=True)
class Spans:
    """The first sample of each span, and the one after its last."""

    starts: Var
    stops: Var

    @classmethod
    def marked_by(cls, use: Var, samples: Var) -> "Spans":
        """`use` has a flag for each sample, or one for all. Any other length marks nothing."""

        def edges() -> list[Var]:
            marks = op.cast(op.expand(use, op.unsqueeze(samples, integers([0]))), to=bool)
            padded = op.concat([ar.flags([False]), marks, ar.flags([False])], axis=0)
            before, after = ar.part(padded, 0, -1), ar.part(padded, 1)
            return [ar.where_true(after & ~before), ar.where_true(before & ~after)]

        fits = op.equal(ar.length(use), samples) | op.equal(ar.length(use), integers(1))
        starts, stops = ar.only_if(fits, edges, lambda: [integers([0]), integers([0])])
        # With an empty span at the end, the list is never empty.
        return cls(
            *(op.concat([ar.shaped(x, None), integers([0])], axis=0) for x in (starts, stops))
        )

    def at_rate(self, from_hz: float, to_hz: float, samples: Var) -> "Spans":
        """The same time in the samples of another rate, of which there are so many."""

        def converted(x: Var) -> Var:
            return ar.at_most(ar.as_integer(op.round(ar.as_double(x) / from_hz * to_hz)), samples)

        return Spans(converted(self.starts), converted(self.stops))

    def window_starts(self, window: int) -> Var:
        """As many windows as fit, from the start of each span."""
        counts = ar.floor_divide(self.stops - self.starts, window)
        ends = op.cumsum(counts, integers(0))
        numbers = ar.up_to(ar.take(ends, -1))
        # One more row, since some runtimes cannot sum an empty array.
        all_rows = op.concat([numbers, integers([0])], axis=0)
        span = ar.part(ar.count(~ar.below(ar.column(all_rows), ends), 1), 0, -1)
        starts = ar.take(self.starts, span) + (numbers - ar.take(ends - counts, span)) * window
        return ar.shaped(starts, None)


def spread(total: Var, most: int) -> Var:
    """The numbers of at most `most` of so many items, spread evenly."""
    wanted = ar.at_most(total, most)
    return ar.floor_divide(ar.up_to(wanted) * total, ar.at_least(wanted, 1))
