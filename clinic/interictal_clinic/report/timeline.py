"""Which time was used, which was rejected, what the annotations say, and the state."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from interictal.recording import Recording
from interictal.recording.spans import Span
from interictal.screen.findings import StateSpan
from interictal.screen.states import STATES, time_in
from interictal_clinic.report.drawing import BLUE, GREY, ORANGE, Picture, drawing, time_axis

Row = tuple[Sequence[Span], Sequence[Span]]  # used, and rejected

_STYLES: dict[str, dict[str, Any]] = {
    "used": {"facecolor": BLUE},
    "rejected": {"facecolor": "white", "edgecolor": ORANGE, "hatch": "//////", "linewidth": 0.8},
    "marked": {"facecolor": "#b5b5b5"},
    "state": {"facecolor": "#4a4a4a"},
}


def spans(items: Iterable[Mapping[str, float]]) -> list[Span]:
    return [(item["onset_s"], item["onset_s"] + item["duration_s"]) for item in items]


def timeline(
    recording: Recording,
    rows: Mapping[str, Row],
    caption: str,
    words: tuple[str, str],
    states: Sequence[StateSpan] = (),
) -> Picture:
    """`words` name the two kinds of span in each row."""
    marked, end_s = recording.marked, recording.runs[-1].end_s
    marks = {
        "marked eyes closed": marked.closed,
        "marked eyes open": marked.open,
        "left out by marks": marked.excluded,
        "gaps": [(onset_s, onset_s + length_s) for onset_s, length_s in recording.gaps],
    }
    bars: list[tuple[str, dict[str, Sequence[Span]]]]
    bars = [(name, {"marked": time}) for name, time in marks.items() if time]
    for state in STATES:
        if in_state := time_in(states, state):
            bars.append((f"state: {state}", {"state": in_state}))
    bars += [(name, {"used": good, "rejected": bad}) for name, (good, bad) in rows.items()]
    picture = Picture(caption)
    with drawing(picture, 0.85 + 0.17 * len(bars)) as figure:
        axes, shown = figure.subplots(), {}
        for y, (_, kinds) in enumerate(bars):
            axes.axhline(y, color=GREY, linewidth=0.3, zorder=0)
            for kind, time in kinds.items():
                # Nothing is drawn thinner than it can be seen.
                boxes = [(max(a, 0), max(min(b, end_s) - max(a, 0), end_s / 700)) for a, b in time]
                shown[kind] = axes.broken_barh(boxes, (y - 0.35, 0.7), **_STYLES[kind])
        axes.set_yticks(range(len(bars)), [name[:30] for name, _ in bars])
        axes.set_ylim(len(bars) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        time_axis(axes, end_s)
        if rows:
            figure.legend(
                [shown["used"], shown["rejected"]], words, loc="outside upper right", ncols=2
            )
    return picture
