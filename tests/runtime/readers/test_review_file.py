"""A reader's review, as `score`, `detect` and `train` meet it."""

import json
import shutil
from dataclasses import replace

import pytest

import interictal
from interictal import InterictalError
from interictal.assessment.screening import with_verdicts
from interictal.readers import ReadOptions, review_file
from interictal.recording.review import Decision, Review, ReviewedSpan
from interictal.screen.findings import Finding, Screening
from interictal_training.commands.preparation import prepare, recipe_for
from interictal_training.config import read_config
from interictal_training.measuring.cohort import measure_cohort
from interictal_training.measuring.workers import Workers

# As the first release with reviews wrote it, for the `eeg` fixture. It must always open.
VERSION_1 = """{"format": "interictal-review", "version": 1, "fingerprint": %s, "review": {
"age_years": 41, "spans": [{"kind": "eyes closed", "onset_s": 10, "duration_s": 45.5},
{"kind": "artefact", "onset_s": 10, "duration_s": 2}], "bad_electrodes": ["O1"], "decisions": [
{"verdict": "dismissed", "kind": "slowing", "side": "both", "electrodes": [], "onset_s": 0,
"duration_s": 10}]}}"""


def reviewed(path, content, **review):
    path.write_bytes(content)
    review_file.save(path, ReadOptions().read_unreviewed(path), Review(**review))
    return interictal.read(path)


@pytest.mark.quick
def test_version_1_gives_the_time_the_electrodes_and_the_age_and_says_so(model, eeg, tmp_path):
    path = tmp_path / "a.edf"
    reviewed(path, eeg.edf())
    fingerprint = json.loads(review_file.beside(path).read_text())["fingerprint"]
    review_file.beside(path).write_text(VERSION_1 % json.dumps(fingerprint))
    result = model.score(interictal.read(path))
    assert result.details["spans_used"] == [{"onset_s": 12, "duration_s": 40}]
    assert (result.details["channels"]["O1-P3"], result.details["age_years"]) == (None, 41)
    assert "a reader's review is applied: 1 span of eyes closed" in result.warnings[0]
    assert path.read_bytes() == eeg.edf()


def test_a_dismissed_alarm_is_set_apart_and_a_marked_artefact_is_not_judged(ictal, tmp_path):
    detector, path = interictal.load_model("coherence-seizure-1020"), tmp_path / "a.edf"
    decision = Decision("dismissed", "seizure", "left", (), 198, 40)
    detection = detector.detect(reviewed(path, ictal.edf(), decisions=(decision,)))
    assert (len(detection.events), len(detection.dismissed)) == (0, 1)
    earlier = replace(decision, onset_s=100)
    assert len(detector.detect(reviewed(path, ictal.edf(), decisions=(earlier,))).events) == 1

    recording = reviewed(path, ictal.edf(), spans=(ReviewedSpan("artefact", 195, 40),))
    detection = detector.detect(recording)
    assert detection.events == ()
    assert any(span.onset_s < 196 and span.duration_s > 38 for span in detection.unjudged)
    assert "seizure" not in [f.kind for f in interictal.assess(recording).screen.findings]


def test_a_marked_seizure_is_a_finding(eeg, tmp_path):
    recording = reviewed(tmp_path / "a.edf", eeg.edf(), spans=(ReviewedSpan("seizure", 5, 9),))
    (finding,) = interictal.assess(recording).screen.findings
    assert (finding.kind, finding.onset_s, "the reader" in finding.text) == ("seizure", 5, True)


@pytest.mark.quick
def test_another_recording_under_the_same_name_inherits_nothing(eeg, ictal, tmp_path):
    path = tmp_path / "a.edf"
    reviewed(path, eeg.edf(), age_years=30)
    first = review_file.beside(path).read_bytes()
    path.write_bytes(ictal.edf())
    recording = interictal.read(path)
    assert (recording.age_years, "of another recording" in recording.warnings[0]) == (None, True)
    assert reviewed(path, ictal.edf(), age_years=50).age_years == 50
    assert first in [kept.read_bytes() for kept in tmp_path.glob("*.json")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "upgrade Interictal"),
        ('"age_years": 30', '"age_years": 300', "the age must be"),
        ('"spans": []', '"spans": [3]', "must be a table"),
        ("{", "", "cannot be read"),
    ],
)
def test_a_damaged_or_newer_review_is_refused_by_name(eeg, tmp_path, old, new, cause):
    reviewed(tmp_path / "a.edf", eeg.edf(), age_years=30)
    place = tmp_path / "a.edf.review.json"
    place.write_text(place.read_text().replace(old, new))
    with pytest.raises(InterictalError, match=f"{cause}.*a.edf.review.json"):
        interictal.read(tmp_path / "a.edf")


def test_training_honours_a_review_despite_its_cache(cohort, tmp_path):
    folder = shutil.copytree(cohort, tmp_path / "cohort")
    config, entries, _ = prepare(read_config("alpha-normality", None), folder / "cohort.tsv", True)

    def measured():
        return measure_cohort(recipe_for(config), entries[:1], Workers(cache=tmp_path / "cache"))

    assert len(measured().recordings[0].measurement.features) == 4
    reviewed(entries[0].path, entries[0].path.read_bytes(), spans=(ReviewedSpan("artefact", 0, 5),))
    again = measured()
    assert len(again.recordings[0].measurement.features) == 3
    assert "a reader's review is applied" in again.warnings[0]


def test_a_decision_outlives_a_change_of_electrodes_and_the_finding_itself():
    found = Finding("sharp-transient", "left", ("F7", "T7"), 5, 0.5, "Possible", count=1)
    moved, screening = replace(found, electrodes=("T7", "P7", "O1")), Screening("clear")
    accepted, dismissed = (Review(decisions=(found.decided(x),)) for x in ("accepted", "dismissed"))
    (kept,) = with_verdicts(screening.with_findings([moved]), accepted).findings
    assert (kept.verdict, kept.source) == ("accepted", "screen")
    gone = with_verdicts(screening, accepted)
    assert [(f.verdict, f.electrodes) for f in gone.findings] == [("accepted", ("F7", "T7"))]
    assert with_verdicts(gone, Review()) == screening
    # What is mostly at other electrodes is no longer what was dismissed.
    other = with_verdicts(screening.with_findings([moved]), dismissed)
    assert ([f.verdict for f in other.findings], len(other.dismissed)) == ([None], 1)


def test_a_review_is_of_version_2_only_if_it_must_be(eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    recording, seizure = interictal.read(tmp_path / "a.edf"), ReviewedSpan("seizure", 1, 9)
    for review, version in (
        (Review(30, (seizure,)), 1),
        (Review(30, (replace(seizure, side="left"),)), 2),
        (Review(spans=(ReviewedSpan("note", 1, 1, text="Coughs"),), read_until_s=60.0), 2),
    ):
        saved = review_file.save(tmp_path / "a.edf", recording, review)
        assert json.loads(saved.read_text())["version"] == version
        assert interictal.read(tmp_path / "a.edf").review == review
