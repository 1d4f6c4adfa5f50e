import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import interictal
from interictal import InterictalError, Recording
from interictal.bundle.shipped import shipped

pytestmark = pytest.mark.quick


def test_the_result_has_the_documented_keys(clean):
    values = json.loads(json.dumps(clean.to_dict()))
    assert values.keys() >= {"model", "method", "status", "reason", "score", "score_name"}
    assert (values["status"], values["reason"], values["category"]) == ("ok", None, None)
    assert len(values["details"]["variants"]) == 3
    assert len(values["details"]["channels"]) == 8
    assert "56 healthy" in values["details"]["trained_on"]


@pytest.mark.parametrize(("unit", "factor"), [("V", 1e-6), ("mV", 1e-3), ("µV", 1)])
def test_units_order_and_type_do_not_matter(model, eeg, clean, unit, factor):
    data = (eeg.uv[::-1] * factor).astype(np.float32)
    recording = Recording.from_array(data, 200, eeg.electrodes[::-1], unit=unit)
    assert model.score(recording, "all").score == pytest.approx(clean.score, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.zeros((9, 2)), 200, ["O1", "O2"]), "transpose"),
        ((np.zeros(9), 200, ["O1"]), "shape"),
        (([[1, 2], [3]], 200, ["O1", "O2"]), "same number"),
        (([["a"]], 200, ["O1"]), "real numbers"),
        ((np.zeros((1, 0)), 200, ["O1"]), "no samples"),
        ((np.zeros((1, 9)), float("nan"), ["O1"]), "sfreq"),
        ((np.zeros((1, 9)), 200, "O1"), "list of labels"),
        ((np.zeros((1, 9)), 200, ["O1"], "amps"), "uV, mV, V"),
    ],
)
def test_a_wrong_array_is_named(arguments, cause):
    with pytest.raises(InterictalError, match=cause):
        Recording.from_array(*arguments)


def test_a_low_rate_or_a_short_recording_is_refused(model, eeg):
    slow = model.score(Recording.from_array(eeg.uv, 64, eeg.electrodes))
    assert (slow.status, slow.score) == ("refused", None)
    assert "has 64 Hz" in slow.reason
    assert (
        "too short (29 s)"
        in model.score(Recording.from_array(eeg.uv[:, :5800], 200, eeg.electrodes)).reason
    )


@pytest.mark.parametrize("name", [name for name in shipped() if name.endswith(("1020", "core"))])
def test_nan_and_infinity_cost_their_windows_and_reach_no_result(name, ictal):
    loaded, uv = interictal.load_model(name), ictal.uv.copy()
    uv[:, 195 * 128 : 195 * 128 + 6] = np.nan, np.nan, np.nan, np.inf, -np.inf, 1e308
    recording = Recording.from_array(uv, 128, ictal.electrodes, annotations=ictal.annotations)
    if "seizure" in name:
        found = loaded.detect(recording)
        assert any(s.onset_s < 195 < s.onset_s + s.duration_s for s in found.unjudged)
    elif "screen" in name:
        found = loaded.screen(recording)
        assert 200 < found.seconds_judged < 240
    else:
        found = loaded.score(recording)
        spans = found.details["spans_used"]
        assert not any(s["onset_s"] < 195 < s["onset_s"] + s["duration_s"] for s in spans)
        nothing = Recording.from_array(np.full_like(uv, np.inf), 128, ictal.electrodes)
        assert "missing" in loaded.score(nothing).reason
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", ["alpha-normality-1020", "combined-core"])
def test_threads_can_share_a_model_and_a_file(name, eeg, ictal, tmp_path):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    recordings = [eeg.recording(), interictal.read(tmp_path / "a.edf")]
    loaded = interictal.load_model(name)
    with ThreadPoolExecutor(4) as pool:
        assert [*pool.map(loaded.score, recordings * 4)] == [*map(loaded.score, recordings)] * 4


def test_the_public_surface_resolves():
    assert all(callable(getattr(interictal, name)) for name in interictal.__all__)
