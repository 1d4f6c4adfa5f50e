"""A head of three concentric shells (brain, skull and scalp), and the field of a patch of cortex.

The potential of a dipole is a series of Legendre polynomials (Ary, Klein and Fender 1981).
Directions are x to the right, y to the nose and z to the vertex. The scalp has radius 1.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from interictal.recording.arrays import Floats
from interictal.recording.positions import position

BRAIN_RADIUS, SKULL_RADIUS = 0.87, 0.92
# How many times worse the skull conducts than brain and scalp: from a child's to an old estimate.
SKULLS = (12, 30, 80)
_CORTEX_RADIUS = 0.76
_LOWEST_CORTEX = -0.55  # the underside of the temporal lobe
_DIPOLES = 900
_TERMS = 40


def on_sphere(electrode: str) -> Floats:
    x, y = position(electrode)
    polar, azimuth = math.hypot(x, y) * math.pi / 2, math.atan2(y, x)
    return np.array(
        [math.sin(polar) * math.cos(azimuth), math.sin(polar) * math.sin(azimuth), math.cos(polar)]
    )


def lead_field(scalp: Floats, outward: Floats, radius: float, skull: float) -> Floats:
    """``(electrodes, dipoles, 3)``: the potential of a unit dipole along each axis.

    `scalp` and `outward` are unit vectors, to the electrodes and to the dipoles.
    """
    cosine = scalp @ outward.T
    legendre, slope = [np.ones_like(cosine), cosine], [np.zeros_like(cosine), np.ones_like(cosine)]
    radial, tangential = np.zeros_like(cosine), np.zeros_like(cosine)
    for n in range(1, _TERMS + 1):
        weight = (2 * n + 1) / n * radius ** (n - 1) * _through_the_skull(n, 1 / skull)
        radial += weight * n * legendre[n]
        tangential += weight * slope[n]
        legendre.append(((2 * n + 1) * cosine * legendre[n] - n * legendre[n - 1]) / (n + 1))
        slope.append(slope[n - 1] + (2 * n + 1) * legendre[n])
    towards_electrode = scalp[:, None] - cosine[..., None] * outward
    return radial[..., None] * outward + tangential[..., None] * towards_electrode


def _through_the_skull(n: int, conductivity: float) -> float:
    """The share of the n-th term that reaches the scalp. Fine detail is lost most."""
    inner, outer = BRAIN_RADIUS ** (2 * n + 1), SKULL_RADIUS ** (2 * n + 1)
    contrast, mixed = 1 - conductivity, (n + 1) * conductivity + n
    divisor = mixed * (n * conductivity / (n + 1) + 1 + contrast * (inner - outer))
    divisor -= n * contrast**2 * inner / outer
    return conductivity * (2 * n + 1) ** 2 / ((n + 1) * divisor)


class Head:
    """The cortex is a sheet of dipoles, spread evenly over a sphere."""

    def __init__(self, electrodes: Sequence[str], skull: float) -> None:
        self.electrodes = tuple(electrodes)
        self.scalp = np.array([on_sphere(name) for name in electrodes])
        height = np.linspace(1, _LOWEST_CORTEX, _DIPOLES)
        turn = np.arange(_DIPOLES) * math.pi * (3 - math.sqrt(5))  # the golden angle
        across = np.sqrt(1 - height**2)
        self._outward = np.stack([across * np.cos(turn), across * np.sin(turn), height], axis=1)
        by_axis = lead_field(self.scalp, self._outward, _CORTEX_RADIUS, skull)
        self._radial = np.einsum("eda,da->ed", by_axis, self._outward)
        self._by_axis = np.ascontiguousarray(by_axis.transpose(2, 0, 1))

    def patch(self, centre: Floats, radius: float, tilt: Floats) -> Floats:
        """The field of the cortex within about `radius` radians of a direction, positive outside.

        `tilt` is added to each dipole's direction, as for cortex in the wall of a sulcus.
        """
        nearness = self._outward @ (centre / np.linalg.norm(centre))
        active = np.exp((nearness - nearness.max()) / radius**2)
        return self._radial @ active + tilt @ (self._by_axis @ active)


@cache
def head_with(electrodes: tuple[str, ...], skull: float) -> Head:
    return Head(electrodes, skull)
