import numpy as np
import pytest

from interictal import Recording
from interictal.usable.inspection import inspect

pytestmark = pytest.mark.quick

O1, WINDOW_3 = 14, slice(6000, 8000)
TIMES = np.arange(2000) / 200


def flat(x):
    x[500:800] = x[500]


def clipped(x):
    np.clip(x, -12, 12, out=x)


def huge(x):
    x += 900 * np.sin(2 * np.pi * 3 * TIMES) * np.hanning(2000)


def pop(x):
    x[900:] += 250 * np.exp(-TIMES[:1100] / 0.3)


def muscle(x):
    x[200:-200] += np.diff(np.random.default_rng(0).normal(0, 50, 1601))


def missing(x):
    x[1000:1005] = np.nan  # too many to bridge


def spoiled(eeg, spoil):
    uv = eeg.uv.copy()
    spoil(uv[O1, WINDOW_3])
    return uv


def faults_shown(uv, eeg):
    channels = inspect(Recording.from_array(uv, 200, eeg.electrodes), "").to_dict()["channels"]
    return {c["label"]: c["quality"]["faults"] for c in channels if c["quality"]["faults"]}


def test_clean_eeg_has_no_faults(eeg):
    assert faults_shown(eeg.uv, eeg) == {}


@pytest.mark.parametrize("spoil", [flat, clipped, huge, pop, muscle, missing])
def test_a_fault_is_shown_in_its_channel_and_window_and_left_out(eeg, score_with, spoil):
    uv = spoiled(eeg, spoil)
    assert faults_shown(uv, eeg) == {"O1": {spoil.__name__: [{"onset_s": 30, "duration_s": 10}]}}
    result = score_with(uv)
    assert (result.seconds_used, result.details["rejected_for"]) == (50, {spoil.__name__: 1})


@pytest.mark.parametrize("hz", [50, 60])
def test_mains_is_shown_but_costs_no_data(eeg, score_with, clean, hz):
    uv = eeg.uv.copy()
    uv[O1] += 60 * np.sin(2 * np.pi * hz * np.arange(12_000) / 200)
    assert faults_shown(uv, eeg) == {"O1": {"mains": [{"onset_s": 0, "duration_s": 60}]}}
    result = score_with(uv)
    assert result.score == pytest.approx(clean.score, abs=1e-3)
    assert "mains" in result.warnings[0]


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e300])
def test_a_wild_sample_at_an_edge_spoils_the_neighbour_too(eeg, score_with, value):
    uv = eeg.uv.copy()
    uv[O1, 5990:5995] = value
    spans = score_with(uv).details["spans_used"]
    assert [tuple(span.values()) for span in spans] == [(0, 20), (40, 20)]


@pytest.mark.parametrize(("noise_uv", "fault"), [(0, "flat"), (0.4, "flat"), (2000, "huge")])
def test_one_dead_electrode_degrades_the_result_openly(eeg, score_with, clean, noise_uv, fault):
    uv = eeg.uv.copy()
    uv[eeg.electrodes.index("P3")] = np.random.default_rng(0).normal(0, noise_uv, 12_000)
    result = score_with(uv)
    assert f"P7-P3 ({fault}) and O1-P3 ({fault})" in result.warnings[0]
    assert result.seconds_used == 60
    assert (
        result.details["variants"]["frontotemporal"] == clean.details["variants"]["frontotemporal"]
    )
    assert result.details["channels"] == {**clean.details["channels"], "P7-P3": None, "O1-P3": None}


def test_too_many_dead_electrodes_are_refused(eeg, score_with):
    uv = eeg.uv.copy()
    uv[[12, 13]] = 0
    assert "6 flat; mostly in P7-P3, P8-P4, O1-P3 and O2-P4" in score_with(uv).reason


def test_identical_electrodes_are_flat(eeg, score_with):
    assert "6 flat" in score_with(np.tile(eeg.uv[0], (19, 1))).reason


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_a_wrong_unit_is_refused(eeg, score_with, factor):
    assert "is the unit right?" in score_with(eeg.uv * factor).reason
