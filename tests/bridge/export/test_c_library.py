"""The C library, built with the sanitizers, against the Python runtime."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.signal.windows import dpss

import interictal
import quality_vectors
from firmware import MISSING, Firmware, figures
from interictal import Recording
from interictal.recording import Run
from interictal.recording.bridging import most_bridged
from interictal_bridge.export import alpha, expectation
from interictal_bridge.export.front_end import FrontEndTables
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.xdist_group("firmware")


def agree(found, result, tolerance=2e-4):
    assert ("score" in found) == (result.status == "ok")
    if result.status == "ok":
        details = result.details
        dead = sum(1 << i for i, live in enumerate(details["channels"].values()) if not live)
        assert found["dead_channels"] == dead
        assert found["windows_used"] == details["windows_used"]
        assert found["windows_rejected"] == details["windows_rejected"]
        assert found["score"] == pytest.approx(result.score, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "sfreq", "labels"),
    [
        ("alpha-normality-1020", 250, None),
        ("alpha-normality-1020", 100, "F3-F7,F8-F4,T3-C3,ECG,T4-C4,T5-P3,T6-P4,O1-P3,O2-P4"),
        ("alpha-normality-epoc", 199.75, None),
        ("network-dynamics-1020", 1000, None),
        ("coherence-seizure-1020", 128, None),
    ],
)
def test_the_front_end_gives_the_same_bits(tmp_path, name, sfreq, labels):
    built = Firmware.of(tmp_path, name, sfreq, labels and labels.split(","))
    assert "passed" in built.run()
    inputs, rng = built.exported.inputs, np.random.default_rng(0)
    tables = FrontEndTables(interictal.load_model(name)._bundle, sfreq, inputs)
    shape = len(inputs), round(12.3 * sfreq)
    squares = np.sign(np.sin(np.outer(rng.uniform(0.05, 1, len(inputs)), np.arange(shape[1]))))
    holed = rng.normal(2e5, 50, shape)
    too_long_to_bridge = most_bridged(sfreq) + 1
    lost = (rng.random(shape) < 0.01).repeat(too_long_to_bridge, axis=1)
    holed[lost[:, : shape[1]]] = np.nan
    for uv in (holed, squares * 1e9, rng.uniform(-4e6, 4e6, shape), holed[:, :9]):
        expected = expectation.channels(tables, Recording.from_array(uv, sfreq, inputs))
        found = np.frombuffer(built.output("filter", uv), "<i4").reshape(-1, len(expected))
        np.testing.assert_array_equal(found.T, expected)
    if name.startswith("alpha"):
        uv = rng.normal(0, 8, (len(inputs), 3)) @ rng.normal(size=(3, round(61 * sfreq)))
        uv += rng.normal(0, 3, uv.shape)
        result = interictal.load_model(name).score(Recording.from_array(uv, sfreq, inputs), "all")
        assert result.seconds_used == 60
        agree(built.score(uv), result)


def test_every_healthy_recording_scores_as_in_onnx(tmp_path, data, model):
    files, builds, worst = sorted((data / "healthy-1020").glob("*.edf")), {}, 0
    assert len(files) == 61
    compared = 0
    for path in files:
        recording = interictal.read(path)
        sfreq, labels = recording.channels[0].sfreq, [c.label for c in recording.channels]
        if (key := (sfreq, *labels)) not in builds:
            builds[key] = Firmware.of(
                tmp_path / str(len(builds)), model.name, sfreq, labels, ["-O3"]
            )
        uv = recording.read_uv(range(len(labels)), 0, round(recording.duration_s * sfreq))
        found, result = builds[key].score(uv), model.score(recording)
        if any("isolated" in warning for warning in result.warnings):
            continue  # that takes a survey of the whole recording, which C has no room for
        compared += 1
        agree(found, result)
        if result.status == "ok":
            assert abs(found["percentile"] - result.percentile) < 2.5
            worst = max(worst, abs(found["score"] - result.score))
    print("largest difference", worst, "of", compared)
    assert compared >= 55
    bundle = model._bundle
    expected = expectation.channels(FrontEndTables(bundle, sfreq, labels), recording)
    assert builds[key].output("filter", uv) == expected.T.astype("<i4").tobytes()


def test_the_reference_vectors_cost_the_same_windows(firmware, model):
    inputs = firmware.exported.inputs
    for uv in quality_vectors.vectors(inputs, 250):
        result = model.score(Recording.from_array(uv, 250, inputs), "all")
        if not any("does not follow" in warning for warning in result.warnings):
            agree(firmware.score(uv), result)


@pytest.mark.parametrize("at", [4217, 4218, 4219, 4220, 5778, 5779, 5780, 5781])
def test_a_missing_sample_reaches_as_far_as_the_filters(firmware, model, at):
    uv = simulate(2, 61, 250, firmware.exported.inputs).uv
    first = at - 5 if at < 5000 else at  # six are lost, since fewer would be bridged
    uv[0, first : first + 6] = np.nan
    result = model.score(Recording.from_array(uv, 250, firmware.exported.inputs), "all")
    assert result.details["windows_rejected"] == (2 if 4219 <= at <= 5780 else 1)
    agree(firmware.score(uv), result)


@pytest.mark.parametrize("value", [0.0, 1e9, np.nan])
def test_what_is_not_eeg_is_refused(firmware, value):
    found = firmware.score(np.full((14, 250 * 41), value))
    assert "score" not in found
    assert (found["windows_used"], found["windows_rejected"]) == (0, 4)
    assert "score" not in firmware.score(np.empty((14, 0)))


def test_no_window_spans_a_gap(firmware, model):
    uv = simulate(3, 60, 250, firmware.exported.inputs, Person(alpha_uv=8)).uv
    uv[::2, 6250:] += 5000
    whole = Recording.from_array(uv, 250, firmware.exported.inputs)
    runs = [Run(0, 25, 0), Run(30, 35, 25)]
    result = model.score(Recording(whole.source, whole.channels, runs), "all")
    found = figures(firmware.run("gap", 6250, uv=uv, name="probe"))
    assert found["windows_used"] == found["completed"] == result.details["windows_used"] == 5
    assert found["score"] / 65536 == pytest.approx(result.score, abs=2e-4)
    assert not found["small"]


def test_a_score_covers_the_latest_twenty_minutes(firmware, model):
    inputs = firmware.exported.inputs
    late = np.tile(simulate(4, 100, 250, inputs, Person(alpha_uv=8)).uv, 12)
    early = np.tile(simulate(5, 100, 250, inputs, Person(alpha_uv=0)).uv, 2)
    found = firmware.score(np.hstack([early, late]))
    agree(found, model.score(Recording.from_array(late, 250, inputs), "all"), 1e-3)


def test_the_tapers_are_scipys():
    np.testing.assert_allclose(abs(alpha.slepian(640, 3, 5)), abs(dpss(640, 3, 5)), atol=1e-9)


def test_ads1299_frames_give_counts_and_lead_off(firmware):
    gains, rng = [1, 2, 4, 6, 8, 12, 24, 24], np.random.default_rng(0)
    frames = rng.integers(256, size=(300, 27), dtype=np.uint8)
    frames[:200, :3] = 0xC0, 0, 9
    frames[0, 3:], frames[1, 3:] = [0x7F, 0xFF, 0xFF] * 8, [0x80, 0, 0] * 8
    frames[2, :3] = 0xC0, 0x18, 0x05  # channel 1 positive, channel 8 negative, GPIO 5
    (firmware.folder / "in").write_bytes(frames.tobytes())
    lines = firmware.run("ads1299", 4500, *gains, name="probe").split("\n")
    assert lines[0].split()[-1] == str(187_500 * 256)
    assert lines[2].split()[:4] == ["1", "128", "5", str(MISSING)]
    for frame, line in zip(map(bytes, frames), lines, strict=False):
        bits = f"{int.from_bytes(frame[:3]):024b}"
        expected = [int(bits[a:b], 2) for a, b in ((4, 12), (12, 20), (20, 24))]
        for i, gain in enumerate(gains):
            steps = int.from_bytes(frame[3 + 3 * i : 6 + 3 * i], signed=True)
            count = math.floor(
                Fraction(steps * 4_500_000 * 256, gain * (2**23 - 1)) + Fraction(1, 2)
            )
            off = "1" in (bits[11 - i], bits[19 - i])
            expected.append(MISSING if off else max(1 - 2**29, min(count, 2**29 - 1)))
        assert list(map(int, line.split())) == (expected if bits[:4] == "1100" else [])
    for wrong in ([4500, 3, *gains[1:]], [4500, 0, *gains[1:]], [6000, *gains]):
        assert not firmware.run("ads1299", *wrong, name="probe").strip()
