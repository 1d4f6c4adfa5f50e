import csv
import os
import re
import subprocess
import sys

import pytest

import interictal
from interictal.recording.electrodes import EPOC
from interictal_training.simulation.eeg import Person, simulate


@pytest.fixture
def edf(tmp_path, eeg):
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    return tmp_path / "a.edf"


def test_demo_says_that_it_is_simulated(cli):
    done = cli("demo")
    assert done.code == 0
    assert "simulated" in done.out
    assert "percentile" in done.out


def test_version_and_models(cli):
    assert cli("--version").out == f"interictal {interictal.__version__}\n"
    done = cli("models", "--verify")
    assert done.code == 0
    assert "alpha-normality-epoc" in done.out


@pytest.mark.quick
def test_the_table_explains_the_score(cli, edf, clean):
    done = cli("score", edf)
    text = " ".join(done.out.split())
    assert (done.code, done.err) == (0, "")
    for words in (
        f"{clean.score:.2f}",
        "of 56 healthy people",
        "Trained on",
        "not a diagnosis",
    ):
        assert words in text


@pytest.mark.quick
def test_json_has_one_line_for_each_file_and_goes_on_past_a_bad_one(cli, edf, clean):
    done = cli("score", edf.with_name("absent.edf"), edf, "--json")
    bad, good = done.objects
    assert done.code == 1
    assert (bad["results"][0]["status"], bad["results"][0]["reason"]) == ("refused", "no such file")
    assert (good["schema"], good["recording"], good["warnings"]) == (1, str(edf), [])
    assert good["results"][0]["score"] == pytest.approx(clean.score, abs=1e-3)


def test_the_headset_gets_its_own_model_and_a_hint_for_the_wrong_one(cli, tmp_path):
    (tmp_path / "h.edf").write_bytes(simulate(0, 40, electrodes=EPOC).edf())
    (found,) = cli("score", tmp_path / "h.edf", "--json").objects
    assert {result["model"][-5:] for result in found["results"]} == {"-epoc", "-core"}
    done = cli("score", "h.edf", "--model", "alpha-normality-1020", cwd=tmp_path)
    assert done.err.startswith("h.edf: alpha-normality-1020 needs C3, C4, P3 and P4, which this")
    assert done.err.endswith("Try --model alpha-normality-epoc.\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"%PDF-1.4\n" * 99, "not an EDF"),
        (lambda: simulate(0, 30, electrodes=["Cz", "Pz"]).edf(), "which this recording lacks"),
        (lambda: simulate(0, 12).edf(), "too short"),
    ],
)
def test_a_refusal_is_one_line_and_exit_1(cli, tmp_path, content, cause):
    (tmp_path / "x.edf").write_bytes(content())
    done = cli("score", tmp_path / "x.edf")
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert "Screen" in done.out if cause == "too short" else done.out == ""
    assert cause in done.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["--segments", "some"],
        ["--model", "none"],
        ["--unit", "amps"],
        ["--csv", "a.edf"],
        ["--csv", "no/x"],
    ],
)
def test_wrong_usage_is_exit_2(cli, edf, arguments):
    before = edf.read_bytes()
    done = cli("score", edf, *arguments, cwd=edf.parent)
    assert (done.code, done.out, edf.read_bytes()) == (2, "", before)


def test_a_folder_is_scored_into_a_table(cli, edf, eeg, tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "B.EDF").write_bytes(eeg.edf())
    (tmp_path / "=1+1.edf").write_bytes(b"")
    (tmp_path / "notes.txt").write_text("age,score\n1,2\n3,4\n")
    for _ in range(2):  # the second run finds the first one's table in the folder
        assert cli("score", ".", "--csv", "out.csv", cwd=tmp_path).code == 1
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        rows = {row["recording"]: row["status"] for row in csv.DictReader(file)}
    assert rows == {"'=1+1.edf": "refused", "a.edf": "ok", f"more{os.sep}B.EDF": "ok"}


def test_a_trend_follows_the_start_times_or_else_the_order_given(cli, tmp_path):
    for name, alpha_uv, date in (("late", 15, b"11.03.21"), ("early", 3, b"01.03.21")):
        content = simulate(0, 40, person=Person(alpha_uv=alpha_uv)).edf()
        (tmp_path / f"{name}.edf").write_bytes(content[:168] + date + content[176:])
        (tmp_path / f"{name}-undated.edf").write_bytes(content)
    options = ("--trend", "--model", "spectral-entropy-1020")
    first, second = cli("score", "late.edf", "early.edf", *options, "--json", cwd=tmp_path).objects
    change = second["results"][0]["score"] - first["results"][0]["score"]
    assert (first["recording"], second["visit"]["day"]) == ("early.edf", 10)
    assert second["visit"]["change"]["spectral-entropy-1020"] == pytest.approx(change)
    assert change < -0.3
    table = cli("score", "late-undated.edf", "early-undated.edf", *options, cwd=tmp_path).out
    assert re.search(rf"2 +unknown .*\+{-change:.3f} .*early-undated", table)


@pytest.mark.quick
def test_inspect(cli, edf, eeg):
    (found,) = cli("inspect", edf, "--json").objects
    assert (found["duration_s"], found["gaps"], len(found["annotations"])) == (60, [], 1)
    assert [channel["electrode"] for channel in found["channels"]] == list(eeg.electrodes)
    assert [c["std_uv"] for c in found["channels"]] == pytest.approx(eeg.uv.std(axis=1), rel=1e-3)
    assert "Blinks" in cli("inspect", edf).out


def test_text_from_a_file_cannot_drive_the_terminal(cli, edf):
    edf.write_bytes(edf.read_bytes().replace(b"Fz      ", b"\x1b[2J    ", 1))
    assert "\\x1b[2J" in cli("inspect", edf).out


def run_python(code, *arguments):
    environment = {k: v for k, v in os.environ.items() if k != "ORT_DISABLE_TELEMETRY"}
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=environment).stdout


def test_help_loads_no_heavy_library():
    code = (
        "import atexit, sys; from interictal.cli import main;"
        "atexit.register(lambda: print({'numpy', 'onnxruntime'} & set(sys.modules))); main()"
    )
    out = run_python(code, "--help")
    assert "evaluate" in out
    assert out.endswith("set()\n")


def test_telemetry_is_off_before_onnxruntime_loads():
    code = (
        "import os, sys, interictal\n"
        "def watch(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'onnxruntime':\n"
        "        print(os.environ.get('ORT_DISABLE_TELEMETRY'))\n"
        "sys.addaudithook(watch); interictal.load_model('alpha-normality-1020')"
    )
    assert run_python(code) == "1\n"


def test_jobs_change_nothing_in_the_output(cli, edf, ictal, tmp_path):
    (tmp_path / "b.edf").write_bytes(b"")
    (tmp_path / "0.edf").write_bytes(ictal.edf())
    one, two = (cli("score", tmp_path, "--json", "--jobs", jobs) for jobs in (1, 2))
    assert (one, len(one.objects), one.code) == (two, 3, 1)
