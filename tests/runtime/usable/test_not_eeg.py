"""Signal that is not EEG, planted in simulated EEG: test waves, noise, odd electrodes and lines."""

import not_eeg
import numpy as np
import pytest
from scipy import signal

import interictal
from interictal import Recording
from interictal.recording.electrodes import BANANA
from interictal.recording.spans import ALL_TIME
from interictal.usable.inspection import inspect
from interictal.usable.survey import Survey, survey
from interictal_training.simulation.eeg import Person, Rhythm, simulate

TIME_S = np.arange(60 * 200) / 200
WAVES = {
    "square": 50 * signal.square(2 * np.pi * TIME_S),
    "square through a time constant": 50 * (-1) ** (TIME_S // 1) * np.exp(-(TIME_S % 1) / 0.3),
    "sine at 10 Hz": 50 * np.sin(2 * np.pi * 10 * TIME_S),
    "small slow sine": 10 * np.sin(2 * np.pi * 2 * TIME_S),
    "nothing, as in an impedance check": 0 * TIME_S,
}
quick = pytest.mark.quick


def coloured(seed, rows, shape):
    spectra = np.fft.rfft(np.random.default_rng(seed).standard_normal((rows, len(TIME_S))))
    noise = np.fft.irfft(spectra * shape(np.fft.rfftfreq(len(TIME_S), 1 / 200)))
    return noise / noise.std()


def surveyed(eeg, uv):
    return survey(Recording.from_array(uv, eeg.sfreq, eeg.electrodes), ALL_TIME)


@quick
@pytest.mark.parametrize("noise_uv", [0.5, 2])
@pytest.mark.parametrize("wave", WAVES)
def test_an_unmarked_test_signal_is_left_out(eeg, score_with, wave, noise_uv):
    rng, uv = np.random.default_rng(0), eeg.uv.copy()
    test_signal = rng.normal(1, 0.01, (19, 1)) * WAVES[wave] + rng.normal(0, noise_uv, uv.shape)
    uv[:, :3000] = test_signal[:, :3000]
    result, marked = score_with(uv), score_with(marks=[(20, 0, "EC")])
    assert result.details["spans_used"] == marked.details["spans_used"]
    assert result.score == pytest.approx(marked.score, abs=1e-6)


@quick
@pytest.mark.parametrize("reference", ["own", "average", "Cz", "banana"])
@pytest.mark.parametrize("exponent", [0, 0.5, 1])
def test_independent_noise_is_refused_in_any_montage(eeg, score_with, reference, exponent):
    uv, labels = 15 * coloured(1, 19, lambda hz: np.maximum(hz, 1) ** -exponent), None
    by_name = dict(zip(eeg.electrodes, uv, strict=True))
    if reference == "banana":
        labels = BANANA
        uv = np.array([by_name[a] - by_name[b] for a, b in (n.split("-") for n in BANANA)])
    elif reference != "own":
        uv = uv - (uv.mean(axis=0) if reference == "average" else by_name["Cz"])
    assert "lack the spatial structure of EEG" in score_with(uv, labels).reason


def test_a_calibration_is_no_baseline_for_the_detector():
    eeg, rng = simulate(3, 300), np.random.default_rng(0)
    wave = 50 * signal.square(2 * np.pi * np.arange(90 * 128) / 128)
    eeg.uv[:, : len(wave)] = wave + rng.normal(0, 0.5, (19, len(wave)))
    detection = interictal.load_model("coherence-seizure-1020").detect(eeg.recording())
    assert detection.events == ()
    assert detection.seconds_evaluated > 0


@quick
@pytest.mark.parametrize("seed", range(4))
def test_nothing_is_found_in_plain_eeg(seed):
    eeg = simulate(seed, 120, person=Person(alpha_uv=25, eyes_open_s=((0, 40),)))
    assert surveyed(eeg, eeg.uv) == Survey()


@quick
def test_electrodes_that_do_not_follow_their_neighbours_are_left_out(eeg, score_with):
    uv, rows = eeg.uv.copy(), [eeg.electrodes.index(name) for name in ("T8", "P8")]
    uv[rows] += 25 * coloured(2, 2, lambda hz: (hz > 0.5) & (hz < 5))
    result = score_with(uv)
    assert "T8-C4 (isolated) and P8-P4 (isolated)" in " ".join(result.warnings)
    inspection = inspect(Recording.from_array(uv, 200, eeg.electrodes), "")
    assert [row for row in range(19) if inspection.usable_share(row) == 0] == rows


@quick
def test_focal_slowing_has_a_field_and_is_no_fault():
    person = Person(rhythms=(Rhythm("T8", 2.5, 40, 1.0, spread=0.45),))
    eeg = simulate(5, 60, person=person)
    assert surveyed(eeg, eeg.uv).isolated == ()


@quick
def test_bridged_electrodes_are_named(eeg, score_with):
    uv, (c4, p4) = eeg.uv.copy(), map(eeg.electrodes.index, ("C4", "P4"))
    uv[p4] = uv[c4] + np.random.default_rng(0).normal(0, 0.3, uv.shape[1])
    assert "same signal: C4 with P4" in " ".join(score_with(uv).warnings)


@quick
@pytest.mark.parametrize("hz", [2.7, 5.2, 10.9, 16.7, 33.3, 50.0, 83.0])
def test_a_line_is_named_by_its_frequency(eeg, score_with, hz):
    gains = np.random.default_rng(0).normal(0, 12, (19, 1))
    uv = eeg.uv + gains * np.sqrt(2) * np.sin(2 * np.pi * hz * TIME_S)
    (line,) = surveyed(eeg, uv).lines
    assert line.hz == hz
    assert line.rms_uv == pytest.approx(np.median(np.abs(gains - gains.mean())), rel=0.15)
    result = score_with(uv, segments="all")
    if result.status == "ok":  # a large line at 33 Hz also counts as muscle
        assert f"{hz:.1f} Hz" in " ".join(result.warnings)
        assert result.details.get("interference_hz") == ([hz] if hz < 45 else None)


def test_the_lines_of_the_public_recordings_are_found(data):
    with_lines = set()
    for path in (data / "healthy-1020").glob("*.edf"):
        if survey(interictal.read(path), ALL_TIME).spoiling_hz:
            with_lines.add(path.name[:5])
    assert with_lines == {f"mum{number:02}" for number in (5, 6, 8, 13, 15, 19, 23, 26, 27, 28)}


def test_the_tests_cost_clean_recordings_few_windows(data, model):
    before_s, after_s = not_eeg.cost(data / "healthy-1020", model)
    assert 0.95 * before_s <= after_s <= before_s
