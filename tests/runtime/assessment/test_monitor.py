"""The whole answer live: summaries, and findings that come, change and go."""

import live_against_file
import numpy as np
import pytest

import interictal
from edf_files import edf_bytes, signals_of, tal
from interictal import InterictalError
from interictal.recording.electrodes import TEN_TWENTY
from sleepers import SFREQ, coma, joined, sleep, waking


def followed(uv, chunks=7, age=None, mark=None):
    monitor = interictal.monitor(SFREQ, TEN_TWENTY, age=age)
    events = monitor.mark(mark) if mark else []
    for chunk in np.array_split(uv, chunks, axis=1):
        events += monitor.push(chunk)
    return events + monitor.finish()


def of_kind(events, *kinds):
    return [event for event in events if event.kind in kinds]


def standing(events):
    """What a program knows that has followed the findings."""
    findings = {}
    for event in of_kind(events, "finding", "finding_updated", "finding_withdrawn"):
        assert (event.kind == "finding") == (event.details["id"] not in findings)
        findings[event.details["id"]] = event.details["text"]
        if event.kind == "finding_withdrawn":
            del findings[event.details["id"]]
    return sorted(findings.values())


def test_a_summary_comes_each_minute_and_the_last_is_the_answer_of_the_file():
    uv = np.hstack([waking(100), sleep(70)])
    events = followed(uv, mark="Eyes closed")
    summaries, answer = of_kind(events, "summary"), interictal.assess(joined(uv)).to_dict()
    assert [event.duration_s for event in summaries] == [60, 120, 170]
    assert (events[-1], summaries[-1].details["screen"]) == (summaries[-1], answer["screen"])
    live, of_file = summaries[-1].details["overall"], answer["overall"]
    assert live["percentile"] == pytest.approx(of_file["percentile"], abs=4)
    assert live.keys() == of_file.keys()
    assert summaries == of_kind(followed(uv, chunks=171, mark="Eyes closed"), "summary")


def test_a_seizure_is_told_early_and_lengthened(evolving):
    events = followed(evolving.uv[:, 170 * SFREQ :])
    first, *updates = of_kind(events, "finding", "finding_updated", "finding_withdrawn")
    assert (first.details["finding"], first.model) == ("seizure", "screen-1020")
    assert first.duration_s < 20 < updates[-1].duration_s
    assert standing(events) == [f["text"] for f in events[-1].details["screen"]["findings"]]


def test_slowing_is_withdrawn_when_the_person_wakes():
    events = followed(np.hstack([coma(70), waking(70)]))
    told = of_kind(events, "finding", "finding_withdrawn")
    assert [(e.kind, e.details["finding"]) for e in told] == [
        ("finding", "slowing"),
        ("finding_withdrawn", "slowing"),
    ]
    assert standing(events) == events[-1].details["screen"]["findings"] == []


def test_a_blind_screen_says_so():
    events = followed(np.hstack([waking(30), np.zeros((19, 30 * SFREQ)), waking(30)]))
    said = [e.details for e in of_kind(events, "quality") if e.model == "screen-1020"]
    assert said == [
        {"state": "not judged", "reason": "no signal"},
        {"state": "judged", "reason": None},
    ]
    last = followed(np.full((19, 20 * SFREQ), np.nan))[-1].details
    assert (last["screen"]["status"], last["overall"]) == ("not judged", None)
    assert "lost samples" in last["screen"]["reason"]


def test_a_young_child_is_not_ranked():
    events = followed(waking(60), age=6)
    assert "a child of 6" in events[-1].details["not_ranked"]
    assert {e.result.percentile for e in of_kind(events, "score") if e.result} == {None}


def test_gaps_lost_samples_and_marks_are_as_in_a_file():
    uv, monitor = waking(90), interictal.monitor(SFREQ, TEN_TWENTY)
    events = monitor.push(uv[:, :3000]) + monitor.gap(2 / SFREQ) + monitor.push(uv[:, 3002:5120])
    events += monitor.gap(10) + monitor.mark("Seizure", duration_s=15) + monitor.push(uv[:, 5120:])
    last = monitor.finish()[-1].details
    assert [event.details for event in of_kind(events, "gap")] == [{"bridged": True}, {}]
    assert last["screen"]["unjudged"] == [{"onset_s": 40, "duration_s": 10, "reason": "gap"}]
    assert last["warnings"] == ["2 lost samples, bridged by straight lines"]
    (told,) = of_kind(events, "finding")
    assert (told.onset_s, told.duration_s, told.details["source"]) == (50, 15, "annotation")


@pytest.mark.quick
def test_wrong_use_is_named():
    with pytest.raises(InterictalError, match="the age must be"):
        interictal.monitor(SFREQ, TEN_TWENTY, age=-1)
    monitor = interictal.monitor(SFREQ, TEN_TWENTY)
    with pytest.raises(InterictalError, match="mark takes a text"):
        monitor.mark(3.0, "eyes closed")
    assert monitor.finish()[-1].details["screen"]["status"] == "not judged"
    with pytest.raises(InterictalError, match="finished"):
        monitor.push(waking(1))


def test_the_command_uses_a_files_marks_and_the_age(cli, eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg), (tal(45, 5, "Seizure"),)))
    *_, summary, end = cli("stream", tmp_path / "a.edf", "--age", 12).objects
    (of_file,) = cli("screen", tmp_path / "a.edf", "--age", 12, "--json").objects
    assert (summary["screen"], end["kind"]) == (of_file["screen"], "end")
    assert summary["screen"]["findings"][0]["source"] == "annotation"


@pytest.mark.parametrize("cohort", live_against_file.COHORTS)
def test_on_real_eeg_the_last_summary_is_what_screen_says(data, cohort):
    screen, paths = interictal.load_model("screen-1020"), sorted((data / cohort).glob("*.edf"))
    for path in paths[1 :: len(paths) // 4]:
        assert live_against_file.differences(screen, interictal.read(path)) == [], path.name
