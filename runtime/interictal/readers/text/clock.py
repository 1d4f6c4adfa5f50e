"""Find the rate and the gaps of a text file from its counter and time columns."""

from collections.abc import Callable, Mapping

import numpy as np

from interictal import limits
from interictal.limits import check_limit
from interictal.readers.text.stamps import DAY_S
from interictal.recording.arrays import Floats

_HOST_CLOCK_GAP_S = 1.0  # a computer stamps samples in bursts, so it shows only long gaps
_SECONDS_IN = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
_LONGEST_STEP_S = 0.04  # by which a time column without a unit is given one
_STEPS_AVERAGED = 32
_LONGEST_DELAY_S, _FEWEST_AWAITED = 10.0, 8
TIME_OF_DAY = "time of day"  # the unit of a column of seconds that start again at midnight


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
        self._wraps_at_midnight = unit == TIME_OF_DAY
        self._scale = 1.0 if self._wraps_at_midnight else _SECONDS_IN.get(unit.casefold())
        self._from_host = from_host
        self._limit_s = self._total_s = self._usual_step_s = 0.0
        self._steps = 0
        # Many samples may share a stamp, so the rate is measured from one change to another.
        self._first_change: tuple[int, float] | None = None
        self._last_change = (0, 0.0)
        self._counts_rows = False
        self.jumps_s: dict[int, float] = {}
        self.strays: list[range] = []  # the samples whose stamps are late or wild

    def add(self, values: Floats, first: int) -> None:
        """Take the values from sample `first` on. Each call repeats the last value before it."""
        steps = np.diff(values)
        if self._wraps_at_midnight:
            steps[steps < -DAY_S / 2] += DAY_S
        known = steps[np.isfinite(steps)]
        if not self._limit_s and (known > 0).any():
            self._learn(known)
        if not self._limit_s or self._scale is None:
            return
        steps_s = steps * self._scale
        regular = np.abs(steps_s) <= self._limit_s
        self._count(steps_s[regular])
        for index in np.flatnonzero(~regular & np.isfinite(steps_s)).tolist():
            self.jumps_s[first + index + 1] = float(steps_s[index])
        check_limit(len(self.jumps_s), limits.MAX_GAPS, "gaps or more")

    def keep_true_gaps(
        self, read: Callable[[int, int], Floats], samples: int, sfreq: float
    ) -> None:
        """Forget each jump after which the stamps come back to where the count of samples is.

        No sample is lost then: some were stamped late, or by another clock. `read` gives the stamps
        from one sample to another.
        """
        step_s = max(1 / sfreq, self._usual_step_s)  # many delays make the rate seem higher
        for sample, jump_s in sorted(self.jumps_s.items()):
            if sample not in self.jumps_s:
                continue
            # What was held up is delivered at once, and so makes up for the delay soon.
            wait = int(min(3 * abs(jump_s), _LONGEST_DELAY_S) * sfreq) + _FEWEST_AWAITED
            stamps = read(sample - 1, min(sample + wait, samples))
            since_s = (stamps[1:] - stamps[0]) * (self._scale or 1.0)
            if self._wraps_at_midnight:
                since_s = (since_s + DAY_S / 2) % DAY_S - DAY_S / 2
            excess_s = since_s - np.arange(1, len(stamps)) * step_s
            delay_s = min(abs(float(excess_s[0])), _LONGEST_DELAY_S)
            is_back = np.abs(excess_s) <= min(self._limit_s - step_s + delay_s / 10, delay_s / 2)
            if is_back.any():
                self._forget(range(sample, sample + int(is_back.argmax())))
            elif sample in (1, samples - 1) and abs(jump_s) > _LONGEST_DELAY_S:
                del self.jumps_s[sample]
                self.strays.append(range(0, 1) if sample == 1 else range(sample, samples))

    def _forget(self, stray: range) -> None:
        """The jumps into it and out of it count as ordinary steps, so that the rate is right."""
        self.strays.append(stray)
        for sample in range(stray.start, stray.stop + 1):
            if sample in self.jumps_s:
                steps, elapsed_s = self._last_change
                self._last_change = steps + 1, elapsed_s + self.jumps_s.pop(sample)

    def sfreq(self, lost: Mapping[int, float] | None = None) -> float | None:
        """The rate that the times imply, as a whole number if it is within 0.1% of one.

        `lost` has the samples that a counter shows to be missing before each of some samples.
        """
        if self._counts_rows or self._first_change is None:
            return None
        steps = self._last_change[0] - self._first_change[0]
        elapsed_s = self._last_change[1] - self._first_change[1]
        if not elapsed_s > 1e-9:
            return None
        unseen = sum(count for sample, count in (lost or {}).items() if sample not in self.jumps_s)
        rate = (steps + unseen) / elapsed_s
        return float(round(rate)) if abs(rate - round(rate)) < 1e-3 * rate else rate

    def _count(self, steps_s: Floats) -> None:
        def up_to(index: int) -> tuple[int, float]:
            return self._steps + index, self._total_s + float(steps_s[: index + 1].sum())

        changes = np.flatnonzero(steps_s).tolist()
        if changes:
            self._first_change = self._first_change or up_to(changes[0])
            self._last_change = up_to(changes[-1])
        self._total_s += float(steps_s.sum())
        self._steps += len(steps_s)

    def _learn(self, steps: Floats) -> None:
        longest = float(np.quantile(steps[steps > 0], 0.99, method="lower"))
        typical = abs(float(steps[np.abs(steps) <= longest].mean()))
        if self._scale is None:
            self._counts_rows = longest == typical == 1  # row numbers, or milliseconds at 1 kHz
            scales = (1.0, 1e-3, 1e-6)
            self._scale = next((x for x in scales if typical * x < _LONGEST_STEP_S), 1e-9)
        self._limit_s = 1.5 * longest * self._scale
        if self._from_host or longest > 1.5 * typical:
            self._limit_s = max(self._limit_s, _HOST_CLOCK_GAP_S)
        elif len(steps) >= _STEPS_AVERAGED:
            means = np.convolve(steps, np.ones(_STEPS_AVERAGED), "valid") / _STEPS_AVERAGED
            self._usual_step_s = float(np.median(means)) * self._scale
