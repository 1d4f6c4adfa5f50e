"""The viewer's numbers, against closed forms."""

import numpy as np
import pytest

from interictal import Recording
from interictal.recording import Run
from interictal.recording.electrodes import TEN_TWENTY
from interictal_clinic.review.overview import spectrograms
from interictal_clinic.traces.page import View, page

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


def test_the_spectrogram_shows_a_rhythm_on_its_side_at_its_frequency():
    sides = spectrograms(sine_at("T8", 6))
    assert (np.argmax(sides["right"][30]), np.max(sides["left"])) == (11, 0)
