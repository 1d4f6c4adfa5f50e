"""``score`` on what a clinic's folder holds, and when its output or its memory fails."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from edf_files import edf_bytes
from edf_files import signal as edf_signal
from interictal.assessment.files import FileScorer
from interictal.assessment.model_set import ModelSet
from interictal.cli.batch import work_on
from interictal.readers import ReadOptions
from interictal.recording.electrodes import BANANA

ALPHA = ("--model", "alpha-normality-1020")
PAPERS = {"alpha-normality", "spectral-entropy", "network-dynamics", "tensor-factors"}


def test_a_folder_run_names_what_it_passes_over(cli, eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    for name in ("b.e", "letter.pdf", "notes.txt", ".DS_Store"):
        (tmp_path / name).write_text("nothing")
    done = cli("score", tmp_path, "--json", *ALPHA)
    assert [line["results"][0]["status"] for line in done.objects] == ["ok", "refused"]
    passed = [line.split(":")[0] for line in done.err.splitlines() if "passed over" in line]
    assert [Path(name).name for name in passed] == ["letter.pdf", "notes.txt"]


def test_hospital_montages_get_the_four_papers_methods(cli, eeg, tmp_path):
    uv = dict(zip(eeg.electrodes, eeg.uv, strict=True))
    ears = {"A1": 0.3 * uv["T7"], "A2": 0.3 * uv["T8"]}
    two_ears = [f"{name}-{'A2' if name[-1] in '2468' else 'A1'}" for name in uv]
    uv |= ears
    for name, labels in (("banana", BANANA), ("ears", two_ears)):
        signals = [edf_signal(n, uv[n.split("-")[0]] - uv[n.split("-")[1]], 200) for n in labels]
        (tmp_path / f"{name}.edf").write_bytes(edf_bytes(signals))
    (tmp_path / "usual.edf").write_bytes(eeg.edf())
    *hospitals, usual = cli("score", tmp_path, "--json").objects
    assert not any("banana" in result["model"] for result in usual["results"])
    answers = [[r for r in line["results"] if r["status"] == "ok"] for line in hospitals]
    assert {result["method"] for result in answers[0]} >= PAPERS
    scores = [[result["score"] for result in results] for results in answers]
    np.testing.assert_allclose(*scores, rtol=0.01)


def test_json_is_alone_on_standard_output_although_mne_prints(cli, eeg, tmp_path):
    np.rint(eeg.uv.T * 10).astype("<i2").tofile(tmp_path / "a.dat")
    channels = "".join(f"{name}-Ref={i}\n" for i, name in enumerate(eeg.electrodes, 1))
    (tmp_path / "a.lay").write_text(
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=200\nHeaderLength=0\n"
        f"Calibration=0.1\nWaveformCount=19\nDataType=0\n[ChannelMap]\n{channels}[Patient]\nSex=\n"
        "Hand=\nBirthDate=01/01/1900\nTestDate=01/01/2000\nTestTime=00:00:00\n[Comments]\n"
    )
    done = cli("score", tmp_path / "a.lay", "--json", *ALPHA)
    assert len(done.objects) == 1
    assert "1900" not in done.err


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_a_closed_pipe_still_leaves_the_table(eeg, tmp_path, form):
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "interictal", "score", "a.edf", "a.edf", "--csv", "t.csv"]
    done = subprocess.run(
        [*command, *ALPHA, *form], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    with (tmp_path / "t.csv").open() as table:
        assert [row["status"] for row in csv.DictReader(table)] == ["ok", "ok"]


@pytest.mark.quick
def test_running_out_of_memory_refuses_that_file(monkeypatch):
    def read(*_):
        raise MemoryError

    monkeypatch.setattr(ReadOptions, "read", read)
    (result,) = work_on(FileScorer(ModelSet([])), ReadOptions(), "a.edf").results
    assert (result.status, "not enough memory" in result.reason) == ("refused", True)


def test_a_killed_worker_costs_only_its_own_file(tmp_path):
    script = (
        "import os, signal\n"
        "from interictal.cli.parallel import in_processes\n"
        "def work(path):\n"
        "    if path in 'bd':\n"
        "        os.kill(os.getpid(), signal.SIGKILL)\n"
        "    return path.upper()\n"
        "if __name__ == '__main__':\n"
        "    with in_processes(work, lambda path, why: '-', list('abcdef'), 2) as results:\n"
        "        print(*results)\n"
    )
    (tmp_path / "run.py").write_text(script)
    done = subprocess.run([sys.executable, tmp_path / "run.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("A - C - E F\n", "")
