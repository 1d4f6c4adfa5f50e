"""The screen on live data: each finding once, as soon as it passes its limit."""

from interictal.bundle.contents import Bundle
from interictal.recording.marks.periods import marked_spans
from interictal.recording.review import EPISODES
from interictal.screen.layout import Layout
from interictal.screen.screener import Screener, findings_among, limits_of
from interictal.stream.events import Event
from interictal.usable.windows import Windows

_STEPS_BEFORE_BACKGROUND = 12  # a minute, since the background of a single page says little


class LiveScreen:
    """Follows one run."""

    def __init__(self, bundle: Bundle, layout: Layout) -> None:
        self._bundle = bundle
        self._screener = Screener(bundle.settings, bundle.feature_graph, layout, marked_spans([]))
        self._steps = 0
        self._told: set[tuple[str, object]] = set()

    def push(self, steps: Windows) -> list[Event]:
        events = []
        for step in steps.in_parts(1):  # one by one, so that no output follows the size of chunks
            self._screener.push(step)
            self._steps += 1
            events += self._new_findings(self._steps % _STEPS_BEFORE_BACKGROUND == 0)
        return events

    def close(self, now_s: float) -> list[Event]:
        return self._new_findings(with_background=True)

    def _new_findings(self, with_background: bool) -> list[Event]:
        bundle = self._bundle
        if with_background:
            candidates = self._screener.evidence(bundle.head, bundle.tables).candidates
        else:
            candidates = self._screener.episodes()
        events, keys = [], set()
        for finding in findings_among(candidates, limits_of(bundle.tables)):
            key = finding.kind, finding.onset_s if finding.kind in EPISODES else finding.side
            keys.add(key)
            if key not in self._told:
                details = finding.to_dict()
                # An event has a kind of its own.
                details = {"finding": details.pop("kind"), **details}
                events.append(
                    Event("finding", finding.onset_s, finding.duration_s, details=details)
                )
        self._told = keys | {key for key in self._told if key[0] not in EPISODES}
        return events
