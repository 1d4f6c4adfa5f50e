"""Find lost and repeated samples in a source that gives time stamps, and perhaps a counter."""

import numpy as np

from interictal.recording.arrays import Floats
from interictal_bridge.sources.base import BURST_S, LossCounts, Piece

_STEADY_S = 2.0  # stamps that are this long on the beat come from a sample clock


class Continuity:
    """Time comes from the count of samples. `step` is that of an 8-bit counter, if there is one."""

    def __init__(self, sfreq: float, losses: LossCounts, step: int = 0) -> None:
        self._sfreq, self._losses, self._step = sfreq, losses, step
        self._last: tuple[float, float] | None = None
        self._on_the_beat = 0

    def split(self, uv: Floats, stamps_s: Floats, counters: Floats | None = None) -> list[Piece]:
        pieces: list[Floats | float] = []
        start, counts = 0, np.zeros_like(stamps_s) if counters is None else counters
        for at, now in enumerate(zip(stamps_s.tolist(), counts.tolist(), strict=True)):
            lost = self._lost(*now)
            if lost != 0:
                pieces += [uv[:, start:at], max(lost or 0, 0) / self._sfreq]
                start = at + (lost == -1)
                self._losses.lost_samples += max(lost or 0, 0)
                self._losses.repeated_packets += lost == -1
            if lost != -1:
                self._last = now
        return [piece for piece in [*pieces, uv[:, start:]] if np.size(piece)]

    def _lost(self, stamp_s: float, counter: float) -> int | None:
        """Samples missing before this one: -1 if it is a repeat, and None if nobody can know."""
        if self._last is None:
            return 0
        jump_s, counted = stamp_s - self._last[0], counter - self._last[1]
        if not -BURST_S < jump_s < 1e9 or not np.isfinite(counted):
            return None  # a clock was set
        beats = jump_s * self._sfreq
        if jump_s > max(BURST_S, 2 / self._sfreq):
            return round(beats) - 1
        if self._step:
            return -1 if counted % 256 == 0 else max(int(counted % 256 // self._step) - 1, 0)
        steady = self._on_the_beat > _STEADY_S * self._sfreq
        if steady and abs(beats - round(beats)) < 0.01:
            return max(round(beats) - 1, -1)
        self._on_the_beat = self._on_the_beat + 1 if abs(beats - 1) < 0.01 else 0
        return 0
