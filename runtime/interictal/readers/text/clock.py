"""Find the rate and the gaps of a text file from its counter and time columns."""

import numpy as np

from interictal import limits
from interictal.limits import check_limit
from interictal.recording.arrays import Floats

_HOST_CLOCK_GAP_S = 1.0  # a computer stamps samples in bursts, so it shows only long gaps


class CounterGaps:
    """Follows a packet counter that wraps, and notes where it skips."""

    def __init__(self) -> None:
        self._step = 0.0
        self._range = (np.inf, -np.inf)
        self._jumps: list[Floats] = []

    def add(self, values: Floats, first: int) -> None:
        """Take the values from sample `first` on. Each call repeats the last value before it."""
        known = values[np.isfinite(values)]
        steps = np.diff(values)
        if not (steps > 0).any():
            return
        self._step = self._step or float(np.median(steps[steps > 0]))
        self._range = (min(self._range[0], known.min()), max(self._range[1], known.max()))
        odd = np.flatnonzero((steps != self._step) & (steps != 0) & np.isfinite(steps))
        self._jumps.append(np.column_stack([odd + first + 1, steps[odd]]))

    def lost(self) -> dict[int, float]:
        """How many samples are lost before each sample that follows a skip."""
        if not self._jumps:
            return {}
        samples, steps = np.concatenate(self._jumps).T
        period = self._range[1] - self._range[0] + self._step
        lost = np.round((steps - self._step) % period / self._step)
        # A long count that falls back has restarted: a break of unknown length.
        restarted = (steps < 0) & (period > 1024)
        breaks = (lost > 0) | restarted
        check_limit(int(breaks.sum()), limits.MAX_GAPS, "gaps")
        lost[restarted] = 0
        return dict(zip(samples[breaks].astype(int).tolist(), lost[breaks].tolist(), strict=True))


class TimeGaps:
    """Follows a time column, to measure the rate and note where it jumps."""

    def __init__(self, unit: str, from_host: bool) -> None:
        self._scale = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3}.get(unit.lower())
        self._from_host = from_host
        self._limit_s = self._total_s = 0.0
        self._steps = 0
        self._counts_rows = False
        self.jumps_s: dict[int, float] = {}

    def add(self, values: Floats, first: int) -> None:
        """Take the values from sample `first` on. Each call repeats the last value before it."""
        steps = np.diff(values)
        known = steps[np.isfinite(steps)]
        if not self._limit_s and (known > 0).any():
            self._learn(known)
        if not self._limit_s or self._scale is None:
            return
        steps_s = steps * self._scale
        regular = np.abs(steps_s) <= self._limit_s
        self._total_s += float(steps_s[regular].sum())
        self._steps += int(regular.sum())
        for index in np.flatnonzero(~regular & np.isfinite(steps_s)).tolist():
            self.jumps_s[first + index + 1] = float(steps_s[index])
        check_limit(len(self.jumps_s), limits.MAX_GAPS, "gaps or more")

    def sfreq(self) -> float | None:
        """The rate that the times imply, as a whole number if it is within 0.1% of one."""
        if self._counts_rows or not self._total_s > 1e-9:
            return None
        rate = self._steps / self._total_s
        return float(round(rate)) if abs(rate - round(rate)) < 1e-3 * rate else rate

    def _learn(self, steps: Floats) -> None:
        longest = float(np.quantile(steps[steps > 0], 0.99, method="lower"))
        typical = abs(float(steps[np.abs(steps) <= longest].mean()))
        if self._scale is None:
            self._counts_rows = longest == typical == 1  # row numbers, or milliseconds at 1 kHz
            self._scale = 1.0 if typical < 0.04 else 1e-3
        self._limit_s = 1.5 * longest * self._scale
        if self._from_host or longest > 1.5 * typical:
            self._limit_s = max(self._limit_s, _HOST_CLOCK_GAP_S)
