"""Normal waves of sleep. None of them is a finding."""

from collections.abc import Callable

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Focus, Scene
from interictal_training.simulation.waves.shapes import cycles, peak, repeated


def vertex_waves(scene: Scene) -> Floats:
    """Sharp and negative at the vertex, alone or in short runs. A child's can be very pointed."""
    width_s = scene.spanning(0.03, 0.1)
    shape = -peak(0, width_s, width_s * scene.between(0.8, 1.3), scene.between(1.3, 2))
    shape += scene.between(0.1, 0.5) * peak(-1.8 * width_s, width_s, 0.6 * width_s)
    shape += scene.between(0.2, 0.8) * peak(2 * width_s, width_s, 1.8 * width_s)
    focus = Focus("both", (0.1, scene.between(-0.2, 0.3), 1), scene.between(0.2, 0.5))
    times_s = _short_runs(scene, scene.spanning(0.6, 3), longest=4)
    sizes = scene.spanning(3, 10) * scene.rng.uniform(0.5, 1.2, len(times_s))
    return scene.field(focus, tilt=0.15) * repeated(scene, shape, times_s, sizes)


def k_complexes(scene: Scene) -> Floats:
    """A large negative wave and a slower positive one, over half a second, largest at the front."""
    width_s = scene.spanning(0.07, 0.22)
    shape = -peak(0, width_s, width_s, scene.between(1.4, 2))
    shape += scene.between(0, 0.5) * peak(-1.7 * width_s, width_s / 2, width_s / 2)
    shape += scene.between(0.4, 1) * peak(2.2 * width_s, width_s, min(2 * width_s, 0.3))
    focus = Focus("both", (0.2, scene.between(0.1, 1.2), 1), scene.between(0.35, 0.8))
    times_s = _short_runs(scene, scene.between(0.6, 1.1), longest=2)
    uv = scene.field(focus, tilt=0.2) * repeated(scene, shape, times_s)
    later = repeated(scene, shape, times_s + scene.between(0.03, 0.15))
    uv += scene.between(0, 0.6) * scene.field(focus, shift=0.5) * later
    with_spindle = _spindles_at(scene, times_s + scene.between(-0.2, 0.8))
    return scene.spanning(4, 12) * uv + scene.between(0, 1) * with_spindle


def spindles(scene: Scene) -> Floats:
    return _spindles_at(scene, scene.scattered(0.2))


def posts(scene: Scene) -> Floats:
    """Positive occipital sharp transients of sleep: alone, or in runs at up to 5 Hz."""
    width_s = scene.between(0.025, 0.07)
    shape = peak(0, width_s, 1.3 * width_s, 1.4)
    shape -= scene.between(0, 0.4) * peak(2.2 * width_s, width_s, 2 * width_s)
    times_s, uv = _short_runs(scene, scene.spanning(1, 5), longest=9), scene.silence()
    for side in ("left", "right"):  # they come together, but often differ in size
        focus = Focus(side, (0.28, -1, scene.between(-0.15, 0.15)), scene.between(0.15, 0.35))
        sizes = scene.between(0.4, 1) * scene.rng.uniform(0.5, 1.2, len(times_s))
        uv += scene.field(focus, tilt=0.15) * repeated(scene, shape, times_s, sizes)
    return scene.spanning(3, 10) * uv


def slow_waves(scene: Scene) -> Floats:
    """Deep sleep: large delta of no fixed period, on both sides, largest at the front."""
    uv = scene.silence()
    for _ in range(scene.count(2, 6)):
        focus = scene.generalised() if scene.chance(0.7) else scene.focal()
        waves = scene.noise(scene.between(0.5, 0.9), scene.between(2.2, 4), scene.between(0, 0.8))
        waves -= scene.between(0, 0.2) * (waves**2 - 1)  # the negative half is the sharper one
        uv += scene.field(focus, shift=0.2) * waves
    return scene.spanning(0.6, 2.5) * uv * (0.4 + scene.now_and_then(0.3, 0.7))


def _spindles_at(scene: Scene, times_s: Floats) -> Floats:
    """11 to 15 Hz for about a second, from several places near the midline."""
    hz, uv = scene.between(11.3, 15), scene.silence()
    for _ in range(2):
        focus = Focus("both", (0.3, scene.between(-0.6, 0.9), 1), scene.between(0.3, 0.7))
        swell_s = scene.between(0.2, 0.45)
        swells = repeated(scene, peak(0.15, swell_s, swell_s), times_s)
        uv += scene.field(focus) * swells * np.sin(cycles(scene, hz, 0.04))
    return scene.spanning(0.8, 3.5) * uv


def _short_runs(scene: Scene, hz: float, longest: int) -> Floats:
    runs = [
        scene.times(start_s, start_s + scene.between(0, longest - 0.5) / hz, hz, 0.3)
        for start_s in scene.scattered(0.15)
    ]
    return np.concatenate(runs)


SLEEP_WAVES: dict[str, Callable[[Scene], Floats]] = {
    "vertex waves": vertex_waves,
    "K-complexes": k_complexes,
    "spindles": spindles,
    "POSTS": posts,
    "slow waves": slow_waves,
}
