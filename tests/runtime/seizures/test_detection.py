from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import interictal
from edf_files import edf_bytes, signals_of
from interictal import InterictalError, Recording
from interictal.methods import find_method
from interictal.model import detect_with_trace
from interictal.seizures.alarms import Alarms
from interictal.seizures.baseline import ARTEFACT, BAD_BASELINE, JUDGED, RunningBaseline
from interictal.seizures.features import WindowFeatures
from interictal_training.simulation.eeg import simulate

pytestmark = pytest.mark.quick

PAPER = find_method("coherence-seizure").defaults
SMALL = replace(PAPER, signal=replace(PAPER.signal, channels=("F7-T7", "F8-T8", "Fz-Cz")))
NAME = "coherence-seizure-1020"


def changes_of(features, faulty=None, cuts=()):
    faulty = np.zeros((len(features), 3), bool) if faulty is None else faulty
    running = RunningBaseline(SMALL)
    pieces = zip(np.split(features, cuts), np.split(faulty, cuts), strict=True)
    found = [
        running.push(WindowFeatures(None, x, bad, np.zeros(len(x), bool)))
        for x, bad in pieces
        if len(x)
    ]
    return [np.concatenate(part) for part in zip(*found, strict=True)]


FEATURES = np.random.default_rng(0).uniform(0.1, 1, (260, 15)).astype("f4")


@settings(max_examples=20)
@given(st.lists(st.integers(0, 260), max_size=8))
def test_changes_are_from_the_median_of_two_minutes_that_ended_a_minute_ago(cuts):
    changes, states = changes_of(FEATURES, cuts=sorted(cuts))
    medians = np.array([np.median(FEATURES[i - 180 : i - 61], axis=0) for i in range(180, 260)])
    np.testing.assert_allclose(changes[180:], FEATURES[180:] / medians - 1, atol=1e-5)
    assert np.flatnonzero(states == JUDGED).tolist() == list(range(180, 260))


def test_the_rules_for_artefacts_and_bad_electrodes():
    faulty = np.zeros((260, 3), bool)
    faulty[:, 2] = faulty[:13, 0] = faulty[200, 1] = True
    changes, states = changes_of(FEATURES, faulty)
    assert states[[180, 181, 182, 200, 201]].tolist() == [BAD_BASELINE] * 2 + [
        JUDGED,
        ARTEFACT,
        JUDGED,
    ]
    assert changes[210].reshape(5, 3).any(axis=0).tolist() == [True, False, False]


def notices(left=(), right=(), second=None, both_sides="discard", cuts=()):
    margins = np.full((400, 2, 2), -1.0)
    margins[list(left), :, 0] = margins[list(right), :, 1] = 1
    if second is not None:
        margins[:, 1] = second
    alarms = Alarms(replace(PAPER, method=replace(PAPER.method, both_sides=both_sides)))
    pieces = zip(np.split(np.arange(400.0), cuts), np.split(margins, cuts), strict=True)
    found = [n for piece in pieces if len(piece[0]) for n in alarms.push(*piece)] + alarms.close(
        401
    )
    return [
        (n.kind[6:], n.known_s, n.seizure.onset_s, n.seizure.duration_s, n.seizure.side)
        for n in found
    ]


def test_four_of_ten_raise_an_alarm_that_is_announced_at_once():
    assert notices([10, 12, 14, 20]) == []
    start, end = notices([10, 12, 14, 19])
    assert start == ("start", 21, 10, 11, "left")
    assert end[2:] == (10, 11, "left")


def test_alarms_within_a_minute_merge():
    assert [n[2:4] for n in notices(right=[*range(4), *range(65, 69)]) if n[0] == "end"] == [
        (0, 70)
    ]
    assert [n[2:4] for n in notices(right=[*range(4), *range(66, 70)]) if n[0] == "end"] == [
        (0, 5),
        (66, 5),
    ]


def test_both_sides_and_both_detectors():
    assert notices(range(9), range(9)) == []
    assert [n[0] for n in notices(range(9), range(30, 39))] == ["start", "withdrawn"]
    assert notices(range(9), range(30, 39), both_sides="undetermined")[-1][2:] == (
        0,
        40,
        "undetermined",
    )
    assert notices(range(9), second=-1) == []


@given(
    st.sets(st.integers(0, 399), max_size=90),
    st.sets(st.integers(0, 399), max_size=40),
    st.lists(st.integers(0, 400)),
)
def test_alarms_do_not_follow_the_chunks(left, right, cuts):
    assert notices(left, right, cuts=sorted(cuts)) == notices(left, right)


@pytest.fixture(scope="module")
def detector():
    return interictal.load_model(NAME)


@settings(max_examples=4)
@given(st.lists(st.integers(0, 240 * 128), max_size=60))
def test_a_stream_in_any_chunks_gives_the_files_windows_and_events(detector, ictal, cuts):
    stream, recording = detector.stream(128, ictal.electrodes), ictal.recording()
    events = [e for chunk in np.split(ictal.uv, sorted(cuts), axis=1) for e in stream.push(chunk)]
    assert [e.details["known_s"] < 215 for e in events if e.kind == "alarm_start"] == [True]
    (end,) = (e for e in stream.finish() if e.kind == "alarm_end")
    (seizure,) = detector.detect(recording).events
    assert (end.onset_s, end.duration_s, end.details["side"]) == (
        seizure.onset_s,
        seizure.duration_s,
        seizure.side,
    )
    confidence = detect_with_trace(detector, recording).confidence[29:]
    live = [(e.details["left"], e.details["right"]) for e in events if e.kind == "score"]
    np.testing.assert_allclose(live, confidence[: len(live)], atol=2e-4)


def test_detect_prints_events_and_unjudged_time_and_writes_szcore(cli, ictal, tmp_path):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    (found,) = cli("detect", "a.edf", "--json", "--tsv", "a.tsv", cwd=tmp_path).objects
    assert (found["model"], found["seconds_evaluated"]) == (NAME, 211)
    assert found["unjudged"] == [{"onset_s": 0, "duration_s": 29, "reason": "no baseline yet"}]
    head, row = (line.split("\t") for line in (tmp_path / "a.tsv").read_text().splitlines())
    assert head == [
        "onset",
        "duration",
        "eventType",
        "confidence",
        "channels",
        "dateTime",
        "recordingDuration",
    ]
    assert (float(row[0]), row[2], row[6]) == (found["events"][0]["onset_s"], "sz", "240.00")
    assert "29 s (no baseline yet)" in cli("detect", tmp_path / "a.edf").out


def test_no_seizure_is_one_background_row(cli, tmp_path):
    (tmp_path / "a.edf").write_bytes(simulate(1, 200).edf())
    cli("detect", "a.edf", "--tsv", "a.tsv", cwd=tmp_path)
    assert (tmp_path / "a.tsv").read_text().splitlines()[1:] == [
        "0.00\t200.00\tbckg\tn/a\tn/a\tn/a\t200.00"
    ]


def test_a_recording_too_short_for_a_baseline_or_the_wrong_kind_of_model(cli, detector, model, eeg):
    with pytest.raises(InterictalError, match=r"30 s are its baseline.*too short \(39 s\)"):
        detector.detect(simulate(0, 39).recording())
    with pytest.raises(InterictalError, match="use score"):
        model.detect(eeg.recording())
    assert cli("score", "a.edf", "--model", NAME).code == 2
    with pytest.raises(InterictalError, match="no baseline that is clean"):
        detector.detect(Recording.from_array(np.zeros((19, 30_000)), 128, eeg.electrodes))


def test_a_gap_is_reported_and_never_bridged(cli, ictal, tmp_path):
    stamps = [*range(190), *range(200, 250)]
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(ictal), stamps=stamps, reserved="EDF+D"))
    (found,) = cli("detect", tmp_path / "a.edf", "--json").objects
    assert (len(found["events"]), found["seconds_evaluated"]) == (1, 211)  # it is not blinded
    lines = cli("stream", tmp_path / "a.edf").objects
    assert [(o["onset_s"], o["duration_s"]) for o in lines if o["kind"] == "gap"] == [(190, 10)]
    assert len({o["model"] for o in lines if o["kind"] == "score"}) >= 5
    assert not any(
        o["onset_s"] < 195 < o["onset_s"] + o["duration_s"] for o in lines if o["kind"] == "score"
    )
    assert {o["kind"] for o in lines} >= {"start", "score", "quality", "gap", "alarm_end", "end"}


def test_no_alarm_in_healthy_people(detector, data):
    found = [
        detector.detect(interictal.read(p)) for p in (data / "healthy-1020").glob("mum*closed.edf")
    ]
    assert (len(found), sum(len(one.events) for one in found)) == (18, 0)
