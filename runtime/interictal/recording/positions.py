"""Where electrodes lie on a schematic, flat head of radius 1."""

import math
import re
from collections.abc import Sequence

import numpy as np

from interictal.recording.arrays import Floats

_ROWS = {"N": 5, "Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "CP": -1, "TP": -1, "P": -2, "PO": -3}
_ROWS |= {"O": -4, "I": -5}
STAND_INS = {"T1": "FT9", "T2": "FT10"}
_EARS = {"A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}


def position(channel: str) -> tuple[float, float]:
    """x to the right, and y to the front. A pair lies midway between its electrodes."""
    if "-" in channel:
        (x1, y1), (x2, y2) = map(position, channel.split("-"))
        return (x1 + x2) / 2, (y1 + y2) / 2
    electrode = (STAND_INS | _EARS).get(channel, channel)
    row, place = re.split(r"(?=z|\d)", electrode, maxsplit=1)
    y = _ROWS.get(row, 0) / 4
    steps = _steps_from_midline(place)
    if row in ("Fp", "O"):
        return 0.31 * steps, y * (0.95 if steps else 1)
    half_width = math.sqrt(max(1 - y * y * 1.3, 0.1))
    return steps / 4 * half_width, y * (1 + 0.04 * abs(steps))


def distances(channels: Sequence[str]) -> Floats:
    """``(channels, channels)``, in head radii."""
    places = np.array([position(name) for name in channels])
    return np.linalg.norm(places[:, None] - places, axis=2)


def _steps_from_midline(place: str) -> int:
    """Odd numbers count to the left, and even ones to the right."""
    if place == "z":
        return 0
    steps = (int(place) + 1) // 2
    return -steps if int(place) % 2 else steps
