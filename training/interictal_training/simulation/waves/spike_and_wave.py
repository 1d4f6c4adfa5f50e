"""Runs of spike-and-wave or polyspike-and-wave, at 2.5 to 6 Hz.

A run of ten seconds is a seizure (Hirsch et al. 2021). The waves of a shorter one look the same.
"""

import numpy as np

from interictal_training.simulation.waves.scene import Planted, Scene
from interictal_training.simulation.waves.shapes import Discharge, discharge, discharges, peak

HZ = (2.5, 6.0)
SIZE = (3.0, 22.0)


def spike_and_wave(scene: Scene, start_s: float, stop_s: float) -> Planted:
    hz = scene.spanning(*HZ)
    period_s = 1 / hz
    focus = scene.generalised() if scene.chance(0.6) else scene.focal()
    spikes = 1 if scene.chance(0.75) else scene.count(2, 3 if hz < 4 else 2)
    rise_s = scene.spanning(0.010, 0.02 if spikes > 1 else 0.12 * period_s)
    shape = discharge(scene, rise_s, scene.between(0.2, 0.8), spikes)
    if scene.chance(0.6):  # a dome fills the time between two spikes
        width_s = period_s * scene.between(0.16, 0.28)
        dome = -peak(period_s * scene.between(0.42, 0.6), width_s, width_s)
        shape = Discharge(shape.sharp, scene.spanning(0.35, 1.5) * dome)

    # It starts a little faster than it goes on.
    times_s = scene.times(start_s + 0.05, stop_s - period_s / 2, hz, scene.spanning(0.015, 0.15))
    times_s -= scene.between(0, 0.25) * (1 - np.exp(start_s - times_s))
    uv = discharges(scene, focus, shape, times_s, scene.spanning(*SIZE))
    if scene.chance(0.15):  # a source in a sulcus, or beyond the last electrode
        uv = -uv
    return Planted(uv, focus.side, hz)
