"""The simulated waves have the field, the frequency and the side that they claim."""

import mne
import numpy as np
import pytest
from scipy import signal

from interictal.recording.electrodes import TEN_TWENTY
from interictal_training.simulation.eeg import simulate
from interictal_training.simulation.waves import backgrounds, head, seizures, spikes
from interictal_training.simulation.waves.artefacts import ARTEFACTS
from interictal_training.simulation.waves.periodic import periodic_discharges
from interictal_training.simulation.waves.rhythmic_delta import rhythmic_delta
from interictal_training.simulation.waves.scene import Focus, Scene
from interictal_training.simulation.waves.sleep import SLEEP_WAVES
from interictal_training.simulation.waves.spike_and_wave import spike_and_wave
from interictal_training.simulation.waves.variants import VARIANTS

BACKGROUND = simulate(0, 30).uv
NO_FINDING = VARIANTS | SLEEP_WAVES | {name: family for name, (family, _) in ARTEFACTS.items()}
SIDE_OF = np.array(
    [{"z": ""}.get(n[-1], "left" if n[-1] in "1357" else "right") for n in TEN_TWENTY]
)


def scene(seed):
    return Scene(np.random.default_rng(seed), TEN_TWENTY, 128, BACKGROUND)


def strongest(uv):
    return uv[uv.std(axis=1).argmax()]


@pytest.mark.parametrize("skull", head.SKULLS)
def test_the_lead_field_is_that_of_mnes_three_shells(skull):
    scalp = np.array([head.on_sphere(name) for name in TEN_TWENTY])
    outward = np.random.default_rng(0).normal(size=(6, 3))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    info = mne.create_info(list(TEN_TWENTY), 128, "eeg")
    places = dict(zip(TEN_TWENTY, 0.09 * scalp, strict=True))
    with mne.use_log_level("error"):
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        radii = (head.BRAIN_RADIUS, head.SKULL_RADIUS, 1)
        sphere = mne.make_sphere_model((0, 0, 0), 0.09, None, radii, (1, 1 / skull, 1))
        sources = mne.setup_volume_source_space(pos={"rr": 0.09 * 0.76 * outward, "nn": outward})
        forward = mne.make_forward_solution(info, None, sources, sphere, meg=False)
    expected = forward["sol"]["data"].reshape(19, 6, 3) * 4 * np.pi * 0.09**2
    computed = head.lead_field(scalp, outward, 0.76, skull)
    np.testing.assert_allclose(computed, expected, atol=0.02 * np.abs(expected).max())


@pytest.mark.quick
@pytest.mark.parametrize(("side", "under"), [("left", "T7"), ("right", "T8")])
def test_a_field_is_largest_over_its_focus(side, under):
    field = scene(0).field(Focus(side, (1, 0, 0), 0.25), tilt=0)
    assert TEN_TWENTY[field.argmax()] == under


@pytest.mark.parametrize("seed", range(12))
def test_a_focal_spike_peaks_when_and_where_it_says(seed):
    planted = spikes.focal_spikes(scene(seed), np.array([10.0]))
    uv = planted.uv - np.median(planted.uv, axis=0)
    left, right = (np.ptp(uv[side == SIDE_OF], axis=0).max() for side in ("left", "right"))
    assert (left > right) == (planted.side == "left")
    assert abs(np.abs(np.diff(uv, 2)).max(axis=0).argmax() / 128 - 10) < 0.1


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("family", [spike_and_wave, periodic_discharges, rhythmic_delta])
def test_a_pattern_keeps_to_its_time_and_its_rate(family, seed):
    planted = family(scene(seed), 3, 27)
    wave = strongest(planted.uv)
    assert not wave[: 2 * 128].any()
    assert not wave[29 * 128 :].any()
    if family is periodic_discharges:  # each discharge is a burst of brisk activity
        wave = np.abs(signal.hilbert(np.gradient(wave)))
    hz, power = signal.welch(wave[3 * 128 : 27 * 128], 128, nperseg=1024, nfft=8192)
    near = (hz > 0.55 * planted.hz) & (hz < 1.6 * planted.hz)
    assert hz[near][power[near].argmax()] == pytest.approx(planted.hz, rel=0.25)


@pytest.mark.parametrize("seed", range(8))
def test_a_fast_onset_slows_and_grows(seed):
    wave = strongest(seizures.fast_onset(scene(seed), 0, 30).uv)
    _, slow = signal.periodogram(wave[-640:], 128)
    hz, fast = signal.periodogram(wave[:640], 128)
    beta = (hz > 10) & (hz < 28)
    assert fast[beta].sum() / fast.sum() > slow[beta].sum() / slow.sum()
    assert wave[-640:].std() > wave[:640].std()


@pytest.mark.parametrize("name", NO_FINDING)
def test_every_variant_and_artefact_is_seeded_and_of_a_plausible_size(name):
    first, again, other = (NO_FINDING[name](scene(seed)) for seed in (1, 1, 2))
    assert first.shape == BACKGROUND.shape
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first, other)
    assert 2 < np.abs(first).max() < 10_000


@pytest.mark.parametrize(("name", "at", "sign"), [("POSTS", "O", 1), ("vertex waves", "Cz", -1)])
def test_waves_of_sleep_have_their_place_and_polarity(name, at, sign):
    uv = SLEEP_WAVES[name](scene(3))
    electrode, sample = np.unravel_index(np.abs(uv).argmax(), uv.shape)
    assert (TEN_TWENTY[electrode].startswith(at), np.sign(uv[electrode, sample])) == (True, sign)


@pytest.mark.parametrize("change", [backgrounds.asleep, backgrounds.encephalopathic])
def test_the_posterior_rhythm_goes_in_sleep_and_in_encephalopathy(change):
    def alpha_share(uv):
        hz, power = signal.welch(uv[TEN_TWENTY.index("O1")], 128)
        return power[(hz > 9) & (hz < 11.2)].sum() / power.sum()

    assert alpha_share(change(scene(0), BACKGROUND.copy())) < alpha_share(BACKGROUND) / 3
