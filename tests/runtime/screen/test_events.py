"""From the network's rows to findings: the head's decisions, and carrying rows to it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interictal.bundle.graphs import Graph
from interictal.recording.electrodes import TEN_TWENTY, Wiring
from interictal.screen import events
from interictal.screen.layout import find_layout
from interictal.screen.method import LIMITS, PATTERNS, STATE_WEIGHTS
from interictal.screen.pages import Pages
from interictal_training.methods.screen.graphs import head_graph
from interictal_training.methods.screen.states.deciding import EVIDENCE, QUESTIONS

pytestmark = pytest.mark.quick

HEAD = Graph(head_graph(), "the head")
TABLES = {
    LIMITS: np.array([0.0] * 8 + [1.0, 1.0, 6.0]),
    STATE_WEIGHTS: np.zeros((len(QUESTIONS), len(EVIDENCE))),
}
COLUMN = {name: n for n, name in enumerate([*PATTERNS, "left", "right", "spike L", "spike R"])}
EEG = np.random.default_rng(0).normal(0, 20, (16, 1280)).astype(np.float32)


def line(duration_s, *spans):
    """Each span has its columns, a start, a stop and perhaps a probability."""
    cells = np.zeros((duration_s * 4, 8), dtype=np.float32)
    for names, start_s, stop_s, *probability in spans:
        for name in names.split(","):
            cells[round(start_s * 4) : round(stop_s * 4), COLUMN[name]] = (*probability, 0.95)[0]
    return cells


def followed(cells, skipped=(), provoked=False, after_each=None):
    follower = events.Events(HEAD, TABLES, find_layout(Wiring(TEN_TWENTY)))
    for onset_s in range(0, len(cells) // 4 - 9, 5):
        if onset_s not in skipped:
            rows = cells[None, 4 * onset_s : 4 * onset_s + 40]
            page = Pages(np.array([float(onset_s)]), EEG[None], *[None] * 3, rows, *[None] * 8)
            follower.push(page, np.array([provoked]))
            if after_each:
                after_each(follower)
    return follower


def found(cells, **options):
    findings = followed(cells, **options).findings(len(cells) / 4, is_over=True)
    return sorted((f.onset_s, f.duration_s, f.kind, f.side, f.count) for f in findings)


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([], []),
        ([("seizure,left", 12, 40)], [(12, 28, "seizure", "left", None)]),
        ([("seizure", 12, 40)], [(12, 28, "seizure", "both", None)]),
        ([("seizure", 12, 40), ("left", 12, 40, 0.5)], [(12, 28, "seizure", "undetermined", None)]),
        ([("seizure,right", 5, 25), ("seizure,left", 25, 55)], [(5, 50, "seizure", "right", None)]),
        ([("seizure", 12, 40, 0.7)], []),
        ([("seizure", 12, 20)], [(12, 8, "rhythmic", "both", None)]),
        ([("seizure", 0, 8)], [(0, 8, "seizure", "both", None)]),
        ([("spike-and-wave", 12, 22)], [(12, 10, "seizure", "both", None)]),
        ([("spike-and-wave", 12, 21)], [(12, 9, "sharp-transient", "both", 1)]),
        (
            [("spike-and-wave", 12, 18), ("spike-and-wave", 20, 27)],
            [(20, 7, "sharp-transient", "both", 2)],
        ),
        (
            [("periodic,right", 5, 15), ("periodic,right", 20, 30), ("spike R", 9, 9.25, 0.999)],
            [(5, 25, "periodic", "right", None)],
        ),
        ([("rhythmic", 5, 12), ("seizure", 12, 30)], [(12, 18, "seizure", "both", None)]),
        ([("spike L", 9, 9.25, 0.9)], []),
        ([("spike L", 9, 9.25, 0.999)], [(8.875, 0.5, "sharp-transient", "left", 1)]),
    ],
)
def test_decisions(spans, expected):
    assert found(line(60, *spans)) == expected


def test_a_focus_that_at_times_shows_on_both_sides_is_one_finding_and_two_foci_are_two():
    left = [("spike L", at_s, at_s + 0.25, 0.99) for at_s in range(3, 50, 5)]
    spilled = [("spike L,spike R", at_s, at_s + 0.25, 0.99) for at_s in (51, 55)]
    right = [("spike R", at_s, at_s + 0.25, 0.99) for at_s in (51, 55)]
    assert [f[3:] for f in found(line(60, *left, *spilled))] == [("left", 12)]
    assert [f[3:] for f in found(line(60, *left, *right))] == [("left", 10), ("right", 2)]


def test_in_an_activation_only_patterns_do_not_count():
    cells = line(90, ("rhythmic", 5, 25), ("seizure", 50, 70))
    assert [finding[2] for finding in found(cells, provoked=True)] == ["seizure"]


def test_no_episode_spans_a_long_gap():
    assert [f[:2] for f in found(line(90, ("rhythmic", 5, 85)), skipped=range(30, 55))] == [
        (5, 30),
        (55, 30),
    ]


def test_a_pattern_of_half_an_hour_is_one_finding_and_few_pages_are_held():
    held = []
    cells = line(1800, ("periodic,left", 20, 1790))
    findings = found(cells, after_each=lambda follower: held.append(len(follower._held)))
    assert (findings, max(held) <= 120) == ([(20, 1770, "periodic", "left", None)], True)


def by_a_loop(share):
    """Runs above a half, with pauses of up to 8 s, whose best 6 s have log-odds above 1."""
    runs = []
    for cell in np.flatnonzero(share > 0.5).tolist():
        if runs and cell - runs[-1][1] <= 33:
            runs[-1][1] = cell
        else:
            runs.append([cell, cell])
    counted = np.where(share > 0.5, share, 0)
    for first, last in runs:
        best = max(counted[max(cell - 12, 0) : cell + 12].sum() for cell in range(first, last + 1))
        if best / 24 > 1 / (1 + np.exp(-1)):
            yield first / 4, (last + 1 - first) / 4


def spans_of(names):
    span = st.tuples(names, st.integers(0, 390), st.integers(1, 100), st.floats(0.3, 0.999))
    return st.lists(
        span.map(lambda s: (s[0], s[1], s[1] + (0.25 if "spike " in s[0] else s[2] / 4), s[3])),
        max_size=25,
    )


@settings(max_examples=25)
@given(spans_of(st.just("rhythmic")))
def test_patterns_are_those_of_a_plain_loop(spans):
    cells = line(400, *spans)
    assert [f[:2] for f in found(cells)] == list(by_a_loop(cells[:, COLUMN["rhythmic"]]))


@settings(max_examples=15)
@given(spans_of(st.sampled_from(list(COLUMN))))
def test_findings_do_not_depend_on_when_pages_are_settled(spans):
    cells = line(400, *spans)
    cells[:, :4] /= np.maximum(cells[:, :4].sum(axis=1, keepdims=True), 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(events, "_PAGES_AT_ONCE", 10**6)
        all_at_once = found(cells)
    assert found(cells) == all_at_once
    assert found(cells, after_each=events.Events.episodes) == all_at_once


@pytest.mark.parametrize("start_s", [41, 43, 44.5, 46])
def test_spikes_just_before_a_pattern_belong_to_it_however_early_pages_are_settled(start_s):
    spikes = [("spike R", start_s - s, start_s - s + 0.25, 0.999) for s in (7.5, 7, 6.5, 6)]
    cells = line(90, *spikes, ("periodic,right", start_s, 70))
    live = found(cells, after_each=lambda follower: follower.episodes())
    assert live == found(cells) == [(start_s, 70 - start_s, "periodic", "right", None)]


def test_a_spike_in_the_first_moment_is_not_lost_when_that_alone_is_settled():
    cells = line(45, ("spike L", 0, 0.25, 0.9999), ("seizure", 8.5, 45))
    live = found(cells, after_each=events.Events.episodes)
    assert [kind for _, _, kind, *_ in live] == ["sharp-transient", "seizure"]
