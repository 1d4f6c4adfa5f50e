import numpy as np
import pytest

from interictal import Recording
from interictal.usable.eyes.blinks import blink_rate, find_peaks
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(("per_min", "duration_s"), [(10, 180), (25, 180), (20, 700)])
def test_planted_blinks_are_counted(per_min, duration_s):
    person = Person(eyes_open_s=((0, duration_s),), blinks_per_min=per_min, blink_uv=250)
    eeg = simulate(4, duration_s, electrodes=["Fp1", "Fp2", "C3", "C4"], person=person)
    rate = blink_rate(eeg.recording())
    assert rate.reliable
    assert rate.kept == pytest.approx(len(eeg.blinks_s), rel=0.1)
    assert rate.potential > rate.good >= len(eeg.blinks_s)
    assert rate.good_per_min == pytest.approx(60 * rate.good / duration_s, abs=0.01)


def test_eeg_without_blinks_is_not_called_reliable():
    assert not blink_rate(simulate(4, 180).recording()).reliable


def test_short_runs_and_runs_that_crowd_each_other_are_not_blinks():
    x = np.tile([0.0, 1.0, -1.0], 1000)
    for start, length in [(100, 12), (400, 4), (700, 12), (715, 12), (2000, 12)]:
        x[start : start + length] = 9
    assert find_peaks(x, 100) == [100, 2000]


def test_without_frontal_electrodes_there_is_no_rate():
    assert blink_rate(Recording.from_array(np.ones((2, 999)), 100, ["O1", "O2"])) is None
