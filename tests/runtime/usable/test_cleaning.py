import sys
from dataclasses import replace

import mne
import numpy as np
import pytest

import interictal
from interictal import Recording
from interictal.frontend.montage import derive_montage
from interictal.frontend.settings import SignalSettings
from interictal.recording.positions import position
from interictal.usable.cleaning import ica, wake
from interictal.usable.settings import CleaningSettings


def with_cleaning(**cleaning):
    model = interictal.load_model("alpha-normality-1020")
    preprocessing = replace(model._bundle.preprocessing, cleaning=CleaningSettings(**cleaning))
    model._bundle = replace(model._bundle, preprocessing=preprocessing)
    return model


@pytest.fixture(scope="module")
def real(data):
    recording = interictal.read(data / "healthy-1020" / "mum01-closed.edf")
    return recording.read_uv(range(19), 0, 300 * 128), list(
        map(recording.wiring.electrode, range(19))
    )


@pytest.mark.parametrize("mode", ["eye-heart", "non-brain"])
def test_ica_takes_planted_blinks_out_of_real_eeg(real, mode):
    uv, names = real[0][:, : 120 * 128], real[1]
    lids = np.zeros(uv.shape[1])
    for start in range(200, len(lids) - 50, 397):
        lids[start : start + 45] = 250 * np.hanning(45)
    field = np.array([np.exp(-2 * (x**2 + (y - 1.15) ** 2)) for x, y in map(position, names)])
    recording = Recording.from_array(uv + np.outer(field, lids), 128, names)
    preprocessing = with_cleaning(ica=mode)._bundle.preprocessing
    preprocessing = replace(preprocessing, signal=SignalSettings(channels=("Fp1-C3", "O1-P3")))
    plain = derive_montage(recording.wiring, preprocessing.signal)
    cleaned, counts = ica.cleaned_montage(recording, plain, preprocessing)

    def through(montage, x):
        return montage.weights @ x[list(montage.sources)] / 2**montage.shift

    assert 0 < counts["removed"] < counts["components"] <= 18
    assert abs(through(cleaned, field)[0]) < 0.1 * through(plain, field)[0]
    assert np.corrcoef(through(cleaned, uv)[1], through(plain, uv)[1])[0, 1] > 0.9


def test_scoring_with_ica_is_repeatable_and_survives_a_dead_electrode(real, model):
    uv = real[0][:, : 60 * 128].copy()
    uv[real[1].index("O2")] = 0
    recording = Recording.from_array(uv, 128, real[1])
    first, second = (with_cleaning(ica="non-brain").score(recording, "all") for _ in range(2))
    assert first == second
    assert first.details["channels"]["O2-P4"] is None
    assert first.score != model.score(recording, "all").score


def test_staging_keeps_wake_and_drops_slow_wave_sleep(real):
    uv, names = real
    rng = np.random.default_rng(0)
    slow = mne.filter.filter_data(rng.normal(size=uv.shape), 128, 0.5, 2.5, verbose="error")
    quiet = mne.filter.filter_data(uv, 128, None, 6, h_trans_bandwidth=12, verbose="error")
    recording = Recording.from_array(np.hstack([uv, quiet + 45 * slow / slow.std()]), 128, names)
    spans = wake.wake_spans(recording, "C4")
    assert sum(min(stop, 300) - start for start, stop in spans if start < 300) >= 240
    assert all(stop <= 360 for _, stop in spans)
    used = with_cleaning(wake_only=True).score(recording, "all").details["spans_used"]
    assert used[-1]["onset_s"] + used[-1]["duration_s"] <= 360


@pytest.mark.parametrize("cleaning", [{"ica": "non-brain"}, {"wake_only": True}])
def test_without_the_extra_such_a_bundle_refuses(eeg, monkeypatch, cleaning):
    for name in ("yasa", "picard"):
        monkeypatch.setitem(sys.modules, name, None)
    model = with_cleaning(**cleaning)
    assert "interictal[clean]" in model.score(eeg.recording()).reason
    with pytest.raises(interictal.InterictalError, match="whole file"):
        model.stream(200, eeg.electrodes)
