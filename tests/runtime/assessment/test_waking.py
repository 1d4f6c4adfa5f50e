"""Only waking time with closed eyes is ranked among the healthy people."""

import csv

import pytest

import interictal
from interictal.recording.electrodes import EPOC, TEN_TWENTY
from interictal.recording.review import Decision, Review
from interictal_training.simulation.eeg import Person, Simulation, simulate
from sleepers import CLOSED, SFREQ, coma, joined, sleep, waking


def last_second_used(assessment):
    spans = [span for result in assessment.results for span in result.details["spans_used"]]
    return max(span["onset_s"] + span["duration_s"] for span in spans)


@pytest.mark.parametrize("marks", [(), CLOSED])
def test_sleep_that_follows_does_not_move_the_standing(marks):
    alone = interictal.assess(joined(waking(120), marks=marks))
    with_sleep = interictal.assess(joined(waking(120), sleep(240), marks=marks))
    assert last_second_used(with_sleep) <= 125
    assert with_sleep.overall.percentile == pytest.approx(alone.overall.percentile, abs=10)
    assert with_sleep.not_ranked is None


@pytest.mark.parametrize(
    ("uv", "marks", "age", "why"),
    [
        (sleep(90), CLOSED, None, "asleep throughout"),
        (coma(90), CLOSED, None, "no such time"),
        (waking(90, eyes_open_s=((0, 90),)), [(0, 0, "Eyes open")], None, "eyes seem open"),
        (waking(90, eyes_open_s=((0, 90),)), (), None, "no such time"),
        (waking(90), CLOSED, 9, "a child of 9"),
    ],
    ids=["sleep", "coma", "marked open", "unmarked open", "child"],
)
def test_other_time_and_young_children_keep_their_scores_unranked(uv, marks, age, why):
    assessment = interictal.assess(joined(uv, marks=marks), age)
    scored = [result for result in assessment.results if result.score is not None]
    assert len(scored) >= 3
    assert {v["percentile"] for r in scored for v in r.details["variants"].values()} == {None}
    assert (assessment.overall, why in assessment.to_dict()["not_ranked"]) == (None, True)
    assert not any("percentile" in warning for result in scored for warning in result.warnings)


def test_a_child_of_ten_is_ranked_with_a_warning():
    assessment = interictal.assess(joined(waking(60)), 10)
    assert assessment.overall
    assert any("a child of 10" in warning for warning in assessment.results[0].warnings)


def test_a_headset_with_open_eyes_gets_no_category():
    opened = simulate(0, 90, electrodes=EPOC, person=Person(eyes_open_s=((0, 90),)))
    results = [r for r in interictal.assess(opened.recording()).results if "classes" in r.details]
    assert results
    assert all(r.category is None and "eyes" in r.details["no_category"] for r in results)


def test_a_seizure_that_the_screen_finds_is_no_background_unless_a_reader_dismisses_it(evolving):
    found = interictal.assess(evolving.recording())
    (seizure,) = found.screen.findings
    assert last_second_used(found) <= seizure.onset_s

    what = (seizure.kind, seizure.side, seizure.electrodes, seizure.onset_s, seizure.duration_s)
    dismissed = evolving.recording().reviewed(Review(decisions=(Decision("dismissed", *what),)))
    assert last_second_used(interictal.assess(dismissed)) > 230


def test_every_output_says_why_and_for_how_long(cli, tmp_path):
    def written(name, *parts):
        uv = joined(*parts).source.read(range(19), 0, sum(part.shape[1] for part in parts))
        (tmp_path / name).write_bytes(Simulation(uv, SFREQ, TEN_TWENTY, CLOSED, ()).edf())
        return tmp_path / name

    outputs = ("--csv", tmp_path / "a.csv", "--report", tmp_path / "a.html")
    done = cli("score", written("asleep.edf", sleep(90)), *outputs)
    assert "Not ranked: the healthy people were awake" in done.out
    assert ("unusual " not in done.out, done.code) == (True, 0)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (rows[1]["model"], rows[1]["status"]) == ("overall", "not ranked")
    assert "Not ranked: " in (tmp_path / "a.html").read_text()

    both = written("both.edf", waking(180), sleep(240))
    said = " ".join(cli("score", both).out.split())
    assert "awake for 3 min (eyes closed)" in said
    assert "asleep for 4 min" in said
    (of_all,) = cli("score", both, "--segments", "all", "--json").objects
    assert (of_all["overall"], "other time" in of_all["not_ranked"]) == (None, True)
