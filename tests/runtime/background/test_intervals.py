import numpy as np
import pytest
from scipy import stats

from interictal.background.interval import intervals
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.quick


def of_mean(x, share=False):
    x = np.asarray(x)[:, None]
    return intervals(lambda kept: kept.mean(axis=0), x, x.mean(axis=0), np.array([share]))[0]


@pytest.mark.parametrize("count", range(2, 11))
def test_for_a_mean_it_is_students_interval(count):
    x = np.random.default_rng(count).normal(size=count)
    expected = stats.t.interval(0.95, count - 1, x.mean(), stats.sem(x))
    assert of_mean(x) == pytest.approx(expected, abs=2e-3)


def test_it_covers_the_truth_although_neighbouring_windows_are_alike():
    noise = np.random.default_rng(0).normal(size=(600, 122))
    ends = np.array([of_mean(np.convolve(x, np.ones(3), "valid")) for x in noise])
    assert ((ends[:, 0] < 0) & (ends[:, 1] > 0)).mean() == pytest.approx(0.95, abs=0.03)


def test_a_share_stays_between_0_and_1_and_one_window_has_no_interval():
    low, high = of_mean([0.01, 0.02, 0.9], share=True)
    assert 0 < low < 0.31 < high < 1
    assert np.isnan(of_mean([0.5])).all()


def test_more_eeg_narrows_a_scores_interval(model, monkeypatch):
    monkeypatch.delitem(model._bundle.tables, "interval_floors")
    people = (simulate(0, seconds, person=Person(alpha_uv=8)) for seconds in (40, 400))
    short, long = (model.score(eeg.recording()) for eeg in people)
    assert long.interval[0] < long.score < long.interval[1]
    assert np.ptp(long.interval) < np.ptp(short.interval)
    assert long.to_dict()["interval"] == long.details["variants"]["all"]["interval"]
