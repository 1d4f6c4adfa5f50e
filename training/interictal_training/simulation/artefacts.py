"""Simulated artefacts, changes of state, and seizure-like rhythms, to plant in real EEG."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from interictal.recording.arrays import Floats
from interictal.recording.electrodes import EARS
from interictal.recording.positions import position
from interictal.recording.recording import Recording

Plant = Callable[[Sequence[str], float, int, np.random.Generator], Floats]
PLANTED_S = (60, 95)


def _field(electrodes: Sequence[str], place: tuple[float, float], spread: float) -> Floats:
    places = np.array([position(name) for name in electrodes])
    return np.exp(-np.square(places - place).sum(axis=1, keepdims=True) / (2 * spread**2))


def _noise(
    rows: int, samples: int, sfreq: float, band_hz: tuple[float, float], rng: np.random.Generator
) -> Floats:
    hz = np.fft.rfftfreq(samples, 1 / sfreq)
    spectra = np.fft.rfft(rng.standard_normal((rows, samples)))
    noise = np.fft.irfft(spectra * ((hz >= band_hz[0]) & (hz <= band_hz[1])), samples)
    return noise / noise.std()


def _pulses(
    samples: int, sfreq: float, hz: float, width_s: float, rng: np.random.Generator
) -> Floats:
    """Bell curves of height 1, at a rate that wavers."""
    time_s = np.arange(samples) / sfreq
    peaks_s = np.cumsum(rng.uniform(0.85, 1.15, round(hz * time_s[-1]) + 1) / hz)
    return np.exp(-0.5 * ((time_s - peaks_s[:, None]) / width_s) ** 2).sum(axis=0)


def chewing(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """Bursts of muscle at both temples, with the slow wave of the tongue."""
    bites = _pulses(samples, sfreq, rng.uniform(1, 2), rng.uniform(0.07, 0.12), rng)
    temples = _field(electrodes, (-1, 0.2), 0.5) + rng.uniform(0.4, 1.6) * _field(
        electrodes, (1, 0.2), 0.5
    )
    muscle = _noise(len(electrodes), samples, sfreq, (rng.uniform(8, 20), 60), rng)
    return temples * (
        rng.uniform(30, 120) * bites * muscle + rng.uniform(10, 60) * (bites - bites.mean())
    )


def blinks(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """From now and then, up to a flutter."""
    lids = _pulses(samples, sfreq, rng.uniform(0.5, 3), rng.uniform(0.05, 0.09), rng)
    return rng.uniform(80, 250) * _field(electrodes, (0, 1.15), rng.uniform(0.35, 0.55)) * lids


def movement(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    sway = _noise(len(electrodes), samples, sfreq, (0.3, rng.uniform(2, 6)), rng)
    muscle = rng.uniform(0, 0.3) * _noise(len(electrodes), samples, sfreq, (15, 60), rng)
    bouts = np.abs(_noise(1, samples, sfreq, (0.05, 0.4), rng))
    return (
        rng.uniform(30, 120) * rng.uniform(0.2, 1, (len(electrodes), 1)) * bouts * (sway + muscle)
    )


def pops(electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator) -> Floats:
    """Steps that decay, at one electrode."""
    starts = rng.random(samples) < rng.uniform(0.5, 4) / sfreq
    decay = np.exp(-np.arange(round(sfreq)) / sfreq / rng.uniform(0.03, 0.2))
    at = np.eye(len(electrodes))[rng.integers(len(electrodes))][:, None]
    return rng.uniform(80, 300) * at * np.convolve(starts, decay)[:samples]


def eye_closure(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """Alpha appears at the back of the head, and reaches the temples."""
    hz, spread = rng.uniform(8.2, 11.5), rng.uniform(0.5, 0.9)
    left, right = _noise(2, samples, sfreq, (hz - 0.6, hz + 0.6), rng)
    back = (
        _field(electrodes, (-0.4, -0.9), spread) * left
        + _field(electrodes, (0.4, -0.9), spread) * right
    )
    return rng.uniform(10, 35) * back


def drowsiness(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """Theta everywhere, and slow movements of the eyes from side to side."""
    places = rng.uniform(-0.8, 0.8, (6, 2))
    fields = np.hstack([_field(electrodes, (x, y), 0.5) for x, y in places])
    theta = fields @ _noise(
        len(places), samples, sfreq, (rng.uniform(2, 4), rng.uniform(6, 7.5)), rng
    )
    eyes = _field(electrodes, (-0.9, 0.7), 0.4) - _field(electrodes, (0.9, 0.7), 0.4)
    return rng.uniform(6, 16) * theta + 30 * eyes * _noise(1, samples, sfreq, (0.1, 0.5), rng)


def deep_sleep(
    electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """Slow waves everywhere, whose voltage falls with frequency; and spindles near the midline."""
    places = rng.uniform(-1, 1, (16, 2))
    fields = np.hstack([_field(electrodes, (x, y), rng.uniform(0.35, 0.8)) for x, y in places])
    fields *= 1 + rng.uniform(0, 0.4) * places[:, 1]  # larger at the front
    hz = np.fft.rfftfreq(samples, 1 / sfreq)
    voltages = (hz > 0.5) * np.maximum(hz, rng.uniform(1, 2)) ** -rng.uniform(0.8, 1.6)
    voltages *= 1 + rng.uniform(0, 0.8) * np.exp(-0.5 * ((hz - rng.uniform(4.5, 8)) / 1.5) ** 2)
    sources = np.fft.rfft(rng.standard_normal((len(places), samples))) * voltages
    swell = np.exp(rng.uniform(0, 0.4) * _noise(1, samples, sfreq, (0.05, 0.4), rng))
    slow = fields @ np.fft.irfft(sources, samples) * swell
    spindles = _pulses(samples, sfreq, rng.uniform(0.1, 0.3), 0.3, rng) * np.sin(
        2 * np.pi * rng.uniform(11, 14.5) * np.arange(samples) / sfreq
    )
    midline = _field(electrodes, (0, rng.uniform(-0.4, 0.5)), rng.uniform(0.4, 0.8))
    size_uv = np.exp(rng.uniform(np.log(20), np.log(150)))
    return size_uv * (slow / slow.std() + rng.uniform(0, 0.8) * midline * spindles)


ARTEFACTS: dict[str, Plant] = {
    "chewing": chewing,
    "blinks": blinks,
    "movement": movement,
    "pops": pops,
    "eye closure": eye_closure,
    "drowsiness": drowsiness,
    "deep sleep": deep_sleep,
}


def temporal_rhythm(
    sign: int, electrodes: Sequence[str], sfreq: float, samples: int, rng: np.random.Generator
) -> Floats:
    """Rhythmic theta over one temple, which wavers and slows. `sign` is -1 for the left."""
    hz = rng.uniform(4, 8) * np.linspace(1, rng.uniform(0.7, 1), samples)
    hz += rng.uniform(0.1, 0.5) * _noise(1, samples, sfreq, (0.05, 1), rng)[0]
    phase = 2 * np.pi * np.cumsum(hz) / sfreq
    wave = np.sin(phase) + rng.uniform(0, 0.3) * np.sin(2 * phase)
    swell = 1 + rng.uniform(0.1, 0.4) * _noise(1, samples, sfreq, (0.05, 0.7), rng)
    place = (sign * rng.uniform(0.8, 1.05), rng.uniform(-0.2, 0.5))
    return rng.uniform(30, 140) * _field(electrodes, place, rng.uniform(0.35, 0.7)) * swell * wave


# These stand for seizures, and are named by their side.
RHYTHMS: dict[str, Plant] = {
    "left": partial(temporal_rhythm, -1),
    "right": partial(temporal_rhythm, 1),
}


def with_artefact(recording: Recording, name: str, seed_text: str) -> Recording:
    """The start of a recording, with an artefact or a rhythm from `PLANTED_S[0]` to its new end.

    A recording that is too short runs on backwards.
    """
    rng = np.random.default_rng(list((name + seed_text).encode("utf-8", "replace")))
    links = {index: link for index, link in enumerate(recording.wiring.links) if link}
    sfreq = recording.channels[min(links, default=0)].sfreq
    rows = [index for index in links if recording.channels[index].sfreq == sfreq]
    start, stop = (round(seconds * sfreq) for seconds in PLANTED_S)
    uv = recording.read_uv(rows, 0, min(stop, recording.runs[0].samples(sfreq)[1]))
    uv = np.pad(uv, ((0, 0), (0, stop - uv.shape[1])), mode="reflect")
    electrodes = [name for name in recording.electrodes if name not in EARS]
    planted = (ARTEFACTS | RHYTHMS)[name](electrodes, sfreq, stop - start, rng)
    if name == "deep sleep":  # in which the waking rhythms fade
        waking = uv[:, start:] - uv[:, start:].mean(axis=1, keepdims=True)
        uv[:, start:] -= rng.uniform(0, 0.9) * waking
    at = dict(zip(electrodes, planted, strict=True))
    for row, index in enumerate(rows):
        plus, minus = links[index]
        uv[row, start:] += at.get(plus, 0) - at.get(minus, 0)
    return Recording.from_array(uv, sfreq, [recording.channels[index].label for index in rows])
