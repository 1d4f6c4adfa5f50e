"""Trends of a whole recording, from every page that the screen judges."""

import math
from typing import Any

import numpy as np

from interictal.recording.arrays import Floats
from interictal.screen.layout import RING
from interictal.screen.method import CELLS_PER_S, PAGE_S, SPIKES, SWINGS
from interictal.screen.pages import Pages

_TOP_HZ, _BINS_IN_ONE = 25, 5  # half a hertz
_MOST_COLUMNS = 900
_DECIBELS = (-10.0, 30.0)  # of µV²/Hz. The scale is fixed, so that recordings can be compared


class Trends:
    """A column has the mean of its time, but the highest of the network's outputs."""

    def __init__(self, end_s: float) -> None:
        self._column_s = max(end_s / _MOST_COLUMNS, 1.0)
        columns = math.ceil(end_s / self._column_s)
        self._seconds = np.zeros(columns)
        self._density = np.zeros((columns, 2, 2 * _TOP_HZ), dtype=np.float32)
        self._amplitude_uv = np.zeros((columns, 2))
        self._outputs = np.zeros((columns, 3), dtype=np.float32)

    def add(self, pages: Pages) -> None:
        middles_s = pages.onsets_s[:, None] + np.arange(PAGE_S) + 0.5
        columns = np.minimum(middles_s // self._column_s, len(self._seconds) - 1).astype(int)
        by_side = pages.features.reshape(len(columns), 2, RING, -1)
        power = by_side[..., 3 : 3 + _TOP_HZ * PAGE_S].reshape(*by_side.shape[:3], -1, _BINS_IN_ONE)
        # The median pair, so that one noisy electrode does not paint the trend.
        density = 2 * np.median(power.sum(axis=-1), axis=2)
        cells = pages.rows.reshape(len(columns), PAGE_S, CELLS_PER_S, -1)
        outputs = [cells[..., :2].sum(-1), cells[..., 2:4].sum(-1), cells[..., SPIKES].max(-1)]
        np.add.at(self._seconds, columns, 1)
        np.add.at(self._density, columns, np.repeat(density[:, None], PAGE_S, axis=1))
        np.add.at(
            self._amplitude_uv, columns, np.median(by_side[..., SWINGS], axis=2).swapaxes(1, 2)
        )
        np.maximum.at(self._outputs, columns, np.stack(outputs, axis=-1).max(axis=2))

    def to_dict(self) -> dict[str, Any]:
        """A column that was not judged is None. A spectrum has a level of 0 to 255 a half hertz."""
        seconds = np.maximum(self._seconds, 1)
        decibels = 10 * np.log10(self._density / seconds[:, None, None] + 1e-9)
        levels = np.interp(decibels, _DECIBELS, (0, 255)).round().astype(int)
        left_uv, right_uv = (self._amplitude_uv / seconds[:, None]).T
        seizure, pattern, spike = self._outputs.T.astype(float)
        series = {
            "left": levels[:, 0],
            "right": levels[:, 1],
            "left_uv": left_uv,
            "right_uv": right_uv,
            "asymmetry": (left_uv - right_uv) / (left_uv + right_uv + 1e-9),
            "seizure": seizure,
            "pattern": pattern,
            "spike": spike,
        }
        listed = {name: self._where_judged(values) for name, values in series.items()}
        return {"top_hz": _TOP_HZ, "column_s": self._column_s, **listed}

    def _where_judged(self, values: Floats) -> list[Any]:
        pairs = zip(values.round(2).tolist(), self._seconds, strict=True)
        return [value if seconds else None for value, seconds in pairs]
