"""Frequencies, fields and peaks of waves that are known in closed form."""

import numpy as np
import pytest
from scipy import signal

from interictal.screen import measures

pytestmark = pytest.mark.quick

TIME_S = np.arange(1280) / 128
NOISE = np.random.default_rng(0).normal(0, 5, (16, 1280))
AT_T7 = np.array([[0, 0.4, 1, 0.4, *[0] * 12]]).T


def bells(times_s, width_s=0.02):
    return sum(np.exp(-0.5 * ((TIME_S - at_s) / width_s) ** 2) for at_s in times_s)


@pytest.mark.parametrize("hz", [0.6, 1.3, 2.9, 5.5, 14])
def test_a_rhythm_is_told_from_its_harmonics_and_from_alpha_on_both_sides(hz):
    alpha = 25 * np.sin(2 * np.pi * 10 * TIME_S) * np.tile([0, 0, 0, 0, 1, 0, 0, 0], 2)[:, None]
    uv = NOISE + alpha + 50 * AT_T7 * signal.sawtooth(2 * np.pi * hz * TIME_S)
    assert measures.rhythm_hz([uv], "left", (0.45, 25)) == pytest.approx(hz, abs=0.07)


@pytest.mark.parametrize("hz", [0.5, 1.0, 1.7, 2.4])
def test_the_rate_of_discharges_that_waver(hz):
    times_s = np.arange(0.3, 10, 1 / hz)
    times_s += np.random.default_rng(1).normal(0, 0.03 / hz, len(times_s))
    uv = NOISE - 80 * AT_T7 * bells(times_s)
    assert measures.discharge_hz([uv], "left") == pytest.approx(hz, rel=0.07)
    assert measures.places_in([measures.field_of([uv], "left", measures.DISCHARGE_HZ)]) == [2]


def test_a_spikes_peak_is_on_its_own_side():
    uv = NOISE - 80 * AT_T7 * bells([0.5]) - 200 * np.roll(AT_T7, 8) * bells([0.35])
    peak, field = measures.spike_peak(uv[:, :128], "left", slice(32, 96))
    assert (peak, field.argmax()) == (64, 2)
