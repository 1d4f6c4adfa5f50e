"""Normal waves of waking and drowsiness that are over-read. None of them is a finding."""

from collections.abc import Callable

import numpy as np

from interictal.recording.arrays import Floats
from interictal_training.simulation.waves.scene import Focus, Scene
from interictal_training.simulation.waves.shapes import arches, cycles, peak, repeated, rhythm


def posterior_rhythm(scene: Scene) -> Floats:
    """Large alpha, at times sharply contoured, or as slow as a child's."""
    hz, uv = scene.between(6.5, 12.5), scene.silence()
    size, envelope = scene.spanning(2.5, 12), scene.now_and_then(0.5, scene.between(0.3, 1))
    for side in ("left", "right"):
        focus = Focus(side, (scene.between(0.2, 0.7), -1, scene.between(0, 0.5)), 0.4)
        phase = cycles(scene, hz, scene.between(0.02, 0.07))
        uv += scene.between(0.5, 1) * rhythm(scene, focus, phase, scene.between(0, 0.35))
    return size * envelope * uv


def mu(scene: Scene) -> Floats:
    """Arches at 8 to 12 Hz over the central region, on each side in its own time."""
    hz, uv = scene.between(8, 12), scene.silence()
    for side in ("left", "right"):
        focus = Focus(side, (0.7, scene.between(-0.25, 0.1), 0.7), scene.between(0.15, 0.35))
        size = scene.spanning(2, 9) * scene.now_and_then(scene.spanning(0.3, 1.5), 0.2)
        uv += size * arches(scene, focus, hz)
    return uv


def wickets(scene: Scene) -> Floats:
    """Arches at 6 to 11 Hz over a temple, in short trains that swell. No slow wave follows."""
    hz, uv = scene.between(6, 11), scene.silence()
    for side in (scene.one_side(), scene.one_side()):
        focus = Focus(side, (1, scene.between(-0.2, 0.5), -0.1), scene.between(0.2, 0.45))
        swell_s = scene.spanning(0.12, 0.4)
        trains = repeated(scene, peak(0, swell_s, swell_s), scene.scattered(0.2))
        uv += scene.spanning(3, 10) * (np.minimum(trains, 1) + 0.1) * arches(scene, focus, hz)
    return uv


def drowsy_temporal_theta(scene: Scene) -> Floats:
    """Notched or flat-topped waves at 5 to 7 Hz over a temple. They wax and wane, but hold their
    frequency, shape and place.
    """
    side = scene.one_side() if scene.chance(0.7) else "both"
    focus = Focus(side, (1, scene.between(-0.1, 0.25), 0), scene.between(0.2, 0.4))
    phase = cycles(scene, scene.between(5, 7), scene.between(0.005, 0.03))
    size = scene.spanning(2.5, 8) * scene.now_and_then(0.25, scene.between(0.3, 1))
    return size * rhythm(scene, focus, phase, scene.between(0.1, 0.45))


def midline_theta(scene: Scene) -> Floats:
    """Smooth theta at the front of the midline, in thought or in drowsiness."""
    focus = Focus("both", (0.1, scene.between(0, 0.8), 1), scene.between(0.3, 0.6))
    phase = cycles(scene, scene.between(4.5, 7.5), scene.between(0.03, 0.1))
    size = scene.spanning(2.5, 7) * scene.now_and_then(0.5, scene.between(0, 0.6))
    return size * rhythm(scene, focus, phase, scene.between(0, 0.2))


def lambda_waves(scene: Scene) -> Floats:
    """Positive triangles over both occipital poles, one after each glance."""
    width_s = scene.between(0.03, 0.07)
    shape = peak(0, width_s, 1.3 * width_s, 1.4)
    shape -= scene.between(0, 0.5) * peak(2.5 * width_s, width_s, 2 * width_s)
    shape -= scene.between(0, 0.3) * peak(-2 * width_s, width_s, width_s)
    times_s = scene.times(0, scene.duration_s, scene.spanning(0.5, 3), 0.5)
    sizes = scene.spanning(2.5, 8) * scene.rng.uniform(0.4, 1.2, len(times_s))
    focus = Focus("both", (0.25, -1, 0), scene.between(0.15, 0.35))
    return scene.field(focus, tilt=0.15) * repeated(scene, shape, times_s, sizes)


def posterior_slow_waves_of_youth(scene: Scene) -> Floats:
    """Single delta waves within the alpha rhythm. With the wave before, one can mimic a spike."""
    focus = Focus("both", (scene.between(0.3, 0.6), -1, 0.1), 0.4)
    width_s, times_s = scene.between(0.08, 0.16), scene.scattered(scene.spanning(0.2, 0.9))
    shape = peak(0, width_s, width_s) - 0.5 * peak(2 * width_s, width_s, width_s)
    sizes = scene.one_of((-1, 1)) * scene.rng.uniform(0.5, 1.3, len(times_s))
    slow = scene.field(focus, tilt=0.2) * repeated(scene, shape, times_s, sizes)
    alpha = rhythm(scene, focus, cycles(scene, scene.between(8, 11), 0.06), 0.2)
    return scene.spanning(3, 8) * (slow + scene.between(0.5, 1) * alpha)


def breach(scene: Scene) -> Floats:
    """Under a gap in the skull, fast and mu-like activity is larger and looks spiky."""
    centre = (1, scene.between(-0.5, 0.6), scene.between(0, 1.2))
    focus = Focus(scene.one_side(), centre, scene.between(0.12, 0.25))
    fast = scene.spanning(0.5, 2) * scene.noise(scene.between(10, 18), 30)
    slow = scene.spanning(0.3, 1.5) * scene.noise(1, 7, 0.5)
    spiky = scene.spanning(3, 10) * arches(scene, focus, scene.between(6.5, 11))
    return scene.field(focus, tilt=0.2) * (fast + slow) + spiky * scene.now_and_then(1.2, 0.5)


def drug_beta(scene: Scene) -> Floats:
    """Spindling fast activity at the front, as after a benzodiazepine."""
    hz, uv = scene.between(13, 25), scene.silence()
    for _ in range(3):
        uv += scene.field(scene.generalised(), shift=0.3) * scene.noise(0.9 * hz, 1.1 * hz)
    return scene.spanning(0.4, 1.5) * uv * scene.now_and_then(0.8, 0.8)


def photic_driving(scene: Scene) -> Floats:
    """The back of the head follows the flashes, exactly at their rate, and stops with them."""
    focus = Focus("both", (scene.between(0.2, 0.5), -1, 0.1), scene.between(0.2, 0.5))
    phase = cycles(scene, scene.spanning(4.5, 25), 0)
    start_s = scene.between(-3, scene.duration_s - 4)
    flashing = scene.during(start_s, start_s + scene.between(5, 14), 0.2)
    return scene.spanning(2.5, 12) * flashing * rhythm(scene, focus, phase, scene.between(0, 0.5))


def hypnagogic_hypersynchrony(scene: Scene) -> Floats:
    """As a child falls asleep: bursts of large, smooth waves at about 4 to 5 Hz on both sides."""
    focus = Focus("both", (0.4, scene.between(-0.5, 0.8), 0.8), scene.between(0.5, 0.9))
    phase = cycles(scene, scene.between(4.1, 5.5), scene.between(0.03, 0.1))
    bursts = scene.now_and_then(0.3, scene.between(-0.2, 0.4))
    return scene.spanning(4, 12) * bursts * rhythm(scene, focus, phase, scene.between(0, 0.15))


def positive_bursts(scene: Scene) -> Floats:
    """Under a second of arches at 14 or 6 Hz, pointing to the positive, behind a temple."""
    focus = Focus(scene.one_side(), (1, -0.7, 0), scene.between(0.35, 0.7))
    swell_s = scene.between(0.15, 0.35)
    bursts = repeated(scene, peak(0, swell_s, swell_s), scene.scattered(0.12))
    hz = scene.one_of((14, 14, 6.5)) * scene.between(0.92, 1.08)
    return -scene.spanning(2.5, 7) * np.minimum(bursts, 1) * arches(scene, focus, hz)


VARIANTS: dict[str, Callable[[Scene], Floats]] = {
    "posterior rhythm": posterior_rhythm,
    "mu": mu,
    "wickets": wickets,
    "drowsy temporal theta": drowsy_temporal_theta,
    "midline theta": midline_theta,
    "lambda": lambda_waves,
    "posterior slow waves of youth": posterior_slow_waves_of_youth,
    "breach": breach,
    "drug beta": drug_beta,
    "photic driving": photic_driving,
    "hypnagogic hypersynchrony": hypnagogic_hypersynchrony,
    "14 and 6 Hz positive bursts": positive_bursts,
}
