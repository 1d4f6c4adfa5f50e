"""A plain spike and a pop, to test the screen with. It never learns from these."""

from collections.abc import Iterable, Sequence

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.head import on_sphere

# In a uniform sphere of radius 1. A source in the cortex appears about this deep, because the
# skull blurs its field.
SOURCE_RADIUS = 0.5


def dipole_field(electrodes: Sequence[str], under: str, rng: np.random.Generator) -> Floats:
    """Of a dipole below an electrode, tilted from the radius by chance.

    It is against the average of the electrodes, and its largest value is 1.
    """
    outward, scalp = on_sphere(under), np.array([on_sphere(name) for name in electrodes])
    moment = outward + rng.normal(0, 0.3, 3)
    apart = scalp - SOURCE_RADIUS * outward
    distance = np.linalg.norm(apart, axis=1, keepdims=True)
    along = (scalp * apart).sum(axis=1, keepdims=True)
    from_the_surface = (scalp * distance + apart) / (distance * (distance + along))
    field = (2 * apart / distance**3 + from_the_surface) @ moment
    field -= field.mean()
    return field / field.max()


def spike_and_wave(sfreq: float, rng: np.random.Generator) -> Floats:
    """One second, with a negative peak of height 1 at its middle, and a slow wave after it."""
    time_s = np.arange(round(sfreq)) / sfreq - 0.5
    rise_s = rng.uniform(0.010, 0.022)
    spike = np.exp(-0.5 * (time_s / np.where(time_s < 0, rise_s, 1.5 * rise_s)) ** 2)
    trough = 0.3 * np.exp(-0.5 * ((time_s - 4.5 * rise_s) / 0.025) ** 2)
    wave = rng.uniform(0.3, 0.6) * np.exp(-0.5 * ((time_s - 0.24) / 0.07) ** 2)
    return -(spike - trough + wave)


def pop(sfreq: float, rng: np.random.Generator) -> Floats:
    """One second, with a step of height 1 at its middle, which then decays."""
    time_s = np.arange(round(sfreq)) / sfreq - 0.5
    return np.where(time_s >= 0, -1, 0) * np.exp(-np.abs(time_s) / rng.uniform(0.02, 0.12))


def plant(uv: Floats, sfreq: float, field: Floats, wave: Floats, times_s: Iterable[float]) -> None:
    """Add `wave`, with its middle at each of the times, to ``(electrodes, samples)``."""
    for time_s in times_s:
        first = round(time_s * sfreq) - len(wave) // 2
        uv[:, first : first + len(wave)] += field[:, None] * wave


def band_passed(uv: Floats, sfreq: float) -> Floats:
    """To 1 to 30 Hz, along the last axis."""
    hz = np.fft.rfftfreq(uv.shape[-1], 1 / sfreq)
    return np.fft.irfft(np.fft.rfft(uv) * ((hz >= 1) & (hz <= 30)), uv.shape[-1])


def background_uv(uv: Floats, row: int, sfreq: float) -> float:
    """An electrode's voltage against the average, from peak to trough, as a sine of its power."""
    filtered = band_passed(uv[row] - uv.mean(axis=0), sfreq)
    return float(np.sqrt(8) * 1.4826 * np.median(np.abs(filtered)))
