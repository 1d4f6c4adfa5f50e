"""Seizures that evolve in frequency, shape or place (Hirsch et al. 2021), and fast onsets."""

from dataclasses import replace

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.artefacts import muscle_uv
from interictal_training.simulation.waves.scene import Focus, Planted, Scene
from interictal_training.simulation.waves.shapes import cycles, discharge, discharges, rhythm

SIZE = (4.0, 22.0)


def evolving_rhythm(scene: Scene, start_s: float, stop_s: float) -> Planted:
    """Most slow down and grow, and some speed up. Many turn sharper as they go."""
    fast_hz = scene.spanning(4.0, 12.0)
    slow_hz = max(fast_hz / scene.spanning(1.4, 3.2), 2.0)
    first_hz, last_hz = (fast_hz, slow_hz) if scene.chance(0.75) else (slow_hz, fast_hz)
    return _rhythmic_seizure(scene, start_s, stop_s, first_hz, last_hz, scene.between(0.35, 1))


def fast_onset(scene: Scene, start_s: float, stop_s: float) -> Planted:
    """Low, fast activity that grows as it slows."""
    first_hz, last_hz = scene.spanning(13, 26), scene.spanning(3.5, 9)
    return _rhythmic_seizure(scene, start_s, stop_s, first_hz, last_hz, scene.between(0.2, 0.5))


def evolving_discharges(scene: Scene, start_s: float, stop_s: float) -> Planted:
    """Spikes or polyspikes whose rate changes, as towards the clonic end of a seizure."""
    focus, progress = _onset(scene), _progress(scene, start_s, stop_s)
    first_hz, last_hz = scene.spanning(3.5, 9), scene.spanning(1.6, 3)
    if scene.chance(0.25):
        first_hz, last_hz = last_hz, first_hz
    phase = cycles(scene, first_hz * (last_hz / first_hz) ** progress, scene.between(0.02, 0.15))
    new_cycle = 1 + np.flatnonzero(np.diff(phase // (2 * np.pi)) > 0)
    sizes = scene.spanning(*SIZE) * (scene.during(start_s, stop_s) * (0.6 + 0.6 * progress))
    spikes = scene.count(1, 3) if max(first_hz, last_hz) < 5 else 1
    shape = discharge(scene, scene.spanning(0.012, 0.04), scene.between(0.1, 0.9), spikes)
    uv = discharges(scene, focus, shape, scene.time_s[new_cycle], sizes[new_cycle])
    uv += _disturbance(scene, focus, progress) * scene.during(start_s, stop_s)
    return Planted(uv if scene.chance(0.75) else -uv, focus.side, first_hz)


def _rhythmic_seizure(
    scene: Scene, start_s: float, stop_s: float, first_hz: float, last_hz: float, first_size: float
) -> Planted:
    """`first_size` is a share of the size that it grows to."""
    focus, progress = _onset(scene), _progress(scene, start_s, stop_s)
    phase = cycles(scene, first_hz * (last_hz / first_hz) ** progress, scene.spanning(0.015, 0.12))
    sharpness = np.interp(progress, [0, 1], [scene.between(0, 0.45), scene.between(0.1, 0.7)])
    uv = rhythm(scene, focus, phase, sharpness)
    if scene.chance(0.6):  # it spreads
        wider = replace(focus, radius=1.6 * focus.radius)
        uv += progress * scene.between(0.3, 1) * rhythm(scene, wider, phase + 1, sharpness)
    if focus.side != "both" and scene.chance(0.4):  # it reaches the other side, and stays smaller
        other = focus.opposite()
        uv += progress * scene.between(0.2, 0.6) * rhythm(scene, other, phase + 2, sharpness)
    uv *= scene.spanning(*SIZE) * np.interp(progress, [0, 0.6], [first_size, 1])
    uv += _disturbance(scene, focus, progress)
    return Planted(uv * scene.during(start_s, stop_s), focus.side, first_hz)


def _onset(scene: Scene) -> Focus:
    return scene.generalised() if scene.chance(0.25) else scene.focal()


def _progress(scene: Scene, start_s: float, stop_s: float) -> Floats:
    """From 0 at the onset to 1 at the end."""
    return np.clip((scene.time_s - start_s) / (stop_s - start_s), 0, 1)


def _disturbance(scene: Scene, focus: Focus, progress: Floats) -> Floats:
    """Irregular activity around the focus, and at times muscle."""
    uv = scene.silence()
    for _ in range(scene.count(0, 3)):
        irregular = scene.noise(scene.between(0.7, 3), scene.spanning(3, 14), 0.5)
        uv += scene.spanning(0.4, 2) * scene.field(focus, shift=0.6) * irregular
    if scene.chance(0.3):
        uv += progress * muscle_uv(scene)
    return uv
