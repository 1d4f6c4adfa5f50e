"""Simulated waking, sleep and coma, and the real sleepers' stages joined into one recording."""

import numpy as np

import interictal
from interictal.recording.electrodes import TEN_TWENTY
from interictal.recording.positions import position
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from interictal_training.simulation.transients import dipole_field, plant, spike_and_wave

SFREQ = 128
CLOSED = ((0, 0, "Eyes closed"),)
_SLOW = tuple(Rhythm(at, 1, 25, 4, 0.45) for at in ("F3", "F4", "P3", "P4", "T7", "T8"))


def waking(seconds, seed=0, **person):
    return simulate(seed, seconds, person=Person(**person)).uv


def coma(seconds, seed=1):
    """Irregularly slow, without alpha and without spindles."""
    return waking(seconds, seed, alpha_uv=0, background_uv=6, rhythms=_SLOW)


def sleep(seconds, seed=1):
    """The same, with a spindle every seven seconds."""
    time_s = np.arange(seconds * SFREQ) / SFREQ
    spindles = np.exp(-0.5 * ((time_s % 7 - 3) / 0.35) ** 2) * np.sin(2 * np.pi * 13 * time_s)
    field = np.exp(-np.square([position(name) for name in TEN_TWENTY]).sum(axis=1) / 0.5)
    return coma(seconds, seed) + 30 * field[:, None] * spindles


def joined(*parts, marks=CLOSED):
    return interictal.Recording.from_array(np.hstack(parts), SFREQ, TEN_TWENTY, annotations=marks)


def real_sleepers(data):
    return sorted(path.name[:3] for path in data.glob("sleep/*-W.edf"))


def falling_asleep(data, person, stages=("W", "N1", "N2", "N3"), gain_in_sleep=1, marks=CLOSED):
    parts = []
    for stage in stages:
        part = interictal.read(data / f"sleep/{person}-{stage}.edf")
        uv = part.read_uv(range(len(part.channels)), 0, round(part.duration_s * SFREQ))
        parts.append(uv * (gain_in_sleep if stage in ("N2", "N3") else 1))
    labels = [channel.label for channel in part.channels]
    return interictal.Recording.from_array(np.hstack(parts), SFREQ, labels, annotations=marks)


TIMES_S = np.arange(4, 56, 8.3)


def spiky(electrodes=None, duration_s=60):
    eeg = simulate(
        0, duration_s, 200, *([electrodes] if electrodes else []), person=Person(alpha_uv=8)
    )
    rng = np.random.default_rng(1)
    field = 200 * dipole_field(eeg.electrodes, "T7", rng)
    plant(eeg.uv, 200, field, spike_and_wave(200, rng), TIMES_S[duration_s - 1 > TIMES_S])
    return eeg
