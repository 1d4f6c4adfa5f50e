"""Interictal discharges: spikes, sharp waves and polyspikes, focal or generalised.

After the IFCN glossary (Kane et al. 2017): a spike lasts 20 to 70 ms, and a sharp wave up to 200.
"""

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Focus, Planted, Scene
from interictal_training.simulation.waves.shapes import Discharge, discharge, discharges

SIZE = (3.5, 14.0)
_SMALLEST_UV = 18.0


def focal_spikes(scene: Scene, times_s: Floats, size: float | None = None) -> Planted:
    slow_wave = scene.between(0.15, 0.7) if scene.chance(0.9) else 0.0
    shape = discharge(scene, scene.spanning(0.011, 0.045), slow_wave)
    return _planted(scene, scene.focal(), shape, times_s, size)


def generalised_spikes(scene: Scene, times_s: Floats, size: float | None = None) -> Planted:
    shape = discharge(scene, scene.spanning(0.011, 0.032), scene.between(0.4, 1.1))
    return _planted(scene, scene.generalised(), shape, times_s, size)


def polyspikes(scene: Scene, times_s: Floats, size: float | None = None) -> Planted:
    focus = scene.generalised() if scene.chance(0.65) else scene.focal()
    shape = discharge(
        scene, scene.spanning(0.010, 0.02), scene.between(0.3, 1.0), spikes=scene.count(2, 6)
    )
    return _planted(scene, focus, shape, times_s, size)


def _planted(
    scene: Scene, focus: Focus, shape: Discharge, times_s: Floats, size: float | None
) -> Planted:
    size = size or max(scene.spanning(*SIZE), _SMALLEST_UV / scene.usual_uv)
    uv = discharges(scene, focus, shape, times_s, size)
    return Planted(uv, focus.side, peaks_s=tuple(times_s.tolist()))
