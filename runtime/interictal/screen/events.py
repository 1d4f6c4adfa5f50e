"""Carry the network's rows to the head, which joins them into seizures, patterns and discharges.

Pages are held only until the head says that nothing later can change what they show.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from interictal.bundle.graphs import Arrays, Graph
from interictal.recording.arrays import Flags, Floats
from interictal.screen.criteria import CLEAR_PATTERN_S
from interictal.screen.describing import (
    Discharge,
    Episode,
    HeldPage,
    episode_finding,
    group_finding,
    hold,
    measure_discharge,
    measure_episode,
    with_states,
)
from interictal.screen.findings import ALL_SIDES, KINDS, Finding, StateSpan
from interictal.screen.layout import Layout
from interictal.screen.method import EVENT_MEASURES, PAGE_S, STEP_S
from interictal.screen.pages import Pages

_PAGES_AT_ONCE = 40
_MOST_HELD = 120  # ten minutes. An episode that lasts longer is settled in parts, and joined again
_FIELD_ELECTRODES = 4  # on a side


@dataclass(frozen=True)
class _Found:
    """`rows` are the head's own description of the `discharges`."""

    episodes: list[Episode] = field(default_factory=list)
    discharges: list[Discharge] = field(default_factory=list)
    rows: Floats = field(default_factory=lambda: np.empty((0, 4)))
    highest: Floats = field(default_factory=lambda: np.full(len(EVENT_MEASURES), -np.inf))


class Events:
    """Follows the pages of a recording in order."""

    def __init__(self, head: Graph, tables: Arrays, layout: Layout) -> None:
        self._head, self._tables, self._layout = head, tables, layout
        self._held: list[HeldPage] = []
        self._settled = _Found()
        self._settled_s = -math.inf
        self.notes = []
        if layout.present.sum() < 2 * _FIELD_ELECTRODES:
            self.notes.append(
                f"with under {_FIELD_ELECTRODES} electrodes on a side, discharges are hard to "
                "tell from artefacts, and many are missed"
            )

    def push(self, pages: Pages, provoked: Flags) -> None:
        """`provoked` flags activations, in which a periodic or rhythmic pattern does not count."""
        for row, onset_s in enumerate(pages.onsets_s.tolist()):
            self._held.append(hold(onset_s, pages.rows[row], bool(provoked[row]), pages.uv[row]))
            if len(self._held) % _PAGES_AT_ONCE == 0:
                self._settle()

    def episodes(self) -> list[Finding]:
        """While more pages may come: the seizures so far, and the patterns that are clear."""
        has_episodes = len(self._settle()["episodes"]) > 0
        going_on = self._settled.episodes
        if has_episodes:
            going_on = self._with(self._run(), math.inf, discharges=False).episodes
        return [
            episode_finding(episode, self._layout)
            for episode in going_on
            if episode.kind == "seizure"
            or episode.onset_s < self._settled_s
            or episode.duration_s >= CLEAR_PATTERN_S
        ]

    def findings(
        self, judged_s: float, is_over: bool, states: Sequence[StateSpan] = ()
    ) -> list[Finding]:
        """Until the recording `is_over`, only those that `episodes` gives, or that are settled."""
        if not is_over:
            return [*self.episodes(), *self._groups(self._settled, judged_s, states)]
        found = self._with(self._run(), math.inf)
        episodes = [episode_finding(episode, self._layout) for episode in found.episodes]
        return [*episodes, *self._groups(found, judged_s, states)]

    def highest(self) -> dict[str, float]:
        """The highest value of each measure, whatever its limit. Training sets limits by them."""
        found = self._with(self._run(), math.inf)
        of_all = self._head.run({**self._tables, "earlier_discharges": found.rows})["highest"]
        return dict(zip(EVENT_MEASURES, np.maximum(found.highest, of_all).tolist(), strict=True))

    def _run(self) -> Arrays:
        inputs = {**self._tables, "from_s": np.array(self._settled_s)}
        if self._held:
            inputs["rows"] = np.array([page.rows for page in self._held])
            inputs["onsets_s"] = np.array([page.onset_s for page in self._held])
            inputs["provoked"] = np.array([page.is_provoked for page in self._held])
        return self._head.run(inputs)

    def _settle(self) -> Arrays:
        """Let go of the pages that nothing later can change. Returns what the head made of all."""
        outputs = self._run()
        until_s = max(float(outputs["settled_s"]), self._settled_s)
        if len(self._pages_after(until_s)) >= _MOST_HELD:
            until_s = self._held[-1].onset_s + STEP_S
        self._settled = self._with(outputs, until_s)
        self._settled_s, self._held = until_s, self._pages_after(until_s)
        return outputs

    def _pages_after(self, time_s: float) -> list[HeldPage]:
        return [page for page in self._held if page.onset_s + PAGE_S > time_s - 2]

    def _with(self, outputs: Arrays, until_s: float, discharges: bool = True) -> _Found:
        """What is settled, and what the head has found that starts before `until_s`."""
        episodes = list(self._settled.episodes)
        for kind, side, onset_s, duration_s, confidence in outputs["episodes"].tolist():
            if onset_s < until_s:
                what, stop_s = (KINDS[int(kind)], ALL_SIDES[int(side)]), onset_s + duration_s
                hz, places = measure_episode(self._held, *what, onset_s, stop_s)
                _add(episodes, Episode(*what, onset_s, duration_s, confidence, hz, places))
        rows = outputs["discharges"]
        rows = rows[(rows[:, 1] + rows[:, 2] / 2 <= until_s) & discharges]
        measured = [
            measure_discharge(self._held, ALL_SIDES[int(side)], onset_s, duration_s, score)
            for side, onset_s, duration_s, score in rows.tolist()
        ]
        return _Found(
            episodes=episodes,
            discharges=self._settled.discharges + measured,
            rows=np.concatenate([self._settled.rows, rows]),
            highest=np.maximum(self._settled.highest, outputs["highest"]),
        )

    def _groups(self, found: _Found, judged_s: float, states: Sequence[StateSpan]) -> list[Finding]:
        outputs = self._head.run({**self._tables, "earlier_discharges": found.rows})
        findings = []
        for _, side, onset_s, duration_s, confidence in outputs["groups"].tolist():
            members = [found.discharges[row] for row in np.flatnonzero(outputs["group_of"] == side)]
            finding = group_finding(
                members,
                side=ALL_SIDES[int(side)],
                example=(onset_s, duration_s),
                confidence=confidence,
                layout=self._layout,
                judged_s=judged_s,
            )
            findings.append(with_states(finding, members, states))
        return findings


def _add(episodes: list[Episode], new: Episode) -> None:
    """Or lengthen the one that it goes on from, which was settled in part."""
    for index, old in enumerate(episodes):
        if old.kind == new.kind and old.onset_s < new.onset_s <= old.onset_s + old.duration_s:
            duration_s = new.onset_s + new.duration_s - old.onset_s
            confidence = max(old.confidence, new.confidence)
            episodes[index] = replace(old, duration_s=duration_s, confidence=confidence)
            return
    episodes.append(new)
