"""What does not come from the brain: eyes, muscle, the heart, electrodes and movement.

Sizes here are in µV, since they do not follow the background.
"""

from collections.abc import Callable

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Scene
from interictal_training.simulation.waves.shapes import LAG_S, cycles, peak, repeated


def blinks(scene: Scene) -> Floats:
    """Positive at the forehead, and fading fast behind it. From now and then, up to a flutter."""
    hz = scene.spanning(0.15, 2) if scene.chance(0.8) else scene.between(2, 7)
    rise_s = min(scene.between(0.04, 0.12), 0.25 / hz)
    shape = peak(0, rise_s, rise_s * scene.between(1.2, 2.2), scene.between(1.5, 2))
    times_s = scene.times(scene.between(0, 1 / hz), scene.duration_s, hz, scene.between(0.1, 0.5))
    sizes_uv = scene.spanning(40, 350) / max(hz / 2, 1) * scene.rng.uniform(0.6, 1.2, len(times_s))
    left, right = _eyes(scene)
    lids = repeated(scene, shape, times_s, sizes_uv)
    return (left + right) * lids * (_bout(scene) if hz > 1 else 1)


def glances(scene: Scene) -> Floats:
    """Steps of opposite sign at the two temples. The lateral rectus can put a spike before each."""
    times_s = scene.times(0, scene.duration_s, scene.spanning(0.3, 3.5), scene.between(0.15, 0.6))
    steps = np.diff(scene.rng.normal(size=len(times_s) + 1))
    if scene.chance(0.25):  # reading, or nystagmus
        steps = scene.one_of((-1, 1)) * (1 + 0.2 * steps)
    step = np.clip(LAG_S / 0.04, 0, 1) * np.clip(1 - LAG_S / scene.between(0.4, 1.1), 0, 1) ** 2
    size_uv, reach = scene.spanning(15, 100), scene.between(0.4, 0.65)
    left, right = (scene.near((x, 0.75, -0.3), reach) for x in (-1, 1))
    uv = size_uv * (left - scene.between(0.7, 1.3) * right) * repeated(scene, step, times_s, steps)
    if scene.chance(0.4):
        for temple, towards in ((left, steps > 0), (right, steps < 0)):
            spike = repeated(scene, peak(0, 0.008, 0.01), times_s, towards.astype(float))
            uv -= scene.spanning(20, 90) * temple**2 * spike
    return uv


def roving_eyes(scene: Scene) -> Floats:
    """Slow movements, from side to side as in drowsiness, or up and down."""
    left, right = _eyes(scene)
    sideways = scene.near((-1, 0.75, -0.3), 0.55) - scene.near((1, 0.75, -0.3), 0.55)
    uv = sideways * scene.noise(0.25, scene.between(0.5, 1)) * scene.spanning(10, 70)
    return uv + (left + right) * scene.noise(0.3, scene.spanning(0.8, 3)) * scene.spanning(5, 60)


def muscle_uv(scene: Scene) -> Floats:
    """Steady muscle at the temples, the forehead or the neck, and different at each electrode."""
    electrodes = len(scene.head.electrodes)
    rim = 1.15 - scene.head.scalp[:, 2:]
    where = rim * scene.rng.random((electrodes, 1)) ** scene.between(0.5, 3)
    if scene.chance(0.5):
        where *= 0.15 + scene.near((scene.between(-1, 1), scene.between(-1, 1), 0.01), 0.8)
    fibres = scene.noise(scene.spanning(10, 30), 60, rows=electrodes)
    if scene.chance(0.3):  # single motor units stand out
        fibres = fibres * fibres * fibres / 4
    return scene.spanning(5, 70) * where * fibres


def muscle(scene: Scene) -> Floats:
    return muscle_uv(scene) * scene.now_and_then(scene.spanning(0.15, 2), scene.between(0, 1))


def twitches(scene: Scene) -> Floats:
    """Brief bursts of muscle, at times with a jerk of the head."""
    times_s, width_s = scene.scattered(0.3), scene.spanning(0.015, 0.12)
    uv = 3 * muscle_uv(scene) * repeated(scene, peak(0, width_s, width_s), times_s)
    jerk = repeated(scene, peak(0.05, 0.05, scene.between(0.08, 0.25)), times_s)
    return uv + scene.spanning(3, 60) * _unrelated(scene) * jerk


def chewing(scene: Scene) -> Floats:
    """Bursts of muscle once or twice a second, with the slow wave of the tongue."""
    times_s = scene.times(0, scene.duration_s, scene.between(0.9, 2.2), scene.between(0.04, 0.2))
    width_s = scene.between(0.06, 0.15)
    bites = repeated(scene, peak(0, width_s, width_s), times_s)
    temples = sum(scene.between(0.4, 1) * scene.near((x, 0.3, -0.3), 0.6) for x in (-1, 1))
    fibres = scene.noise(scene.between(10, 22), 60, rows=len(scene.head.electrodes))
    tongue = np.roll(bites - bites.mean(), round(scene.between(-0.2, 0.2) * scene.sfreq))
    size_uv = scene.spanning(25, 150)
    return size_uv * temples * (bites * fibres + scene.between(-1, 1) * tongue) * _bout(scene)


def heartbeat(scene: Scene) -> Floats:
    """The heart's field runs through the whole head, from one ear to the other."""
    width_s = scene.between(0.010, 0.022)
    shape = peak(0, width_s, width_s) - scene.between(0.1, 0.6) * peak(2 * width_s, width_s, 0.02)
    shape += scene.between(0, 0.3) * peak(0.26, 0.06, 0.05)
    axis = np.array([-1, -0.5, -0.4]) + scene.rng.normal(0, 0.3, 3)
    field = (scene.head.scalp @ axis)[:, None] * (1.2 - scene.head.scalp[:, 2:])
    times_s = scene.times(0, scene.duration_s, scene.between(0.8, 2), scene.spanning(0.01, 0.15))
    size_uv = scene.one_of((-1, 1)) * scene.spanning(8, 70)
    return size_uv * (field + 0.12 * _unrelated(scene)) * repeated(scene, shape, times_s)


def pulse(scene: Scene) -> Floats:
    """One electrode lies on an artery."""
    times_s = scene.times(0, scene.duration_s, scene.between(0.8, 1.8), 0.04)
    wave = repeated(scene, peak(0, scene.between(0.06, 0.15), scene.between(0.2, 0.35)), times_s)
    return scene.spanning(15, 120) * _one_electrode(scene) * wave


def pops(scene: Scene) -> Floats:
    """A sudden step that decays, at one electrode. It has no field."""
    rise_s = 0.003 if scene.chance(0.7) else scene.spanning(0.005, 0.03)
    shape = peak(0, rise_s, scene.spanning(0.015, 0.3), 1.0)
    times_s = scene.scattered(scene.spanning(0.1, 1.5))
    if scene.chance(0.3):
        times_s = scene.times(0, scene.duration_s, scene.spanning(0.5, 4), 0.15)
    sizes_uv = scene.spanning(30, 500) * scene.rng.uniform(0.5, 1.2, len(times_s))
    return _one_electrode(scene) * repeated(scene, shape, times_s, sizes_uv)


def lost_contact(scene: Scene) -> Floats:
    """Several electrodes jump from level to level for a time, far beyond any EEG."""
    uv, first_s = scene.silence(), scene.between(0, scene.duration_s)
    last_s = first_s + scene.spanning(0.3, 6)
    for _ in range(scene.count(1, 5)):
        decay_s = scene.spanning(0.05, 0.4)
        shape = peak(0, scene.spanning(0.003, 0.05), decay_s, 1.0)
        times_s = scene.rng.uniform(first_s, last_s, scene.count(1, 8))
        sizes_uv = scene.spanning(60, 1500) * scene.rng.normal(size=len(times_s))
        uv += _one_electrode(scene) * repeated(scene, shape, times_s, sizes_uv)
    return uv


def loose_electrodes(scene: Scene) -> Floats:
    uv = scene.silence()
    for _ in range(scene.count(1, 3)):
        wave = scene.noise(0.3, scene.spanning(1, 25), scene.between(0, 1))
        if scene.chance(0.25):  # its lead swings
            wave = np.sin(cycles(scene, scene.spanning(0.7, 7), 0.05))[None]
        uv += scene.spanning(10, 150) * _one_electrode(scene) * wave * _bout(scene)
    return uv


def movement(scene: Scene) -> Floats:
    """Large, irregular waves that follow no field."""
    electrodes = len(scene.head.electrodes)
    highest_hz, width_s = scene.spanning(1.5, 12), scene.spanning(0.1, 4)
    apart = scene.rng.random((electrodes, 1)) ** 2 * scene.noise(0.3, highest_hz, 0.7, electrodes)
    together = _unrelated(scene) * scene.noise(0.3, highest_hz, 0.7)
    bout = np.exp(-np.square((scene.time_s - scene.between(0, scene.duration_s)) / width_s))
    uv = scene.spanning(20, 300) * (apart + scene.between(0, 1) * together)
    return bout * (uv + scene.between(0, 1) * muscle_uv(scene))


def tremor(scene: Scene) -> Floats:
    """Shaking, rocking or patting moves some leads at one steady rate. It follows no field."""
    phase = cycles(scene, scene.spanning(1, 8), scene.spanning(0.005, 0.06))
    wave = np.sin(phase) + scene.between(0, 0.4) * np.sin(2 * phase + scene.between(0, 6))
    moved = _unrelated(scene) * (scene.rng.random((len(scene.head.electrodes), 1)) < 0.35)
    uv = scene.spanning(6, 50) * moved * wave
    if scene.chance(0.4):
        uv += muscle_uv(scene) * np.maximum(wave, 0)
    return uv * _bout(scene)


def equipment(scene: Scene) -> Floats:
    """A line with harmonics that never wavers, or ticks as regular as a clock."""
    hz = scene.spanning(1, 30)
    wave = sum(np.sin(2 * np.pi * n * hz * scene.time_s + n) * scene.between(0, 1) for n in (1, 2))
    if hz < 6 and scene.chance(0.5):
        wave = 4 * repeated(scene, peak(0, 0.006, 0.008), scene.times(0, scene.duration_s, hz, 0))
    return scene.spanning(2, 15) * _unrelated(scene) * wave


def splice(scene: Scene) -> Floats:
    """A jump in every channel, where a piece was cut out or the amplifier was reset."""
    decay_s = scene.spanning(0.03, 0.2)
    shape = np.sign(LAG_S) * peak(0, decay_s, decay_s, 1.0)
    wave = repeated(scene, shape, scene.scattered(0.1))
    return scene.spanning(8, 100) * _unrelated(scene) * wave


def _eyes(scene: Scene) -> tuple[Floats, Floats]:
    """The field of each eye, which is about 1 at the pole of the forehead."""
    reach, down = scene.between(0.38, 0.62), scene.between(-0.35, -0.05)
    left, right = (scene.near((x, 1, down), reach) for x in (-0.33, 0.33))
    unevenness = scene.rng.normal(1, 0.08, left.shape) / (left + right).max()
    return left * unevenness * scene.between(0.7, 1), right * unevenness * scene.between(0.7, 1)


def _one_electrode(scene: Scene) -> Floats:
    field = np.zeros((len(scene.head.electrodes), 1))
    field[scene.count(0, len(field) - 1)] = scene.one_of((-1, 1))
    return field


def _unrelated(scene: Scene) -> Floats:
    return scene.rng.normal(size=(len(scene.head.electrodes), 1))


def _bout(scene: Scene) -> Floats:
    """All of the time, or some seconds of it."""
    if scene.chance(0.5):
        return np.ones(len(scene.time_s))
    start_s = scene.between(-2, scene.duration_s - 2)
    return scene.during(start_s, start_s + scene.between(2, scene.duration_s))


# Each with how common it is.
ARTEFACTS: dict[str, tuple[Callable[[Scene], Floats], float]] = {
    "blinks": (blinks, 5),
    "glances": (glances, 2.5),
    "roving eyes": (roving_eyes, 1.5),
    "muscle": (muscle, 4),
    "twitches": (twitches, 1.5),
    "chewing": (chewing, 1.2),
    "heartbeat": (heartbeat, 2.5),
    "pulse": (pulse, 0.6),
    "pops": (pops, 2.5),
    "loose electrodes": (loose_electrodes, 2),
    "lost contact": (lost_contact, 1.5),
    "movement": (movement, 2.5),
    "tremor": (tremor, 1.8),
    "equipment": (equipment, 1.5),
    "splice": (splice, 0.7),
}
