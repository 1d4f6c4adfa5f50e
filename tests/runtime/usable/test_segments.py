import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from interictal import Recording
from interictal.usable.eyes.entropy import has_entropy, sample_entropy
from interictal.usable.eyes.ranking import count_peaks
from interictal_training.simulation.eeg import Person, simulate

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("marks", "used"),
    [
        ([(7, 35, "EC")], [(7, 30)]),
        ([(5, None, "EC"), (20, None, "cough"), (48, 0, "EO")], [(5, 40)]),
        ([(0, 0, "EO"), (25, 0, "EC")], [(25, 30)]),
        ([(0, 0, "EC"), (31, 0, "eyes closed end")], [(0, 30)]),
        ([(0, 40, "EC"), (10, 40, "EC")], [(0, 50)]),
        ([(-5, 999, "EC"), (20, 15, "Photic")], [(0, 20), (35, 20)]),
        (
            [(0, 60, "EC"), (10, 0, "IPS start"), (15, 0, "EC"), (28, 0, "IPS end")],
            [(0, 10), (28, 30)],
        ),
        ([(0, 60, "EC"), (41, 0, "seizure")], [(0, 40)]),
        ([(0, 60, "EC"), (25, 0, "artifact")], [(0, 20), (26, 30)]),
        ([(0, 25, "BAD_move")], [(25, 30)]),
        ([(0, 25, "eyes open")], [(25, 30)]),
    ],
)
def test_annotations_decide_the_time_used(score_with, marks, used):
    assert [tuple(span.values()) for span in score_with(marks=marks).details["spans_used"]] == used


def test_all_ignores_annotations_and_warns(score_with, clean):
    result = score_with(marks=[(0, 30, "photic")], segments="all")
    assert result.score == clean.score
    assert "all windows" in result.warnings[0]


def test_a_result_says_which_marks_took_how_much_time(score_with):
    result = score_with(marks=[(0, 0, "EC"), (35, 10, "Iperventilazione")])
    assert [
        (entry["subject"], entry["seconds"], entry["marks"][0]["text"])
        for entry in result.details["time_taken_by_marks"]
    ] == [
        ("recovery from hyperventilation", 15, "Iperventilazione"),
        ("hyperventilation", 10, "Iperventilazione"),
    ]


def test_a_refusal_names_the_mark_at_fault(score_with):
    reason = score_with(marks=[(0, 0, "EC"), (3, 1, "artefact"), (12, 0, "Seizure")]).reason
    assert 'the mark "Seizure" at 12 s leaves out 48 s' in reason


def test_an_activation_without_an_end_warns(score_with):
    (warning,) = score_with(marks=[(0, 0, "EC"), (40, 0, "HV")]).warnings
    assert "has no end mark" in warning


def test_annotated_refuses_without_annotations(score_with):
    assert "no eyes-closed annotations" in score_with(marks=(), segments="annotated").reason


def test_too_little_annotated_time_is_refused(score_with):
    assert (
        "only 20 s fit in the eyes-closed annotations" in score_with(marks=[(0, 29, "EC")]).reason
    )


def test_a_recording_with_the_eyes_open_throughout_says_so(score_with):
    result = score_with(marks=[(0, 60, "eyes open")])
    assert result.details["segments"] == "eyes-open"
    assert "not comparable" in result.warnings[0]


@pytest.mark.parametrize("person", [{}, {"blinks_per_min": 0}, {"alpha_uv": 0}])
def test_alpha_or_blinks_alone_reveal_closed_eyes(model, person):
    eeg = simulate(2, 240, person=Person(eyes_open_s=((0, 100), (170, 240)), **person))
    details = model.score(eeg.recording(annotated=False)).details
    assert (details["segments"], details["windows_used"]) == ("detected", 6)
    assert all(100 <= s["onset_s"] <= 170 - s["duration_s"] for s in details["spans_used"])


def test_a_sine_wave_is_too_regular_to_be_chosen(model, eeg):
    sines = 30 * np.sin(2 * np.pi * 4.01 * np.arange(12_000) / 200 + np.arange(19)[:, None])
    assert "sample entropy" in model.score(Recording.from_array(sines, 200, eeg.electrodes)).reason


@given(st.integers(0, 2**32 - 1), st.integers(20, 200), st.sampled_from([0.3, 5.0]))
def test_sample_entropy_equals_a_plain_loop(seed, n, grain):
    x = np.round(np.random.default_rng(seed).normal(size=n).cumsum() / grain)
    radius = 0.2 * x.std(ddof=1)

    def matches(length):
        runs = np.array([x[i : i + length] for i in range(n - 2)])
        return sum((np.abs(runs - run).max(axis=1) <= radius).sum() - 1 for run in runs)

    expected = -math.log(matches(3) / matches(2)) if matches(3) else math.inf
    assert sample_entropy(x) == pytest.approx(expected)


@given(st.integers(0, 2**32 - 1), st.floats(0.5, 6))
def test_counted_peaks_are_scipys_prominent_ones(seed, height):
    x = np.random.default_rng(seed).normal(size=80).cumsum()
    assert count_peaks(x.tolist(), height) == len(find_peaks(x, prominence=height)[0])


@given(st.integers(0, 2**32 - 1), st.floats(0, 0.5), st.sampled_from([1280, 2560]))
def test_the_quick_test_of_entropy_gives_the_exact_ones_answer(seed, noise, n):
    rng = np.random.default_rng(seed)
    x = np.sin(np.arange(n) * rng.uniform(0.02, 0.3)) + noise * rng.normal(size=n)
    assert has_entropy(x, 0.4) == (sample_entropy(x) >= 0.4)
    assert not has_entropy(np.full(n, 7), 0.4)
