"""Every part of a recording has a state, and slow is not asleep."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import interictal
from interictal.recording.electrodes import TEN_TWENTY
from interictal.recording.positions import position
from interictal.recording.review import Review, ReviewedSpan
from interictal.recording.source import Run
from interictal.screen.states import seconds_in
from interictal_training.simulation.transients import dipole_field, plant, spike_and_wave
from sleepers import CLOSED, SFREQ, coma, falling_asleep, joined, real_sleepers, sleep, waking

quick = pytest.mark.quick


@pytest.fixture(scope="module")
def screen():
    return interictal.load_model("screen-1020")


def state_at(screening, time_s):
    return next(s.state for s in screening.states if time_s < s.onset_s + s.duration_s)


def kinds(screening):
    return {finding.kind for finding in screening.findings}


@quick
@pytest.mark.parametrize("marks", [(), CLOSED])
def test_sleep_after_waking_is_found_and_is_no_slowing(screen, marks):
    screening = screen.screen(joined(waking(90), sleep(120), marks=marks))
    assert (state_at(screening, 40), state_at(screening, 150)) == ("eyes closed", "asleep")
    assert seconds_in(screening.states, "eyes closed") == pytest.approx(90, abs=15)
    assert screening.state == "awake with eyes closed, and at times drowsy or asleep"
    assert screening.status == "clear"


@quick
@pytest.mark.parametrize("marks", [(), CLOSED])
def test_only_spindles_tell_sleep_from_coma(screen, marks):
    asleep, ill = (screen.screen(joined(uv, marks=marks)) for uv in (sleep(90), coma(90)))
    assert (asleep.state, kinds(asleep), asleep.posterior_rhythm) == ("asleep", set(), None)
    assert "asleep" in asleep.notes[0]
    assert (ill.state, kinds(ill)) == ("unknown", {"slowing"})


def test_waking_in_the_same_recording_excuses_slow_time_without_spindles(screen):
    screening = screen.screen(joined(waking(60), coma(90)))
    assert (state_at(screening, 120), kinds(screening)) == ("asleep", set())


def test_the_gain_changes_no_state(screen):
    uv = np.hstack([waking(60), sleep(60)])
    assert screen.screen(joined(uv)).states == screen.screen(joined(2 * uv)).states


def test_time_with_blinks_and_little_alpha_is_not_taken_for_closed_eyes(screen):
    screening = screen.screen(joined(waking(180, eyes_open_s=((60, 120),)), marks=()))
    found = [state_at(screening, time_s) == "eyes closed" for time_s in (30, 90, 150)]
    assert found == [True, False, True]


def test_real_open_eyes_are_seldom_taken_for_closed_without_marks(screen, data):
    def share_called_closed(pattern):
        recordings = map(interictal.read, sorted(data.glob(f"healthy-1020/mum*-{pattern}.edf")))
        states = [screen.screen(one.changed(annotations=())).state for one in recordings]
        return np.mean(["eyes closed" in state for state in states])

    assert share_called_closed("open") <= 0.5
    assert share_called_closed("closed") >= 0.75


@quick
def test_marks_give_the_eyes_to_the_second(screen):
    marks = [(0, 0, "EC"), (23, 0, "EO"), (41, 0, "EC")]
    screening = screen.screen(joined(waking(63, eyes_open_s=((23, 41),)), marks=marks))
    assert screening.to_dict()["states"] == [
        {"onset_s": 0, "duration_s": 23, "state": "eyes closed"},
        {"onset_s": 23, "duration_s": 18, "state": "eyes open"},
        {"onset_s": 41, "duration_s": 22, "state": "eyes closed"},
    ]


def test_a_mark_of_sleep_holds_until_the_rhythm_is_back(screen):
    recording = joined(coma(60), waking(90), marks=[(0, 0, "asleep")])
    screening = screen.screen(recording)
    assert (state_at(screening, 20), state_at(screening, 120)) == ("asleep", "eyes closed")


def test_the_slowing_of_hyperventilation_is_no_sleep(screen):
    marks = [*CLOSED, (60, 90, "Hyperventilation")]
    screening = screen.screen(joined(waking(60), coma(90), marks=marks))
    assert (screening.state, kinds(screening)) == ("awake with eyes closed", set())


def test_a_reader_who_marks_closed_eyes_overrules_the_signal(screen):
    review = Review(spans=(ReviewedSpan("eyes closed", 10, 50),))
    screening = screen.screen(joined(sleep(90)).reviewed(review))
    assert (seconds_in(screening.states, "eyes closed"), kinds(screening)) == (50, {"slowing"})


def test_the_minutes_after_a_marked_seizure_are_neither_sleep_nor_background(screen):
    recording = joined(waking(40), coma(240), marks=[*CLOSED, (40, 20, "Seizure")])
    screening = screen.screen(recording)
    assert (state_at(screening, 200), screening.state) == ("unknown", "awake with eyes closed")
    assert "slowing" not in kinds(screening)


def test_discharges_are_counted_in_each_state(screen):
    uv, rng = np.hstack([waking(90), sleep(120)]), np.random.default_rng(1)
    field = 220 * dipole_field(TEN_TWENTY, "T7", rng)
    plant(uv, SFREQ, field, spike_and_wave(SFREQ, rng), np.array([20, 50, 130, 150, 170.0]))
    (finding,) = screen.screen(joined(uv)).findings
    assert finding.to_dict()["count_by_state"] == {"eyes closed": 2, "asleep": 3}
    assert finding.text.endswith("2 while awake and 3 in sleep")


@quick
@settings(max_examples=8)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(3, 27)), max_size=2), st.integers(12, 30))
def test_the_states_cover_all_that_was_recorded_and_no_gap(screen, pieces, last_s):
    runs, end_s, stored_s = [], 0, 0
    for gap_s, duration_s in (*pieces, (1, last_s)):
        runs.append(Run(end_s + gap_s * bool(runs), duration_s, stored_s))
        end_s, stored_s = runs[-1].end_s, stored_s + duration_s
    whole = joined(waking(stored_s))
    states = screen.screen(interictal.Recording(whole.source, whole.channels, runs)).states
    assert sum(span.duration_s for span in states) == pytest.approx(stored_s)
    assert all(a.onset_s + a.duration_s <= b.onset_s for a, b in pairwise(states))


def test_a_stream_does_not_take_sleep_for_slowing(screen):
    def findings(uv):
        stream = screen.stream(SFREQ, TEN_TWENTY)
        events = [*stream.push(uv), *stream.finish()]
        return [event.details["finding"] for event in events if event.kind == "finding"]

    assert (findings(sleep(90)), findings(coma(90))) == ([], ["slowing"])


def test_real_sleep_is_told_from_real_waking_and_from_critical_illness(screen, data):
    def asleep(pattern):
        paths = sorted(data.glob(pattern))
        return np.mean([screen.screen(interictal.read(path)).state == "asleep" for path in paths])

    assert asleep("sleep/*-N[23].edf") >= 0.85
    assert asleep("sleep/*-W.edf") == 0
    assert asleep("patterns/*[123].edf") <= 2 / 12


@pytest.mark.parametrize(
    ("asleep", "where", "expected"),
    [
        (True, ("Fp1", "Fp2", "F3", "F4"), set()),
        (False, ("Fp1", "Fp2", "F3", "F4"), {"rhythmic"}),
        (True, ("F7", "T7"), {"rhythmic"}),
    ],
    ids=["both sides in sleep", "both sides in waking", "one side in sleep"],
)
def test_only_rhythmic_delta_of_both_sides_is_normal_in_sleep(screen, asleep, where, expected):
    uv = np.hstack([waking(60), sleep(150) if asleep else waking(150, 3)])
    places = np.array([position(name) for name in TEN_TWENTY])
    field = sum(np.exp(-np.square(places - position(at)).sum(axis=1) / 0.3) for at in where)
    wave = np.hanning(20 * SFREQ) ** 0.2 * np.sin(2 * np.pi * 2 * np.arange(20 * SFREQ) / SFREQ)
    uv[:, 150 * SFREQ : 170 * SFREQ] += 130 * np.outer(field / field.max(), wave)
    screening = screen.screen(joined(uv))
    assert kinds(screening) == expected
    assert any("taken for deep sleep" in note for note in screening.notes) == (not expected)
    stream = screen.stream(SFREQ, TEN_TWENTY)
    told = [event for event in (*stream.push(uv), *stream.finish()) if event.kind == "finding"]
    assert {event.details["finding"] for event in told} == expected


def test_people_who_fall_asleep_get_no_slowing(screen, data):
    screenings = [screen.screen(falling_asleep(data, person)) for person in real_sleepers(data)]
    assert all("at times drowsy or asleep" in screening.state for screening in screenings)
    assert sum("slowing" in kinds(screening) for screening in screenings) <= 1
