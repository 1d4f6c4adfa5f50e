"""The viewer's numbers, against closed forms."""

import numpy as np
import pytest

from interictal import Recording
from interictal.recording import Run
from interictal.recording.electrodes import TEN_TWENTY
from interictal_clinic.traces.page import View, page, spikes, voltage_map

pytestmark = pytest.mark.quick


def sine_at(electrode, hz, sfreq=200):
    uv = np.full((19, 60 * sfreq), 5000.0)
    uv[TEN_TWENTY.index(electrode)] += 50 * np.sin(2 * np.pi * hz * np.arange(60 * sfreq) / sfreq)
    return Recording.from_array(uv, sfreq, TEN_TWENTY)


def rows(recording, bad=(), **view):
    drawn = page(recording, View(**{"start_s": 20} | view), bad)["rows"]
    return {row["label"]: np.array(row["uv"], dtype=float) for row in drawn}


def test_each_montage_has_its_signs_and_the_page_its_time():
    recording = sine_at("T7", 7.03)
    wave = 50 * np.sin(2 * np.pi * 7.03 * (20 + np.arange(2000) / 200))
    np.testing.assert_allclose(rows(recording)["F7-T7"], -wave, atol=0.15)
    np.testing.assert_allclose(rows(recording)["T7-P7"], wave, atol=0.15)
    np.testing.assert_allclose(rows(recording, montage="recorded")["T7"], wave, atol=0.15)
    np.testing.assert_allclose(rows(recording, montage="average")["O2-avg"], -wave / 19, atol=0.15)
    assert abs(rows(recording, ["T7"], montage="average")["O2-avg"]).max() == 0


@pytest.mark.parametrize(
    ("hz", "view", "gain"),
    [
        (1, {}, 0.707),
        (35, {"low_pass_hz": 35}, 0.707),
        (50, {"notch_hz": 50}, 0),
        (50, {"notch_hz": 60, "low_pass_hz": 0}, 1),
    ],
)
@pytest.mark.parametrize("sfreq", [200, 2048])
def test_the_filters_have_the_gains_that_they_name(hz, view, gain, sfreq):
    drawn = rows(sine_at("T7", hz, sfreq), **view)["T7-P7"]
    assert drawn.std() * np.sqrt(2) / 50 == pytest.approx(gain, abs=0.01)


def test_gaps_missing_samples_and_the_end_are_blank():
    whole = sine_at("T7", 5)
    whole.source.data[TEN_TWENTY.index("O1"), 21 * 200 : 21 * 200 + 5] = np.nan
    gapped = Recording(whole.source, whole.channels, [Run(0, 24, 0), Run(26, 2, 24)])
    drawn = rows(gapped)
    assert np.flatnonzero(np.isfinite(drawn["F7-T7"])).tolist() == [*range(800), *range(1200, 1600)]
    assert np.isnan(drawn["P7-O1"][200])


def test_the_other_montages_and_the_names_that_the_file_has():
    whole = sine_at("T7", 7.03)
    labels = [{"T7": "T3", "Fz": "A1", "Pz": "A2"}.get(name, name) for name in TEN_TWENTY]
    recording = Recording.from_array(whole.source.data, 200, labels)
    wave = 50 * np.sin(2 * np.pi * 7.03 * (20 + np.arange(2000) / 200))
    for montage, label, sign in (
        ("transverse", "A1-T3", -1),
        ("transverse", "T3-C3", 1),
        ("ears", "T3-A1", 1),
        ("ears", "T8-A2", 0),
        ("vertex", "T3-Cz", 1),
        ("own", "O2-T3", -1),
    ):
        drawn = rows(recording, montage=montage, pairs=("o2-t3", "", "Oz-O1"))
        np.testing.assert_allclose(drawn[label], sign * wave, atol=0.15)
    assert list(drawn) == ["O2-T3"]
    assert page(whole, View(montage="ears"), ())["montage"] == "recorded"


def test_a_long_page_is_thinned_without_aliasing():
    slow, fast = (rows(sine_at("T7", hz, 512), start_s=0, page_s=60)["T7-P7"] for hz in (10, 118))
    assert (len(slow), slow.std() * np.sqrt(2)) == (7680, pytest.approx(50, abs=0.5))
    assert fast[128:-128].std() < 0.1


def test_the_map_and_the_spikes_have_the_voltage_of_their_instant():
    recording, peaks_s = sine_at("T7", 5), [20.05, 30.15]
    expected = 50 * (np.array(TEN_TWENTY) == "T7") - 50 / 19
    mapped = voltage_map(recording, View(start_s=peaks_s[0]), ())
    np.testing.assert_allclose(mapped["uv"], expected, atol=0.2)
    assert mapped["places"][TEN_TWENTY.index("T7")] == (-1, 0)
    group = spikes(recording, View(), (), peaks_s)
    row = [row["label"] for row in group["rows"]].index("T7-P7")
    for member, sign in zip(group["members"], (1, -1), strict=True):
        np.testing.assert_allclose(member["map"], sign * expected, atol=0.2)
        assert member["rows"][row][group["peak_at"]] == pytest.approx(50 * sign, abs=0.2)
