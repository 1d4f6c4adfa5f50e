"""The two things that most families are made of: a transient that repeats, and a rhythm."""

from dataclasses import dataclass, replace

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Focus, Scene

LAG_S = np.arange(-0.6, 1.1, 1 / 256)  # a transient is drawn over this time around its peak


def peak(at_s: float, rise_s: float, fall_s: float, bluntness: float = 2.0) -> Floats:
    """Of height 1, over `LAG_S`. It falls to a third in `rise_s` before and `fall_s` after.

    A `bluntness` of 2 is a bell curve, and one of 1 comes to a point.
    """
    lag_s = LAG_S - at_s
    return np.exp(-((np.abs(lag_s) / np.where(lag_s < 0, rise_s, fall_s)) ** bluntness))


def repeated(
    scene: Scene,
    shape: Floats,
    times_s: Floats,
    sizes: Floats | float = 1.0,
    widths: Floats | float = 1.0,
) -> Floats:
    """``(samples,)``: the shape at each of the times. Each may have its own size and width."""
    near = np.arange(round(LAG_S[0] * scene.sfreq), round(LAG_S[-1] * scene.sfreq))
    samples = np.rint(times_s * scene.sfreq).astype(int)[:, None] + near
    lags_s = (samples / scene.sfreq - times_s[:, None]) / np.reshape(widths, (-1, 1))
    values = np.interp(lags_s, LAG_S, shape, 0, 0) * np.reshape(sizes, (-1, 1))
    inside = (samples >= 0) & (samples < len(scene.time_s))
    return np.bincount(samples[inside], values[inside], len(scene.time_s)).astype(float)


@dataclass(frozen=True)
class Discharge:
    """A sharp part that measures 1 from peak to trough, and the slow wave that follows it."""

    sharp: Floats
    slow: Floats


def discharge(scene: Scene, rise_s: float, slow_wave: float, spikes: int = 1) -> Discharge:
    """A negative peak with a positive phase on each side. It lasts about five times `rise_s`."""
    fall_s, bluntness = rise_s * scene.between(0.8, 2.0), scene.between(1.3, 2.0)
    sharp = -peak(0, rise_s, fall_s, bluntness)
    sharp += scene.between(0, 0.45) * peak(-1.9 * rise_s, rise_s, 0.7 * rise_s)
    at_s = 0.0
    for _ in range(spikes - 1):  # a polyspike
        at_s -= max(rise_s * scene.between(3, 5), 0.045)
        sharp -= scene.between(0.4, 1) * peak(at_s, rise_s, fall_s, bluntness)
        sharp += scene.between(0.1, 0.5) * peak(at_s + 1.8 * fall_s, fall_s, fall_s)
    trough_s = fall_s * scene.between(1, 2.2)
    sharp += scene.between(0.1, 1.0) * peak(1.9 * fall_s, 0.8 * fall_s, trough_s)

    width_s = scene.between(0.05, 0.15)
    crest_s = 2 * fall_s + width_s * scene.between(1.1, 1.8)
    slow = -peak(crest_s, width_s, width_s * scene.between(0.8, 1.5))
    slow += scene.between(0, 0.5) * peak(crest_s + 2.2 * width_s, width_s, 1.5 * width_s)
    return Discharge(sharp / np.ptp(sharp), slow_wave * slow)


def discharges(
    scene: Scene, focus: Focus, shape: Discharge, times_s: Floats, sizes: Floats | float
) -> Floats:
    """``(electrodes, samples)``. No two are quite alike, and each spreads to the cortex nearby."""
    variation = scene.between(0.05, 0.25)

    def by_chance(deviation: float) -> Floats:
        return np.exp(scene.rng.normal(0, deviation, len(times_s)))

    sizes, widths = sizes * by_chance(variation), by_chance(variation / 2)
    own = scene.field(focus)
    uv = own * repeated(scene, shape.sharp, times_s, sizes, widths)

    spread = scene.between(0.1, 0.6) * scene.field(focus, shift=0.35)
    later_s = times_s + scene.between(0.005, 0.05)
    uv += spread * repeated(scene, shape.sharp, later_s, sizes * by_chance(2 * variation), widths)

    wider = scene.field(replace(focus, radius=1.3 * focus.radius), shift=0.2)
    slow = repeated(scene, shape.slow, times_s, sizes * by_chance(variation), widths)
    return uv + (own + wider) / 2 * slow


def cycles(scene: Scene, hz: Floats | float, wavering: float) -> Floats:
    """``(samples,)``: the phase in radians of a rhythm whose frequency wavers by a share."""
    wavered_hz = hz * (1 + wavering * scene.noise(0.05, scene.spanning(0.4, 1.5))[0])
    return 2 * np.pi * (np.cumsum(wavered_hz) / scene.sfreq + scene.rng.random())


def rhythm(scene: Scene, focus: Focus, phase: Floats, sharpness: Floats | float) -> Floats:
    """``(electrodes, samples)``, measuring about 1 from peak to trough.

    With a `sharpness` of 0 it is a sine. Towards 0.7 it is a sawtooth, an arch, or notched.
    """
    offsets = scene.rng.uniform(0, 2 * np.pi, 3).tolist()
    if scene.chance(0.5):  # the harmonics meet in one point
        offsets = [offsets[0] * harmonic for harmonic in (1, 2, 3)]

    def wave(lag: float) -> Floats:
        lagged = ((phase - lag) % (2 * np.pi)).astype(np.float32)
        waves = np.sin(lagged)
        for power, offset in enumerate(offsets, start=1):
            waves = waves + sharpness**power * np.sin((power + 1) * lagged + offset)
        swell = 1 + scene.between(0.05, 0.35) * scene.noise(0.05, 0.8)[0]
        return waves * np.maximum(swell, 0.1) / 2

    beside = scene.between(0.1, 0.7) * scene.field(focus, shift=0.4)
    return scene.field(focus) * wave(0) + beside * wave(scene.between(0.3, 2.0))


def arches(scene: Scene, focus: Focus, hz: float) -> Floats:
    """A rhythm with pointed negative peaks and round positive ones, as mu and wickets have."""
    half_turns = cycles(scene, hz, scene.between(0.03, 0.12)) / 2
    wave = np.sqrt(np.sin(half_turns) ** 2 + scene.spanning(0.005, 0.2))
    return scene.field(focus, tilt=0.3) * (wave - wave.mean()) / np.ptp(wave)
