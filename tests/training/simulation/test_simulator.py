import numpy as np
import pytest
from scipy.signal import welch

from interictal.recording.electrodes import TEN_TWENTY
from interictal_training.simulation.eeg import Person, Rhythm, simulate

pytestmark = pytest.mark.quick

AT = TEN_TWENTY.index


def spectra(**person):
    return welch(simulate(0, 120, person=Person(**person)).uv, 128, nperseg=128)[1]


def test_a_seed_decides_the_samples():
    assert np.array_equal(simulate(1, 5).uv, simulate(1, 5).uv)
    assert not np.array_equal(simulate(1, 5).uv, simulate(2, 5).uv)


def test_the_background_falls_with_frequency():
    slope = np.polyfit(np.log(np.arange(2, 30)), np.log(spectra(alpha_uv=0)[0, 2:30]), 1)[0]
    assert -1.6 < slope < -1.0


def test_alpha_is_posterior():
    power = spectra()
    assert power[AT("O1")].argmax() == 10
    assert power[AT("O1"), 10] > 5 * power[AT("Fp1"), 10]


def test_neighbours_share_more_than_distant_electrodes():
    correlations = np.corrcoef(simulate(0, 60).uv)[AT("F3")]
    assert correlations[AT("Fz")] > 0.3 > abs(correlations[AT("P8")])


def test_a_planted_rhythm_is_strongest_under_its_electrode():
    assert spectra(rhythms=(Rhythm("T8", 22, 10),))[:, 22].argmax() == AT("T8")
