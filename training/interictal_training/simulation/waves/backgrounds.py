"""Turn the EEG of someone awake into other backgrounds. They are slow or low, but have no pattern.

Each function takes and returns ``(electrodes, samples)``.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Scene
from interictal_training.simulation.waves.sleep import SLEEP_WAVES

# The share of the pages of sleep that show each.
_IN_SLEEP = {"vertex waves": 0.4, "K-complexes": 0.4, "spindles": 0.5, "POSTS": 0.35}
_DEEP_SLEEP = 0.35


def asleep(scene: Scene, uv: Floats) -> Floats:
    uv = _without_rhythms(scene, uv, slope=scene.between(0.7, 1.4))
    if scene.chance(_DEEP_SLEEP):
        uv += SLEEP_WAVES["slow waves"](scene)
    scene.measure(uv)
    for name, share in _IN_SLEEP.items():
        if scene.chance(share):
            uv += SLEEP_WAVES[name](scene)
    return uv


def encephalopathic(scene: Scene, uv: Floats) -> Floats:
    """No posterior rhythm and little fast activity, with irregular delta and theta everywhere."""
    uv = _without_rhythms(scene, uv, slope=scene.between(0.9, 1.9)) * scene.spanning(0.5, 1.5)
    scene.measure(uv)
    highest_hz = scene.spanning(2.5, 8)
    for _ in range(scene.count(0, 5)):
        focus = scene.generalised() if scene.chance(0.5) else scene.focal()
        waves = scene.noise(0.6, highest_hz, scene.between(0.3, 1))
        uv += scene.spanning(0.4, 1.8) * scene.field(focus, shift=0.3) * waves
    return uv


def focally_slow(scene: Scene, uv: Floats) -> Floats:
    """Polymorphic delta or theta over one region."""
    focus, highest_hz = scene.focal(), scene.spanning(2.5, 7)
    size = scene.spanning(0.7, 3) * scene.now_and_then(0.4, scene.between(0.2, 1))
    for _ in range(2):
        waves = scene.noise(highest_hz / scene.between(3.5, 8), highest_hz, 0.5)
        uv = uv + size * scene.field(focus, shift=0.3) * waves
    return uv


def frontally_slow(scene: Scene, uv: Floats) -> Floats:
    """Large delta on both sides, of no fixed period."""
    return uv + SLEEP_WAVES["slow waves"](scene)


def attenuated(scene: Scene, uv: Floats) -> Floats:
    """Lower over one hemisphere."""
    is_lower = scene.one_of((-1, 1)) * scene.head.scalp[:, :1] > 0
    return uv * np.where(is_lower, scene.between(0.3, 0.8), 1)


def discontinuous(scene: Scene, uv: Floats) -> Floats:
    """Bursts of a second or more, with low or suppressed time between them."""
    bursts = np.clip(4 * scene.noise(0.08, 0.3)[0] + scene.between(-2, 2), 0, 1)
    return uv * (scene.between(0.05, 0.4) + scene.between(1, 2) * bursts)


def _without_rhythms(scene: Scene, uv: Floats, slope: float) -> Floats:
    """With a voltage that falls as frequency ** -`slope`, and is as before at about 4 Hz."""
    spectra = fft.rfft(uv)
    power = uniform_filter1d(np.square(np.abs(spectra)).mean(axis=0), round(1.2 / scene.hz[1]))
    voltage = np.sqrt(np.maximum(power, 1e-9))
    at_4_hz = voltage[(scene.hz > 3) & (scene.hz < 5)].mean()
    wanted = at_4_hz * (np.maximum(scene.hz, 1.5) / 4) ** -slope
    return fft.irfft(spectra * np.clip(wanted / voltage, 0.03, 2), uv.shape[1])
