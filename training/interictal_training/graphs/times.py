"""Spans of time in ONNX. Times are seconds, as doubles."""

from spox import Var

from interictal_training.graphs.building import doubles, integers, op, reshape
from interictal_training.graphs.flags import any_along
from interictal_training.graphs.runs import chosen, earlier, later

_SLACK_S = 1e-6


def columns(rows: Var, count: int) -> list[Var]:
    return [op.gather(rows, integers(column), axis=1) for column in range(count)]


def padded(values: Var, value: float) -> Var:
    """With one more at the end, since older runtimes cannot reduce an empty axis."""
    return op.concat([values, doubles([value])], axis=0)


def touched(starts_s: Var, stops_s: Var, by_starts_s: Var, by_stops_s: Var) -> Var:
    """Whether each of some spans overlaps any of some others."""
    begins_before = op.less(
        padded(by_starts_s, 1e18), reshape(op.sub(stops_s, doubles(_SLACK_S)), -1, 1)
    )
    ends_after = op.greater(
        padded(by_stops_s, 1e18), reshape(op.add(starts_s, doubles(_SLACK_S)), -1, 1)
    )
    return any_along(op.and_(begins_before, ends_after), 1)


def joined(starts_s: Var, stops_s: Var, labels: Var) -> tuple[Var, Var, Var]:
    """Spans in order, with each that meets the one before it and has its label joined to it."""

    def differ(first: Var, second: Var) -> Var:
        return op.greater(op.abs(op.sub(first, second)), doubles(0.5))

    is_first = op.or_(
        op.greater(starts_s, earlier(stops_s, -1e18)), differ(labels, earlier(labels, 0))
    )
    is_last = op.or_(op.less(stops_s, later(starts_s, 1e18)), differ(labels, later(labels, 0)))
    return chosen(starts_s, is_first), chosen(stops_s, is_last), chosen(labels, is_first)
