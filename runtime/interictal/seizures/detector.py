"""Run a detector as its steps arrive: Lam's, or the rhythm detector."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.errors import UsageError
from interictal.recording.arrays import Floats, Indices
from interictal.seizures.alarms import AlarmNotice, Alarms
from interictal.seizures.baseline import ARTEFACT, JUDGED, RunningBaseline, is_judged
from interictal.seizures.features import WindowFeatures
from interictal.seizures.rhythm.alarms import RhythmAlarms
from interictal.seizures.rhythm.baseline import FollowingBaseline
from interictal.seizures.rhythm.layout import SENSITIVITIES, SIDE_MARGIN, THRESHOLDS, Sensitivity


@dataclass(frozen=True)
class WindowMargins:
    """What the detectors made of some windows, and the alarms that this started or ended.

    `margins` is ``(windows, detectors, sides)``: log-odds above the threshold; NaN if not judged.
    """

    onsets_s: Floats
    states: Indices
    margins: Floats
    notices: list[AlarmNotice]
    dead_channels: list[str]

    def confidence(self) -> Floats:
        """``(windows, sides)``, of the less sure detector. 0.5 is the threshold."""
        return (1 + np.tanh(self.margins.min(axis=1) / 2)) / 2


class Detector(Protocol):
    """Its memory does not grow."""

    def push(self, windows: WindowFeatures) -> WindowMargins: ...

    def end_run(self, now_s: float) -> list[AlarmNotice]:
        """End the open alarm. Any further windows follow a gap."""


def check_sensitivity(sensitivity: Sensitivity) -> None:
    if sensitivity not in SENSITIVITIES:
        raise UsageError(f"the sensitivity must be low, usual or high, not {sensitivity!r}")


def new_detector(bundle: Bundle, sensitivity: Sensitivity) -> Detector:
    check_sensitivity(sensitivity)
    if bundle.settings.method.detector == "rhythm":
        return RhythmDetector(bundle, sensitivity)
    if sensitivity != "usual":
        raise UsageError(f"{bundle.name} follows Lam's protocol, which has only one sensitivity")
    return LamDetector(bundle)


class LamDetector:
    """Holds three minutes of features, and starts anew after a gap."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._running_baseline = RunningBaseline(bundle.settings)
        self._alarms = Alarms(bundle.settings)

    def push(self, windows: WindowFeatures) -> WindowMargins:
        changes, states = self._running_baseline.push(windows)
        outputs = self._bundle.head.run({**self._bundle.tables, "features": changes})
        margins = outputs["scores"].astype(float)
        margins[states != JUDGED] = np.nan
        return WindowMargins(
            onsets_s=windows.onsets_s,
            states=states,
            margins=margins,
            notices=self._alarms.push(windows.onsets_s, margins),
            dead_channels=self._dead_channels(),
        )

    def end_run(self, now_s: float) -> list[AlarmNotice]:
        notices = self._alarms.close(now_s)
        self._running_baseline = RunningBaseline(self._bundle.settings)
        self._alarms = Alarms(self._bundle.settings)
        return notices

    def _dead_channels(self) -> list[str]:
        baseline = self._running_baseline.baseline
        if baseline is None:
            return []
        names = self._bundle.settings.signal.channels
        return [names[index] for index in np.flatnonzero(~baseline.working).tolist()]


class RhythmDetector:
    """Keeps its baseline across a gap."""

    _DEAD_AFTER = 30  # judged windows in a row in which a channel is faulty

    def __init__(self, bundle: Bundle, sensitivity: Sensitivity) -> None:
        self._bundle = bundle
        self._threshold = float(bundle.tables[THRESHOLDS][SENSITIVITIES.index(sensitivity)])
        self._baseline = FollowingBaseline()
        side_margin, merge_s = float(bundle.tables[SIDE_MARGIN]), bundle.settings.method.merge_s
        self._alarms = RhythmAlarms(self._threshold, side_margin, merge_s)
        self._faulty_for = np.zeros(len(bundle.settings.signal.channels), dtype=int)

    def push(self, windows: WindowFeatures) -> WindowMargins:
        changes, states = self._baseline.push(windows)
        outputs = self._bundle.head.run({**self._bundle.tables, "features": changes})
        log_odds = outputs["scores"].astype(float)
        log_odds[~is_judged(states)] = np.nan
        dead = np.zeros(len(self._faulty_for), dtype=bool)
        for faulty in windows.faulty[states != ARTEFACT]:
            self._faulty_for = (self._faulty_for + 1) * faulty
            dead |= self._faulty_for >= self._DEAD_AFTER
        names = self._bundle.settings.signal.channels
        return WindowMargins(
            onsets_s=windows.onsets_s,
            states=states,
            margins=log_odds[:, None] - self._threshold,
            notices=self._alarms.push(windows.onsets_s, log_odds.max(axis=1), outputs["leftness"]),
            dead_channels=[names[index] for index in np.flatnonzero(dead).tolist()],
        )

    def end_run(self, now_s: float) -> list[AlarmNotice]:
        self._baseline.after_gap()
        return self._alarms.close(now_s)
