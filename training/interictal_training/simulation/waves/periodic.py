"""Periodic discharges, lateralised or generalised: alike, with a gap, at nearly even intervals.

After Hirsch et al. 2021. They need not be sharp, and many are small.
"""

import numpy as np

from interictal_training.simulation.waves.scene import Planted, Scene
from interictal_training.simulation.waves.shapes import Discharge, discharge, discharges, peak

HZ = (0.45, 2.4)
SIZE = (2.5, 14.0)


def periodic_discharges(scene: Scene, start_s: float, stop_s: float) -> Planted:
    hz = scene.spanning(*HZ) if scene.chance(0.5) else scene.between(0.7, HZ[1])
    focus = scene.generalised() if scene.chance(0.45) else scene.focal()
    if scene.chance(0.4 if focus.side == "both" else 0.12):
        shape = _triphasic(scene)
    elif scene.chance(0.15):  # with fast activity on each
        shape = discharge(scene, scene.spanning(0.012, 0.03), scene.between(0.3, 1), spikes=3)
    else:
        rise_s = scene.spanning(0.016, min(0.1, 0.13 / hz))
        shape = discharge(scene, rise_s, scene.between(0, 0.8))

    times_s = scene.times(start_s, stop_s, hz, scene.between(0.02, 0.27))
    size = scene.spanning(*SIZE)
    is_left_out = scene.rng.random(len(times_s)) <= scene.between(0, 0.1)
    sizes = np.where(is_left_out, 0.0, size)
    uv = discharges(scene, focus, shape, times_s, sizes)
    if focus.side != "both" and scene.chance(0.3):  # it shows on the other side too, but smaller
        uv += discharges(scene, focus.opposite(), shape, times_s, scene.between(0.1, 0.4) * sizes)
    if scene.chance(0.3):  # it waxes and wanes
        uv *= 0.5 + scene.now_and_then(0.25, 0.8)
    if scene.chance(0.2):
        uv = -uv
    return Planted(uv, focus.side, hz)


def _triphasic(scene: Scene) -> Discharge:
    """A small negative phase, a large positive one, and a slow negative one, each longer."""
    width_s = scene.spanning(0.035, 0.09)
    sharp = peak(0, width_s, 1.3 * width_s, scene.between(1.4, 2))
    sharp -= scene.between(0.2, 0.8) * peak(-1.6 * width_s, 0.7 * width_s, 0.6 * width_s, 1.5)
    slow = -scene.between(0.2, 0.6) * peak(2.8 * width_s, 1.3 * width_s, 2 * width_s)
    return Discharge(sharp / 1.4, slow)
