"""Run a detector over one unbroken run, as its steps arrive."""

from dataclasses import dataclass

import numpy as np

from interictal.bundle.contents import Bundle
from interictal.recording.arrays import Floats, Indices
from interictal.seizures.alarms import AlarmNotice, Alarms
from interictal.seizures.baseline import JUDGED, RunningBaseline
from interictal.seizures.features import StepPairer
from interictal.usable.windows import Windows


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


class RunDetector:
    """Holds three minutes of features, however long the run."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._pairer = StepPairer(bundle.feature_graph, bundle.settings.quality)
        self._running_baseline = RunningBaseline(bundle.settings)
        self.alarms = Alarms(bundle.settings)

    def push(self, steps: Windows) -> WindowMargins | None:
        """None while the run has no whole window."""
        windows = self._pairer.push(steps)
        if windows is None:
            return None
        changes, states = self._running_baseline.push(windows)
        outputs = self._bundle.head.run({**self._bundle.tables, "features": changes})
        margins = outputs["scores"].astype(float)
        margins[states != JUDGED] = np.nan
        return WindowMargins(
            onsets_s=windows.onsets_s,
            states=states,
            margins=margins,
            notices=self.alarms.push(windows.onsets_s, margins),
            dead_channels=self._dead_channels(),
        )

    def _dead_channels(self) -> list[str]:
        baseline = self._running_baseline.baseline
        if baseline is None:
            return []
        names = self._bundle.settings.signal.channels
        return [names[index] for index in np.flatnonzero(~baseline.working).tolist()]
