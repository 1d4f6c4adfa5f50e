"""The screen on live data. It says when a finding comes, changes or goes, and when it is blind."""

from collections.abc import Iterable, Sequence
from itertools import count

from interictal.bundle.contents import Bundle
from interictal.recording.age import AS_GIVEN
from interictal.recording.arrays import Floats
from interictal.recording.marks.periods import marked_spans
from interictal.recording.review import EPISODES, Review
from interictal.recording.source import Channel
from interictal.screen.findings import Finding, Screening
from interictal.screen.layout import Layout
from interictal.screen.marked import annotated_seizures
from interictal.screen.method import STEP_S
from interictal.screen.screener import Screener
from interictal.screen.states import may_be_slow_wave_sleep, seconds_in
from interictal.stream.events import Event, EventKind
from interictal.usable.survey.running import RunningSurvey
from interictal.usable.windows import Windows

_STEPS_BEFORE_BACKGROUND = 12  # a minute, since the background of a single page says little


class LiveScreen:
    """Follows a whole stream, across its gaps, as the screen follows a file."""

    def __init__(self, bundle: Bundle, layout: Layout, channels: Sequence[Channel]) -> None:
        self.screener = Screener(bundle, layout, marked_spans([]))
        self.age: int | None = None
        self.age_source, self.review = AS_GIVEN, Review()
        self._survey = RunningSurvey(channels)
        self._steps = 0
        self._told: dict[int, Finding] = {}
        self._numbers = count(1)
        self._why_blind: str | None = None
        self._has_slept = False

    def begin_run(self, onset_s: float) -> None:
        self.screener.begin_run()
        self.screener.runs.append((onset_s, onset_s))
        self._survey.begin_run(onset_s)

    def take_samples(self, uv: Floats) -> None:
        self._survey.push(uv)

    def push(self, steps: Windows) -> list[Event]:
        events = []
        for step in steps.in_parts(1):  # one by one, so that no output follows the size of chunks
            self.screener.push(step)
            self._reach(float(step.onsets_s[0]) + STEP_S)
            self._steps += 1
            events += self._change_of_sight(float(step.onsets_s[0]))
            if self._steps % _STEPS_BEFORE_BACKGROUND:
                now_s = self.screener.runs[-1][1]
                episodes = [
                    *annotated_seizures(self.screener.marked),
                    *self.screener.events.episodes(),
                ]
                begun = (f for f in episodes if f.onset_s <= now_s and self._is_told_at_once(f))
                events += self._changes(begun, only_episodes=True)
            else:
                screening = self.screening()
                self._has_slept = seconds_in(screening.states, "asleep") > 0
                events += self._changes(screening.findings)
        return events

    def close(self, now_s: float) -> list[Event]:
        self._reach(now_s)
        return []

    def finish(self) -> list[Event]:
        """After these events, the findings that stand are exactly those of the last screening."""
        return self._changes(self.screening(is_over=True).findings, is_over=True)

    def screening(self, is_over: bool = False) -> Screening:
        screener = self.screener
        screener.survey = self._survey.survey(screener.marked.excluded)
        screening = screener.screening(self.age, is_over, self.review, self.age_source)
        if is_over:
            return screening
        return screening.up_to(screener.runs[-1][1])  # a replayed file's marks are known in advance

    def _is_told_at_once(self, finding: Finding) -> bool:
        """The others wait for the minute's end, when the states are known."""
        return finding.kind in EPISODES and not (
            self._has_slept and may_be_slow_wave_sleep(finding)
        )

    def _reach(self, now_s: float) -> None:
        self.screener.runs[-1] = (self.screener.runs[-1][0], now_s)

    def _change_of_sight(self, onset_s: float) -> list[Event]:
        reason = self.screener.coverage.latest
        if reason == self._why_blind:
            return []
        self._why_blind = reason
        details = {"state": "not judged" if reason else "judged", "reason": reason}
        return [Event("quality", onset_s, 0, details=details)]

    def _changes(
        self, findings: Iterable[Finding], only_episodes: bool = False, is_over: bool = False
    ) -> list[Event]:
        open_to_change = {
            number: told
            for number, told in self._told.items()
            if self._is_told_at_once(told) or not only_episodes
        }
        unchanged = {told: number for number, told in open_to_change.items()}  # most are
        changed = []
        for finding in findings:
            if open_to_change.pop(unchanged.get(finding, 0), None) is None:
                changed.append(finding)
        events = []
        for finding in changed:
            same = (n for n, told in open_to_change.items() if _is_the_same(finding, told))
            number = next(same, None)
            if number is None:
                events.append(self._tell("finding", next(self._numbers), finding))
            elif _is_news(finding, open_to_change.pop(number)) or is_over:
                events.append(self._tell("finding_updated", number, finding))
        for number, gone in open_to_change.items():
            events.append(self._tell("finding_withdrawn", number, gone))
            del self._told[number]
        return events

    def _tell(self, kind: EventKind, number: int, finding: Finding) -> Event:
        self._told[number] = finding
        details = finding.to_dict()
        # An event has a kind of its own.
        details = {"id": number, "finding": details.pop("kind"), **details}
        return Event(kind, finding.onset_s, finding.duration_s, details=details)


def _is_the_same(finding: Finding, told: Finding) -> bool:
    """An episode's start can shift a little as more of it is seen."""
    if (finding.kind, finding.source) != (told.kind, told.source):
        return False
    if finding.kind not in EPISODES:
        return finding.side == told.side
    stop_s = min(finding.onset_s + finding.duration_s, told.onset_s + told.duration_s)
    return stop_s >= max(finding.onset_s, told.onset_s)


def _is_news(finding: Finding, told: Finding) -> bool:
    """The numbers of the background move a little every minute, which is none."""
    return any(
        getattr(finding, name) != getattr(told, name)
        for name in ("side", "electrodes", "duration_s", "count")
    )
