"""The screen leads every output, and qualifies what follows it."""

import csv
import datetime
import html
import re
from pathlib import Path

import edfio
import numpy as np
import pytest

import interictal
from edf_files import edf_bytes, signals_of
from interictal.recording.electrodes import EPOC
from sleepers import TIMES_S, spiky


@pytest.fixture(scope="module")
def written(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("screened")
    (folder / "a.edf").write_bytes(edf_bytes(signals_of(spiky()), date="02.03.21", time="10.11.12"))
    outputs = ["--csv", "t.csv", "--report", "r.html", "--tsv", "e.tsv", "--marks", "m.edf"]
    return folder, cli("score", "a.edf", *outputs, cwd=folder)


@pytest.mark.quick
def test_assess_gives_the_screen_the_overall_standing_and_the_results(eeg, clean):
    assessment = interictal.assess(eeg.recording(), age=41.9)
    assert assessment.screen.status == "clear"
    assert assessment.overall.unusual == (assessment.overall.percentile > 95)
    assert assessment.results[0].score == clean.score
    assert assessment.results[0].details["age_years"] == 41
    assert list(assessment.to_dict()) == ["screen", "overall", "not_ranked", "results"]


def test_with_a_finding_a_classifier_keeps_its_score_and_gives_no_category():
    recording = spiky(EPOC).recording()
    alone = interictal.load_model("network-dynamics-epoc").score(recording)
    (after,) = (r for r in interictal.assess(recording).results if r.model == alone.model)
    assert (after.score, after.category) == (alone.score, None)
    assert "premise" in after.warnings[-1]


def test_the_terminal_leads_with_the_findings_and_fits_a_screen(written):
    _, done = written
    assert done.code == 0
    assert re.match(r"a\.edf\n  Screen +For a reader to check: possible sharp transients", done.out)
    assert len((done.out + done.err).splitlines()) <= 40
    assert not re.search(r"Guinea-Bissau|combined-core|\(s\)", done.out)  # this is a cap


def test_the_table_leads_with_the_findings(written):
    with (written[0] / "t.csv").open() as file:
        first, second, *results = csv.DictReader(file)
    assert (first["model"], first["status"], second["model"]) == ("screen", "findings", "overall")
    assert first["reason"].startswith("sharp-transient")
    assert {row["status"] for row in results} == {"ok"}


def test_the_report_shows_the_finding_and_calls_nothing_rejected(written):
    page = html.unescape((written[0] / "r.html").read_text("utf-8"))
    assert re.search(r'class="finding">For a reader to check: possible sharp transients', page)
    assert re.search(r"<figcaption>Possible sharp transients on the left", page)
    assert "One that was rejected" not in page


def test_events_and_marks_hold_each_transient(cli, written):
    folder, _ = written
    with (folder / "e.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    edf = edfio.read_edf(folder / "m.edf")
    for onsets_s in ([float(row["onset"]) for row in rows], [m.onset for m in edf.annotations]):
        assert len(onsets_s) <= len(TIMES_S) + 1  # a wave of the background may be counted too
        assert np.abs(np.subtract.outer(TIMES_S - 0.1, onsets_s)).min(axis=1).max() < 0.03
    assert edf.startdatetime == datetime.datetime(2021, 3, 2, 10, 11, 12)
    assert cli("screen", "a.edf", "--marks", "m.edf", cwd=folder).code == 0  # its own may go
    assert cli("screen", "a.edf", "--marks", "a.edf", cwd=folder).code == 2


def test_a_recording_that_every_model_refuses_still_gets_its_screen(cli, tmp_path):
    (tmp_path / "a.edf").write_bytes(spiky(duration_s=25).edf())
    scored, screened = (cli(name, tmp_path / "a.edf", "--json") for name in ("score", "screen"))
    (line,) = scored.objects
    assert (scored.code, line["screen"]["status"], line["overall"]) == (1, "findings", None)
    assert (screened.code, list(screened.objects[0])) == (
        0,
        ["schema", "recording", "warnings", "screen"],
    )
    assert screened.objects[0]["screen"] == line["screen"]


def test_a_named_model_says_that_it_was_not_screened(cli, written):
    (line,) = cli(
        "score", written[0] / "a.edf", "--model", "alpha-normality-1020", "--json"
    ).objects
    assert ("screen" in line, "not screened" in line["results"][0]["warnings"][-1]) == (False, True)


def test_a_screen_of_rules_still_counts_the_detectors_alarms(cli, ictal, tmp_path):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    by_rules = Path(__file__).parents[2] / "released/0.2.0/screen-1020"
    (line,) = cli("screen", tmp_path / "a.edf", "--model", by_rules, "--json").objects
    assert ("seizure", "detector") in [(f["kind"], f["source"]) for f in line["screen"]["findings"]]


def test_detect_takes_the_screen_and_writes_all_its_outputs(cli, eeg, evolving, tmp_path):
    (tmp_path / "a.edf").write_bytes(evolving.edf())
    outputs = ["--json", "--tsv", "e.tsv", "--report", "r.html", "--marks", "m.edf"]
    done = cli("detect", "a.edf", "--model", "screen-1020", *outputs, cwd=tmp_path)
    (event,) = done.objects[0]["events"]
    assert (event["side"], event["onset_s"]) == ("left", pytest.approx(200, abs=2))
    assert (tmp_path / "e.tsv").read_text().splitlines()[1].split("\t")[2].startswith("sz")
    assert "without a baseline" in (tmp_path / "r.html").read_text("utf-8")
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    cli("detect", "a.edf", "--model", "screen-1020", "--marks", "m.edf", cwd=tmp_path)
    assert "no alarm" in edfio.read_edf(tmp_path / "m.edf").annotations[0].text


def test_a_generalised_seizure_leads_although_the_models_refuse(cli, data):
    done = cli("score", data / "patterns/seizure-1.edf")
    assert "possible seizure" in done.out.splitlines()[1]
