"""Rhythmic delta, lateralised or generalised: waves alike at 0.5 to 4 Hz, without a gap.

After Hirsch et al. 2021. However long or fast it is, it does not evolve, and so is no seizure.
"""

import numpy as np

from interictal_training.simulation.waves.scene import Planted, Scene
from interictal_training.simulation.waves.shapes import cycles, rhythm

HZ = (0.5, 4.0)
SIZE = (2.2, 11.0)


def rhythmic_delta(scene: Scene, start_s: float, stop_s: float) -> Planted:
    hz = scene.spanning(*HZ) if scene.chance(0.55) else scene.between(1.0, 3.5)
    focus = scene.generalised() if scene.chance(0.5) else scene.focal()
    phase = cycles(scene, hz, scene.between(0.03, 0.2) if scene.chance(0.75) else 0.01)
    # Above 2.5 Hz, a sharp contour would make it a run of discharges.
    sharpness = scene.between(0, 0.4 if hz < 2.5 else 0.2)
    size = scene.spanning(*SIZE) if scene.chance(0.9) else scene.spanning(SIZE[1], 30)
    size /= min(hz, 1.0) ** 0.7  # the slowest are lost among other slow waves unless they are large
    uv = rhythm(scene, focus, phase, sharpness)
    if focus.side != "both" and scene.chance(0.25):  # it shows on the other side too, but smaller
        uv += scene.between(0.1, 0.4) * rhythm(scene, focus.opposite(), phase, sharpness)
    if scene.chance(0.15):  # fast activity rides on each wave
        fast = scene.noise(scene.between(6, 14), 25) * np.maximum(np.sin(phase), 0)
        uv += scene.between(0.05, 0.2) * scene.field(focus, shift=0.2) * fast
    return Planted(size * uv * scene.during(start_s, stop_s), focus.side, hz)
