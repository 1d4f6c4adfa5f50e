"""How often each background, pattern, variant and artefact is put into a page."""

import numpy as np

from interictal.recording.arrays import Floats
from interictal.screen.method import PAGE_S
from interictal_training.methods.screen.learning.labels import Labels
from interictal_training.simulation.waves import backgrounds, seizures, spikes
from interictal_training.simulation.waves.artefacts import ARTEFACTS
from interictal_training.simulation.waves.periodic import periodic_discharges
from interictal_training.simulation.waves.rhythmic_delta import rhythmic_delta
from interictal_training.simulation.waves.scene import Scene
from interictal_training.simulation.waves.spike_and_wave import spike_and_wave
from interictal_training.simulation.waves.variants import VARIANTS

MARGIN_S = 1  # of a scene, before and after its page

# The share of the pages that get each. The rest get nothing to find.
_SHARES = {
    "spikes": 0.25,
    "periodic": 0.16,
    "rhythmic": 0.13,
    "spike-and-wave": 0.09,
    "seizure": 0.07,
}
_SPIKES = (*[spikes.focal_spikes] * 7, *[spikes.generalised_spikes] * 2, spikes.polyspikes)
_SEIZURES = (*[seizures.evolving_rhythm] * 3, seizures.fast_onset, seizures.evolving_discharges)
_ARTEFACTS = [artefact for artefact, _ in ARTEFACTS.values()]
_COMMONNESS = np.array([commonness for _, commonness in ARTEFACTS.values()])


def change_and_plant(
    scene: Scene, uv: Floats, labels: Labels, is_free: bool
) -> tuple[Floats, Floats]:
    """The background, and what is added to it. A page that is not free gets only artefacts."""
    added = scene.silence()
    if is_free:
        kind = _one_kind(scene)
        uv = _background(scene, uv, is_ill=kind in ("periodic", "rhythmic"))
        scene.measure(uv)
        if scene.chance(0.2 if kind else 0.6):
            added += scene.one_of(list(VARIANTS.values()))(scene)
            if kind:
                scene.measure(uv + added)
        if kind == "spikes":
            added += _spikes(scene, labels)
        elif kind:
            added += _pattern(scene, labels, kind)
    for _ in range(scene.one_of((0, 0, 0, 1, 1, 2, 3) if is_free else (0, 0, 1))):
        chosen = scene.rng.choice(len(_ARTEFACTS), p=_COMMONNESS / _COMMONNESS.sum())
        added += _ARTEFACTS[chosen](scene)
    return uv, added


def _one_kind(scene: Scene) -> str | None:
    drawn = scene.between(0, 1)
    for kind, share in _SHARES.items():
        drawn -= share
        if drawn < 0:
            return kind
    return None


def _background(scene: Scene, uv: Floats, is_ill: bool) -> Floats:
    """Patterns are more common on a slow background, but each background occurs without them."""
    if scene.chance(0.1 if is_ill else 0.25):
        uv = backgrounds.asleep(scene, uv)
    elif scene.chance(0.4 if is_ill else 0.28):
        uv = backgrounds.encephalopathic(scene, uv)
    if scene.chance(0.15):
        uv = backgrounds.focally_slow(scene, uv)
    elif scene.chance(0.12):
        uv = backgrounds.frontally_slow(scene, uv)
    if scene.chance(0.1):
        uv = backgrounds.attenuated(scene, uv)
    if scene.chance(0.03):
        uv = backgrounds.discontinuous(scene, uv)
    return uv


def _spikes(scene: Scene, labels: Labels) -> Floats:
    uv = scene.silence()
    for _ in range(2 if scene.chance(0.12) else 1):  # at times from two foci
        planted = scene.one_of(_SPIKES)(scene, scene.scattered(scene.spanning(0.1, 0.45)))
        labels.add_spikes([peak_s - MARGIN_S for peak_s in planted.peaks_s], planted.side)
        uv += planted.uv
    return uv


def _pattern(scene: Scene, labels: Labels, kind: str) -> Floats:
    if kind == "seizure":
        family, duration_s = scene.one_of(_SEIZURES), scene.spanning(10, 40)
    elif kind == "spike-and-wave":
        family, duration_s = spike_and_wave, scene.spanning(1.0, 20)
    elif kind == "periodic":
        family, duration_s = periodic_discharges, scene.spanning(7, 40)
    else:
        family, duration_s = rhythmic_delta, scene.spanning(4, 50)
    least_shown_s = min(duration_s, 4)
    start_s = scene.between(least_shown_s - duration_s, PAGE_S - least_shown_s)
    planted = family(scene, MARGIN_S + start_s, MARGIN_S + start_s + duration_s)
    if kind == "spike-and-wave" or duration_s * planted.hz >= 5:
        labels.add_planted(kind, start_s, start_s + duration_s, planted.side, planted.hz)
    else:  # too few waves for a pattern, so either answer is right
        labels.add_doubtful(kind, start_s, start_s + duration_s)
    return planted.uv
