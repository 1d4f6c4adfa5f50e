"""What every family of waves is drawn into: a head, a stretch of time, and a background."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from scipy import fft

from interictal.recording.arrays import Flags, Floats
from interictal.screen.layout import PLACES, pair_weights, side_weights
from interictal_training.simulation.waves.head import SKULLS, head_with

T = TypeVar("T")
Side = Literal["left", "right", "both"]
Direction = tuple[float, float, float]

_QUIETEST_UV = 3.0  # a flatter background makes no wave smaller
_PAIRS = pair_weights()


@dataclass(frozen=True)
class Focus:
    """A patch of cortex. `centre` is on the right; the other side has its mirror image."""

    side: Side
    centre: Direction
    radius: float  # in radians. 0.25 is about 12 cm² of cortex

    def opposite(self) -> "Focus":
        """Of a focus on one side."""
        return Focus("left" if self.side == "right" else "right", self.centre, self.radius)


@dataclass(frozen=True)
class Planted:
    """Waves that the screen must find. `uv` is ``(electrodes, samples)``."""

    uv: Floats
    side: Side
    hz: float = 0.0
    peaks_s: tuple[float, ...] = ()  # of discharges that each count as a spike


class Scene:
    """`background_uv` is ``(electrodes, samples)``, and has the screen's sixteen places.

    If only some of those are `working`, sizes are as those show them.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        electrodes: Sequence[str],
        sfreq: float,
        background_uv: Floats,
        working: Flags | None = None,
    ) -> None:
        self.rng, self.sfreq = rng, sfreq
        self.head = head_with(tuple(electrodes), self.one_of(SKULLS))
        self.time_s = np.arange(background_uv.shape[1]) / sfreq
        self.duration_s = background_uv.shape[1] / sfreq
        self.hz = fft.rfftfreq(len(self.time_s), 1 / sfreq)
        places = (True,) * len(PLACES) if working is None else tuple(working.tolist())
        self._pairs = np.zeros((len(PLACES), len(electrodes)))
        self._pairs[:, [electrodes.index(name) for name in PLACES]] = _PAIRS @ side_weights(places)
        self.measure(background_uv)

    def measure(self, background_uv: Floats) -> None:
        """From now on, sizes are multiples of this background."""
        deviations = math.sqrt(math.pi / 2) * np.abs(self._pairs @ background_uv[:, ::3]).mean(1)
        self.usual_uv = max(float(np.sort(deviations)[len(PLACES) // 2]), _QUIETEST_UV)
        self._deviations_uv = np.maximum(deviations, self.usual_uv)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.rng.random()

    def spanning(self, low: float, high: float) -> float:
        """Like `between`, but each doubling is as likely as the next."""
        return low * (high / low) ** self.rng.random()

    def count(self, fewest: int, most: int) -> int:
        return int(self.rng.integers(fewest, most + 1))

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def one_of(self, choices: Sequence[T]) -> T:
        return choices[self.count(0, len(choices) - 1)]

    def one_side(self) -> Side:
        return "left" if self.chance(0.5) else "right"

    def focal(self) -> Focus:
        """Anywhere in one hemisphere, and most often in the temporal lobe."""
        if self.chance(0.4):
            centre = (1.0, self.between(-0.5, 0.7), self.between(-0.5, 0.2))
        else:
            angle = self.between(-1.3, 1.3)  # from the back to the front
            centre = (math.cos(angle), math.sin(angle), self.between(-0.1, 1.0) * math.cos(angle))
        from_the_midline = centre[0] / math.hypot(*centre)
        radius = self.spanning(0.17, 0.2 + 0.6 * from_the_midline)  # it keeps to its own side
        return Focus(self.one_side(), centre, radius)

    def generalised(self) -> Focus:
        """Over both hemispheres, and most often largest at the front."""
        front = self.between(0.3, 1.2) if self.chance(0.8) else self.between(-1.0, 0.3)
        centre = (self.between(0.05, 0.7), front, self.between(0.15, 0.9))
        return Focus("both", centre, self.spanning(0.35, 0.9))

    def field(self, focus: Focus, shift: float = 0.0, tilt: float = 0.5) -> Floats:
        """``(electrodes, 1)``, in µV for each multiple of the background.

        `shift` moves the focus by about so many radians, and `tilt` is the most that it leans.
        """
        centre = np.array(focus.centre) / math.hypot(*focus.centre)
        centre += shift * self.rng.normal(0, 0.7, 3)
        centre[0] = abs(centre[0])
        leaning = self.between(0, tilt) * self.rng.normal(size=3)
        mirror, field = np.array([-1, 1, 1]), np.zeros(len(self.head.electrodes))
        if focus.side != "left":
            field += self.between(0.75, 1) * self.head.patch(centre, focus.radius, leaning)
        if focus.side != "right":
            patch = self.head.patch(mirror * centre, focus.radius, mirror * leaning)
            field += self.between(0.75, 1) * patch
        field *= self.rng.normal(1, 0.06, len(field))  # no head is a sphere, and no cap fits
        in_pairs = np.abs(self._pairs @ field) + 1e-9
        background_uv = np.average(self._deviations_uv, weights=in_pairs**4)
        return (field * background_uv / in_pairs.max())[:, None]

    def near(self, direction: Direction, reach: float) -> Floats:
        """``(electrodes, 1)``: 1 at a place on the scalp, and falling with the distance from it."""
        nearness = self.head.scalp @ np.array(direction) / math.hypot(*direction)
        return np.exp((nearness - 1) / reach**2)[:, None]

    def noise(self, low_hz: float, high_hz: float, slope: float = 0.0, rows: int = 1) -> Floats:
        """``(rows, samples)`` with a deviation of 1. Its voltage falls as frequency ** -`slope`."""
        hz = self.hz[1 : np.searchsorted(self.hz, 2.5 * high_hz) + 2]
        gain = 1 / (1 + np.square(np.square(low_hz / hz))) / (1 + np.square((hz / high_hz) ** 3))
        if slope:
            gain /= np.maximum(hz, 0.5) ** slope
        spectra = np.zeros((rows, len(self.hz)), dtype=np.complex64)
        drawn = self.rng.standard_normal((rows, 2 * len(hz)), dtype=np.float32).view(np.complex64)
        spectra[:, 1 : len(hz) + 1] = drawn * gain
        waves = fft.irfft(spectra, len(self.time_s))
        return waves / waves.std()

    def during(self, start_s: float, stop_s: float, ramp_s: float = 0.5) -> Floats:
        """1 within a time, and 0 outside it, with a ramp across each end."""
        inside_s = np.minimum(self.time_s - start_s, stop_s - self.time_s)
        return np.clip(inside_s / ramp_s + 0.5, 0, 1)

    def now_and_then(self, rate_hz: float, share: float) -> Floats:
        """An envelope that waxes and wanes about `rate_hz` times a second, between 0 and about 1.

        With a `share` of 0 it is zero half of the time, and with 1 seldom.
        """
        return np.maximum(self.noise(0.05, rate_hz)[0] + 1.5 * share, 0) / (1.5 + share)

    def times(self, start_s: float, stop_s: float, hz: float, jitter: float) -> Floats:
        """Moments at about `hz`. `jitter` is the deviation of the intervals, as a share of them."""
        steps = self.rng.normal(1, jitter, math.ceil(1.5 * hz * (stop_s - start_s)) + 2)
        times_s = start_s + np.concatenate([[0], np.cumsum(np.clip(steps, 0.4, 2.5))]) / hz
        return times_s[times_s <= stop_s]

    def scattered(self, hz: float) -> Floats:
        """Moments without any order, at `hz` on average, and at least one."""
        count = max(self.rng.poisson(hz * self.duration_s), 1)
        return np.sort(self.rng.uniform(0, self.duration_s, count))

    def silence(self) -> Floats:
        return np.zeros((len(self.head.electrodes), len(self.time_s)))
