"""A seeded simulator of scalp EEG, for tests, self-tests and the demo. It models no disease.

Sources on a flattened head spread to the electrodes through Gaussian lead fields, which stands
in for volume conduction: a 1/f background everywhere, alpha at the back, blinks at the front.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import edfio
import numpy as np

from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import TEN_TWENTY
from interictal.recording.positions import position

_BACKGROUND_SOURCES = 40
_BLINK_S = 0.35


@dataclass(frozen=True)
class Rhythm:
    """A planted narrow-band source under an electrode, where its deviation is `amplitude_uv`."""

    electrode: str
    frequency_hz: float
    amplitude_uv: float
    width_hz: float = 0.6
    spread: float = 0.5  # in head radii


@dataclass(frozen=True)
class Episode:
    """A time in which some electrodes share their phases, and keep their spectra."""

    onset_s: float
    duration_s: float
    electrodes: tuple[str, ...]


@dataclass(frozen=True)
class Person:
    """What can be planted. `eyes_open_s` spans lose most of their alpha and gain blinks."""

    alpha_uv: float = 14.0
    alpha_hz: float = 10.2
    background_uv: float = 10.0
    rhythms: tuple[Rhythm, ...] = ()
    episodes: tuple[Episode, ...] = ()
    eyes_open_s: tuple[tuple[float, float], ...] = ()
    blinks_per_min: float = 18.0
    blink_uv: float = 160.0


@dataclass(frozen=True)
class Simulation:
    """`uv` is ``(electrodes, samples)``. The annotations and blink times are the truth."""

    uv: Floats
    sfreq: float
    electrodes: tuple[str, ...]
    annotations: tuple[tuple[float, float, str], ...]
    blinks_s: tuple[float, ...]

    def recording(self, annotated: bool = True) -> Recording:
        marks = self.annotations if annotated else ()
        return Recording.from_array(self.uv, self.sfreq, self.electrodes, annotations=marks)

    def edf(self, annotated: bool = True) -> bytes:
        """The content of an EDF+ file."""
        signals = [
            edfio.EdfSignal(
                uv, self.sfreq, label=name, physical_dimension="uV", physical_range=(-3000, 3000)
            )
            for name, uv in zip(self.electrodes, self.uv, strict=True)
        ]
        marks = [edfio.EdfAnnotation(*mark) for mark in self.annotations if annotated]
        header = edfio.Recording(equipment_code="simulated")
        content = io.BytesIO()
        edfio.Edf(signals, recording=header, annotations=marks).write(content)
        return content.getvalue()


def simulate(
    seed: int,
    duration_s: float = 60.0,
    sfreq: float = 128.0,
    electrodes: Sequence[str] = TEN_TWENTY,
    person: Person = Person(),
) -> Simulation:
    rng = np.random.default_rng(seed)
    samples = round(duration_s * sfreq)
    times, hz = np.arange(samples) / sfreq, np.fft.rfftfreq(samples, 1 / sfreq)
    places = np.array([position(name) for name in electrodes])

    def noise(amplitudes: Floats) -> Floats:
        x = np.fft.irfft(np.fft.rfft(rng.standard_normal(samples)) * amplitudes, samples)
        return x / x.std()

    def field(place: Sequence[float], spread: float) -> Floats:
        return np.exp(-np.square(places - place).sum(axis=1, keepdims=True) / (2 * spread**2))

    def rhythm(source: Rhythm) -> Floats:
        peak = 1 / (1 + np.square((hz - source.frequency_hz) / source.width_hz))
        return source.amplitude_uv * field(position(source.electrode), source.spread) * noise(peak)

    fields = np.hstack([field(at, 0.35) for at in rng.uniform(-1.1, 1.1, (_BACKGROUND_SOURCES, 2))])
    pink = (hz > 0.2) / np.maximum(hz, 1.0) ** 0.7
    uv = fields @ np.array([noise(pink) for _ in range(_BACKGROUND_SOURCES)])
    uv *= person.background_uv / np.linalg.norm(fields, axis=1, keepdims=True)
    uv += rng.normal(0, 0.8, uv.shape)

    opened = np.zeros(samples, dtype=bool)
    for start, stop in person.eyes_open_s:
        opened |= (times >= start) & (times < stop)
    for electrode, share in {"O1": 1, "O2": 1, "Pz": 0.7, "T7": 0.4, "T8": 0.4, "Fz": 0.4}.items():
        alpha = rhythm(Rhythm(electrode, person.alpha_hz, share * person.alpha_uv))
        uv += alpha * np.where(opened, 0.25, 1.0)
    for planted in person.rhythms:
        uv += rhythm(planted)

    for episode in person.episodes:
        during = (times >= episode.onset_s) & (times < episode.onset_s + episode.duration_s)
        cells = np.ix_(np.flatnonzero(np.isin(electrodes, episode.electrodes)), during)
        uv[cells] = _entrained(uv[cells], rng)

    blinks_s = _blink_times(rng, person)
    lids = np.zeros(samples)
    for peak_s in blinks_s:
        near = np.abs(times - peak_s) < _BLINK_S / 2
        lids[near] = (
            rng.uniform(0.85, 1.15) * np.cos(np.pi * (times[near] - peak_s) / _BLINK_S) ** 2
        )
    uv += person.blink_uv * field((0, 1.15), 0.5) * lids
    return Simulation(uv, sfreq, tuple(electrodes), _eye_marks(person, duration_s), blinks_s)


def _entrained(uv: Floats, rng: np.random.Generator) -> Floats:
    """The same amplitude spectra, with random phases that all share but for a lag of their own."""
    spectra = np.fft.rfft(uv)
    phases = rng.uniform(0, 2 * np.pi, spectra.shape[1]) + 1.1 * np.arange(len(uv))[:, None]
    return np.fft.irfft(np.abs(spectra) * np.exp(1j * phases), uv.shape[1])


def _blink_times(rng: np.random.Generator, person: Person) -> tuple[float, ...]:
    if not person.blinks_per_min:
        return ()
    apart_s = 60 / person.blinks_per_min
    slots = [t for a, b in person.eyes_open_s for t in np.arange(a + apart_s / 2, b - 1, apart_s)]
    return tuple(float(slot + rng.uniform(-0.25, 0.25) * apart_s) for slot in slots)


def _eye_marks(person: Person, duration_s: float) -> tuple[tuple[float, float, str], ...]:
    edges = [0.0, *(edge for span in person.eyes_open_s for edge in span), duration_s]
    return tuple(
        (edges[i], edges[i + 1] - edges[i], "eyes open" if i % 2 else "eyes closed")
        for i in range(len(edges) - 1)
        if edges[i + 1] > edges[i]
    )
