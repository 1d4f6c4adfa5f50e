"""From the pages' rows, through the head's three decisions, to the screen's answer."""

from collections.abc import Mapping

import numpy as np
from spox import Var

from interictal.bundle.contents import Bundle
from interictal.recording.age import YOUNGEST_YEARS
from interictal.screen.method import LIMITS, PAGE_S, STATE_WEIGHTS, STEP_S
from interictal.screen.sample import MOST_PAGES
from interictal.screen.states import MARKS, STATES
from interictal.usable.survey.spectra import MOST_PIECES, PIECE_S
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.screen.pages import PageGraph
from interictal_training.export.whole.windows import Amplifier
from interictal_training.graphs.building import (
    doubles,
    floats,
    inlined,
    integers,
    op,
    reshape,
    stack,
    sum_over,
)
from interictal_training.graphs.runs import chosen, earlier, is_number
from interictal_training.graphs.times import columns, joined, padded

STATUSES = ("clear", "findings", "not judged")

_TABLES = (LIMITS, STATE_WEIGHTS)


def answer(
    bundle: Bundle, graph: PageGraph, amplifier: Amplifier, earlier_pages: Var, age_years: Var
) -> dict[str, Var]:
    after_s = ar.largest(padded(graph.value(earlier_pages, "onset_s"), -np.inf), 0) + STEP_S
    first_s = ar.at_least(after_s, amplifier.start_s)
    new_pages, final = graph.pages(amplifier, first_s)
    pages = op.concat([earlier_pages, new_pages], axis=0)
    samples = ar.length(amplifier.eeg_uv, 1)
    end_s = amplifier.start_s + ar.as_double(samples) / amplifier.sfreq

    head = _Decisions(bundle, graph, pages)
    episodes, groups = head.events()
    spans, of_sleep, disturbed = head.states(episodes, end_s)
    background = head.background(spans, disturbed, ar.as_double(age_years))
    findings = op.concat([chosen(episodes, ~of_sleep), groups, background], axis=0)

    onsets_s = chosen(graph.value(pages, "onset_s"), head.is_judged)
    starts_s, stops_s, _ = joined(onsets_s, onsets_s + PAGE_S, onsets_s * 0)
    is_judged = ar.above(ar.length(onsets_s), 0)
    findings, spans = (
        _only_if(rows, is_judged) for rows in (findings, _with_unknown(spans, end_s))
    )
    states, from_s, to_s = columns(spans, 3)
    is_fit = is_number(states, STATES.index("eyes closed")) & ~ar.below(age_years, YOUNGEST_YEARS)
    status = op.where(ar.above(ar.length(findings), 0), *map(_status, ("findings", "clear")))
    kept = reshape(ar.length(earlier_pages) + final, 1)
    in_seconds = {
        "findings": ar.shaped(_most_urgent_first(findings), None, 5),
        "seconds_judged": reshape(sum_over(padded(stops_s - starts_s, 0), 0)),
        "judged": ar.shaped(stack([starts_s, stops_s - starts_s], 1), None, 2),
        "states": ar.shaped(stack([states, from_s, to_s - from_s], 1), None, 3),
        "fit": ar.shaped(chosen(stack([from_s, to_s - from_s], 1), is_fit), None, 2),
        "keep_from_s": reshape(
            ar.at_least(first_s + ar.as_double(final - 1) * STEP_S, amplifier.start_s)
        ),
    }
    return {name: op.cast(value, to=np.float32) for name, value in in_seconds.items()} | {
        "status": reshape(op.where(is_judged, status, _status("not judged"))),
        "use": _flags_of_samples(chosen(from_s, is_fit), chosen(to_s, is_fit), amplifier),
        "pages": ar.shaped(op.slice(pages, integers([0]), kept), None, graph.width),
    }


class _Decisions:
    """Asks the head, with the inputs that the runtime's `Screener` would give it."""

    def __init__(self, bundle: Bundle, graph: PageGraph, pages: Var) -> None:
        self._bundle, self._graph, self._pages = bundle, graph, pages
        self.is_judged = ar.below(graph.value(pages, "reasons"), 0)

    def events(self) -> tuple[Var, Var]:
        rows, onsets_s = self._of(self.is_judged, "rows", "onset_s")
        inputs = {"rows": rows, "onsets_s": onsets_s, "provoked": ar.below(onsets_s, -np.inf)}
        episodes, groups = self._ask(["episodes", "groups"], inputs)
        return ar.shaped(episodes, None, 5), ar.shaped(groups, None, 5)

    def states(self, episodes: Var, end_s: Var) -> tuple[Var, Var, Var]:
        tells_state = self._flags("tells_state")
        signs, onsets_s = self._of(tells_state, "signs", "onset_s")
        inputs = {
            "signs": signs,
            "signs_s": onsets_s,
            "marks": ar.column(ar.below(onsets_s, -np.inf)) & ar.flags([False] * len(MARKS)),
            "run_ends_s": reshape(end_s, 1),
            "found": episodes,
            "confirmed": ar.below(ar.take(episodes, 0, axis=1), 0),
        }
        spans, of_sleep, disturbed = self._ask(["state_spans", "of_sleep", "disturbed"], inputs)
        spans = _only_if(ar.shaped(spans, None, 3), _any(tells_state))
        return spans, of_sleep, ar.shaped(disturbed, None, 3)

    def background(self, spans: Var, disturbed: Var, age_years: Var) -> Var:
        tells, has_alpha = self._flags("tells_background"), self._flags("has_alpha")
        stands_for = _even_sample(tells & has_alpha) + _even_sample(tells & ~has_alpha)
        is_sampled = ar.above(stands_for, 0)
        sampled = self._of(is_sampled, "features", "onset_s", "sound_pairs")
        voltages = self._of(self._flags("tells_voltage"), "onset_s", "suppressed", "like_eeg")
        inputs = {
            **dict(zip(("features", "sampled_s", "sound_pairs"), sampled, strict=True)),
            **dict(zip(("voltage_s", "suppressed", "like_eeg"), voltages, strict=True)),
            "stands_for": chosen(padded(stands_for, 0), _or_a_blank(is_sampled)),
            "live": op.cast(~self._isolated_places(), to=np.float32),
            "present": ar.flags(self._graph.layout.present),
            "spans": spans,
            "disturbances": disturbed,
            "age_years": age_years,
        }
        return ar.shaped(self._ask(["background"], inputs)[0], None, 5)

    def _isolated_places(self) -> Var:
        pieces = self._graph.value(self._pages, "onset_s") / PIECE_S
        is_piece = ar.below(op.abs(pieces - op.round(pieces)), 0.25)
        is_sampled = ar.above(_even_sample(is_piece, MOST_PIECES), 0)
        powers = chosen(self._graph.value(self._pages, "survey"), is_sampled)
        return self._graph.isolation.isolated(powers, self._graph.layout.electrodes)

    def _flags(self, name: str) -> Var:
        return self._graph.value(self._pages, name)

    def _of(self, flags: Var, *names: str) -> list[Var]:
        """Some values of the flagged pages. The head needs a page, so else it gets a blank one."""
        blank = floats(np.zeros((1, self._graph.width)))
        pages = chosen(op.concat([self._pages, blank], axis=0), _or_a_blank(flags))
        return [self._graph.value(pages, name) for name in names]

    def _ask(self, outputs: list[str], inputs: Mapping[str, Var]) -> list[Var]:
        tables = {name: op.constant(value=self._bundle.tables[name]) for name in _TABLES}
        return inlined(self._bundle.head.content, outputs, {**tables, **inputs})


def _any(flags: Var) -> Var:
    return ar.above(ar.length(ar.where_true(flags)), 0)


def _or_a_blank(flags: Var) -> Var:
    return op.concat([flags, reshape(~_any(flags), 1)], axis=0)


def _only_if(rows: Var, holds: Var) -> Var:
    return chosen(rows, op.expand(holds, op.shape(rows, end=1)))


def _even_sample(flags: Var, most: int = MOST_PAGES) -> Var:
    """How many pages each stands for in the runtime's `EvenSample` of those flagged, or 0."""
    ones = ar.as_double(flags)
    powers_of_two = doubles(2.0 ** np.arange(32))
    too_many = ar.above(sum_over(padded(ones, 0), 0), powers_of_two * most)
    every = ar.take(powers_of_two, ar.count(too_many, 0))
    before = ar.part(op.cumsum(padded(ones, 0), integers(0), exclusive=1), 0, -1)
    return ones * ar.as_double(ar.below(op.mod(before, every, fmod=1), 0.5)) * every


def _with_unknown(spans: Var, end_s: Var) -> Var:
    """The state is unknown wherever no page tells it."""
    states, starts_s, stops_s = columns(spans, 3)
    unknown = STATES.index("unknown")
    states = padded(states, unknown)
    starts_s, stops_s = (op.concat([x, reshape(end_s, 1)], axis=0) for x in (starts_s, stops_s))
    before = stack([states * 0 + unknown, earlier(stops_s, 0), starts_s], 1)
    both = reshape(op.concat([before, stack([states, starts_s, stops_s], 1)], axis=1), -1, 3)
    states, starts_s, stops_s = columns(both, 3)
    lasts = ar.above(stops_s, starts_s)
    starts_s, stops_s, states = joined(*(chosen(x, lasts) for x in (starts_s, stops_s, states)))
    return stack([states, starts_s, stops_s], 1)


def _most_urgent_first(findings: Var) -> Var:
    """Then the clearest, and then the earliest."""
    kinds, _, onsets_s, _, confidence = columns(findings, 5)
    order = padded(kinds * 2000 - op.round(confidence * 1000) + onsets_s * 1e-8, np.inf)
    return ar.take(findings, ar.part(ar.lowest(order, ar.length(order))[1], 0, -1))


def _flags_of_samples(starts_s: Var, stops_s: Var, amplifier: Amplifier) -> Var:
    samples = ar.length(amplifier.eeg_uv, 1)
    edges_s = padded(op.concat([starts_s, stops_s], axis=0), 0) - amplifier.start_s
    edges = ar.at_most(ar.at_least(ar.as_integer(op.round(edges_s * amplifier.sfreq)), 0), samples)
    steps = padded(op.concat([starts_s * 0 + 1, stops_s * 0 - 1], axis=0), 0)
    level = op.expand(doubles(0), reshape(samples + 1, 1))
    inside = op.cumsum(op.scatter_nd(level, ar.column(edges), steps, reduction="add"), integers(0))
    return ar.shaped(ar.above(ar.part(inside, 0, -1), 0.5), None)


def _status(name: str) -> Var:
    return op.constant(value=np.array(STATUSES.index(name), dtype=np.int32))
