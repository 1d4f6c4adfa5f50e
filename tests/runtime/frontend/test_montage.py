from itertools import pairwise

import numpy as np
import pytest

from interictal import Recording
from interictal.frontend.coefficients import design
from interictal.frontend.montage import derive_montage
from interictal.frontend.settings import SignalSettings
from interictal.recording.electrodes import Wiring
from interictal.recording.spans import ALL_TIME
from interictal.usable.quality.faults import Fault
from interictal.usable.settings import QualitySettings
from interictal.usable.windows import WindowCutter

pytestmark = pytest.mark.quick

CHAINS = ["Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fp2 F8 T8 P8 O2", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"]
BANANA = [pair for chain in map(str.split, CHAINS) for pair in pairwise(chain)]


def bipolar(eeg, pairs):
    rows = dict(zip(eeg.electrodes, eeg.uv, strict=True))
    return np.array([rows[a] - rows[b] for a, b in pairs]), [f"{a}-{b}".upper() for a, b in pairs]


@pytest.mark.parametrize(
    ("label", "electrode"),
    [
        *[(label, "Fp1") for label in ("EEG Fp1-LE", "FP1", "Fp1.", "EEG FP1-REF", "Fp1-Avg")],
        *[(label, "Fp1") for label in ("Fp1-A1", "EEG.Fp1", " fp1 ", "EEG Fp1-Ref-1", "Fp1:G2")],
        ("O1..", "O1"),
        ("T3", "T7"),
        ("EEG T6-REF", "P8"),
        *[(label, None) for label in ("Fp1-F7", "Fp1 - F7", "FP1_F7", "EEG Fpz-Cz", "Fp1-T3-0")],
        *[(label, None) for label in ("-", "", "ECG", "ECG1-ECG2", "POL T3", "CQ_AF3", "EOG Fp1")],
        *[(label, None) for label in ("SpO2", "CO2", "EEG Channel-1", "O1-CSD", "Fp1F7")],
    ],
)
def test_electrodes_are_found_by_name(label, electrode):
    assert Wiring([label]).electrode(0) == electrode


def test_numbered_sockets_are_not_electrodes():
    assert Wiring([f"{bank}{n}" for bank in "ABCDEF" for n in range(1, 33)]).electrodes == ()


@pytest.mark.parametrize("form", ["EEG {}-REF", "{}-Avg", "EEG {}-CPz", "{}..", "{}-M1"])
def test_any_common_reference_gives_the_same_result(score_with, eeg, clean, form):
    reference = 40 * np.sin(np.arange(eeg.uv.shape[1]) / 3)
    result = score_with(eeg.uv - reference, [form.format(name) for name in eeg.electrodes])
    assert result.score == pytest.approx(clean.score, abs=1e-4)
    assert result.warnings == ()


def test_the_reference_may_be_an_electrode_that_the_model_needs(score_with, eeg, clean):
    pairs = [(name, "C3") for name in eeg.electrodes if name != "C3"]
    assert score_with(*bipolar(eeg, pairs)).score == pytest.approx(clean.score, abs=1e-4)


@pytest.mark.parametrize("marks", [None, ()])
def test_the_double_banana_gives_the_referential_result(score_with, eeg, marks):
    result, expected = score_with(*bipolar(eeg, BANANA), marks), score_with(marks=marks)
    assert result.score == pytest.approx(expected.score, abs=1e-4)
    assert any("bipolar" in warning for warning in result.warnings)


def test_chains_that_do_not_meet_are_refused(score_with, eeg):
    result = score_with(
        *bipolar(eeg, [p for p in BANANA if p not in [("Fp1", "F7"), ("P7", "O1")]])
    )
    assert result.status == "refused"
    assert "F7-F3, T7-C3 and P7-P3" in result.reason
    assert "bipolar" in result.reason


def two_ears(eeg):
    ears = np.random.default_rng(0).normal(0, 20, (2, eeg.uv.shape[1]))
    sides = [int(name[-1] in "2468") for name in eeg.electrodes]
    labels = [f"{name}-A{1 + side}" for name, side in zip(eeg.electrodes, sides, strict=True)]
    return eeg.uv - ears[sides], labels, ears


def test_two_references_cancel_within_each_side_and_are_reported(score_with, eeg, clean):
    result = score_with(*two_ears(eeg)[:2])
    assert result.score == pytest.approx(clean.score, abs=1e-4)
    assert "different references (A1, A2)" in result.warnings[0]


def test_a_pair_across_two_references_needs_the_channel_that_links_them(eeg):
    uv, labels, ears = two_ears(eeg)
    across = SignalSettings(channels=("O1-O2",))
    with pytest.raises(ValueError, match="no shared reference"):
        derive_montage(Wiring(labels), across)
    montage = derive_montage(Wiring([*labels, "A1-A2"]), across)
    derived = montage.weights @ np.vstack([uv, ears[0] - ears[1]])[list(montage.sources)]
    np.testing.assert_allclose(derived, bipolar(eeg, [("O1", "O2")])[0], atol=1e-9)


def test_a_repeated_label_uses_the_first_and_says_so(score_with, eeg, clean):
    result = score_with(np.vstack([eeg.uv, eeg.uv[0]]), [*eeg.electrodes, "O1"])
    assert result.score == clean.score
    assert "O1 is a duplicate" in result.warnings[0]


def averaged(uv, electrodes):
    signal = SignalSettings(channels=electrodes, reference=electrodes)
    recording = Recording.from_array(uv, 200, electrodes)
    montage = derive_montage(recording.wiring, signal)
    cutter = WindowCutter(
        signal, QualitySettings(), design(128, (1.0, 45.0)), montage, recording.channels
    )
    batches = list(cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME)))
    return np.concatenate([b.counts for b in batches]), np.concatenate([b.faults for b in batches])


@pytest.mark.parametrize(("noise_uv", "fault"), [(0, Fault.flat), (3000, Fault.huge)])
def test_a_dead_electrode_does_not_spread_through_an_average_reference(eeg, noise_uv, fault):
    uv = eeg.uv.copy()
    uv[-1] = np.random.default_rng(0).normal(0, noise_uv, uv.shape[1])
    counts, faults = averaged(uv, eeg.electrodes)
    np.testing.assert_array_equal(counts[:, :-1], averaged(uv[:-1], eeg.electrodes[:-1])[0])
    assert np.abs(counts[:, :-1].mean(axis=1)).max() <= 0.5
    assert (faults[:, -1] & fault).all()
    assert not faults[:, :-1].any()
