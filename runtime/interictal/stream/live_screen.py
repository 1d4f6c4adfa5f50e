"""The screen on live data: each finding once, as soon as it passes its limit."""

from collections.abc import Iterable

from interictal.bundle.contents import Bundle
from interictal.recording.marks.periods import marked_spans
from interictal.recording.review import EPISODES
from interictal.screen.findings import Finding
from interictal.screen.layout import Layout
from interictal.screen.screener import Screener
from interictal.stream.events import Event
from interictal.usable.windows import Windows

_STEPS_BEFORE_BACKGROUND = 12  # a minute, since the background of a single page says little


class LiveScreen:
    """Follows one run."""

    def __init__(self, bundle: Bundle, layout: Layout) -> None:
        self._screener = Screener(bundle, layout, marked_spans([]))
        self._steps = 0
        self._told: list[Finding] = []

    def push(self, steps: Windows) -> list[Event]:
        events = []
        for step in steps.in_parts(1):  # one by one, so that no output follows the size of chunks
            self._screener.push(step)
            self._steps += 1
            if self._steps % _STEPS_BEFORE_BACKGROUND:
                events += self._new_findings(self._screener.events.episodes())
            else:
                events += self._new_findings(self._screener.screening(is_over=False).findings)
        return events

    def close(self, now_s: float) -> list[Event]:
        return self._new_findings(self._screener.screening().findings)

    def _new_findings(self, findings: Iterable[Finding]) -> list[Event]:
        events, earlier = [], self._told
        self._told = [finding for finding in earlier if finding.kind not in EPISODES]
        unchanged = set(earlier)  # most are, and a long stream can have many
        for finding in findings:
            is_new = finding not in unchanged and not any(
                _is_the_same(finding, told) for told in earlier
            )
            if is_new or finding.kind in EPISODES:
                self._told.append(finding)
            if is_new:
                details = finding.to_dict()
                # An event has a kind of its own.
                details = {"finding": details.pop("kind"), **details}
                events.append(
                    Event("finding", finding.onset_s, finding.duration_s, details=details)
                )
        return events


def _is_the_same(finding: Finding, told: Finding) -> bool:
    """An episode's start can shift a little as more of it is seen."""
    if finding.kind != told.kind:
        return False
    if finding.kind not in EPISODES:
        return finding.side == told.side
    stop_s = min(finding.onset_s + finding.duration_s, told.onset_s + told.duration_s)
    return stop_s - max(finding.onset_s, told.onset_s) > told.duration_s / 2
