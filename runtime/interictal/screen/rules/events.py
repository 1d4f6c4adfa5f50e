"""Run all the rules over a recording's pages."""

from collections.abc import Sequence

from interictal.bundle.graphs import Arrays
from interictal.bundle.settings import Settings
from interictal.recording.arrays import Flags
from interictal.screen.findings import Finding, StateSpan
from interictal.screen.layout import Layout
from interictal.screen.method import LIMITS, RULE_MEASURES
from interictal.screen.pages import Pages
from interictal.screen.rules.candidates import findings_among
from interictal.screen.rules.fields import FEWEST_ELECTRODES
from interictal.screen.rules.patterns import Patterns
from interictal.screen.rules.sharp import SharpTransients

_SCALES = {"sharpness": 2.0, "periodicity": 3.0}


class RuleEvents:
    """It has the methods of `interictal.screen.events.Events`."""

    def __init__(self, settings: Settings, tables: Arrays, layout: Layout) -> None:
        self._least_periodic = settings.method.lowest_limits["periodicity"]
        own_limits = tables[LIMITS][-len(RULE_MEASURES) :].tolist()
        self._limits = dict(zip(RULE_MEASURES, own_limits, strict=True))
        self._patterns = Patterns(layout)
        self._sharp = SharpTransients(layout)
        self.notes = []
        if layout.present.sum() < 2 * FEWEST_ELECTRODES:
            self.notes.append(
                f"sharp and periodic discharges were not sought, since a field needs "
                f"{FEWEST_ELECTRODES} electrodes on a side"
            )

    def push(self, pages: Pages, provoked: Flags) -> None:
        self._sharp.push(pages, self._patterns.push(pages, provoked, self._least_periodic))

    def episodes(self) -> list[Finding]:
        return findings_among(self._patterns.candidates(), self._limits, _SCALES)

    def findings(
        self, judged_s: float, is_over: bool, states: Sequence[StateSpan] = ()
    ) -> list[Finding]:
        candidates = [*self._patterns.candidates(), *self._sharp.candidates(judged_s)]
        return findings_among(candidates, self._limits, _SCALES)
