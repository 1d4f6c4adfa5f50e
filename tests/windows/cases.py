"""What only Windows can get wrong. `make test-windows` runs this, and `make test` does not."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
import urllib.request
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import interictal
from interictal.bundle.shipped import FOLDER
from interictal.readers import review_file
from interictal.recording.review import Review
from vendor_files import trc_bytes

README = Path(__file__).parents[2] / "README.md"
COMMAND = [sys.executable, "-m", "interictal"]


@pytest.fixture(autouse=True, scope="session")
def desktop():
    """Make Wine start its desktop now. Started by a command, it would hold its pipes open."""
    interictal.load_model("alpha-normality-1020")


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """A working folder with a recording. Gives the commands' own temporary folder."""
    assert sys.platform == "win32"
    monkeypatch.chdir(tmp_path)
    Path("recording.edf").write_bytes((FOLDER / "demo.edf").read_bytes())
    Path("temporary").mkdir()
    for name, folder in (("TMPDIR", "temporary"), ("INTERICTAL_REVIEWS", "elsewhere")):
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setenv("PYTHONUTF8", "1")
    return tmp_path / "temporary"


def run(*arguments):
    done = subprocess.run(
        [*COMMAND, *arguments], stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8"
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_the_readmes_commands():
    printed = " ".join(run("demo").stdout.split())
    shown = re.search(r"^```\n(demo\.edf.*?)^```", README.read_text("utf-8"), re.M | re.S)[1]
    assert [part for part in shown.split("...") if " ".join(part.split()) not in printed] == []
    assert "No finding" in run("score", "recording.edf").stdout
    *_, summary, end = map(json.loads, run("stream", "recording.edf").stdout.splitlines())
    assert (summary["screen"]["status"], end["kind"]) == ("clear", "end")


def test_nothing_stays_of_a_zipped_recording(temporary):
    demo = interictal.read("recording.edf")
    eeg = SimpleNamespace(electrodes=demo.electrodes, uv=demo.read_uv(range(19), 0, 6000))
    rows = (",".join(f"{value:.1f}" for value in row) for row in eeg.uv.T)
    text = "\n".join(["sfreq=128", ",".join(eeg.electrodes), *rows])
    for name, content in (("a.trc", trc_bytes(eeg)), ("a.csv", text)):
        with zipfile.ZipFile("visit.zip", "w") as archive:
            archive.writestr(name, content)
        assert run("screen", "visit.zip").returncode == 0
        assert list(temporary.iterdir()) == []


def test_ctrl_break_ends_review_and_deletes_what_was_dropped(temporary):
    """The server raises the signal itself, since without a console nobody can send it one."""
    Path("served.py").write_text(
        "import signal, sys, threading\n"
        "import interictal_clinic.cli\n"
        "from interictal import cli\n"
        "def on_a_line():\n"
        "    sys.stdin.readline()\n"
        f"    signal.raise_signal({int(signal.SIGBREAK)})\n"
        "interictal_clinic.cli.show = lambda lines: (\n"
        "    print(lines[0], flush=True),\n"
        "    threading.Thread(target=on_a_line, daemon=True).start())\n"
        "cli.main()\n"
    )
    command = [sys.executable, "served.py", "review", "recording.edf", "--no-browser"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as server:
        address = server.stdout.readline().strip()
        origin = {"Origin": "/".join(address.split("/")[:3])}
        content = Path("recording.edf").read_bytes()
        request = urllib.request.Request(
            f"{address}uploads/a?name=b.edf", content, origin, method="PUT"
        )
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
        assert len(list(temporary.rglob("b.edf"))) == 1
        errors = server.communicate("\n", timeout=120)[1]
    assert (server.returncode, list(temporary.iterdir())) == (0, []), errors


def test_a_save_outlasts_a_program_that_has_the_file_open_for_a_moment():
    path = Path("recording.edf")
    recording, beside = interictal.read(path), review_file.beside(path)
    review_file.save(path, recording, Review(age_years=30))
    threading.Timer(0.7, beside.open("rb").close).start()
    assert review_file.save(path, recording, Review(age_years=31)) == beside
    with beside.open("rb"), pytest.raises(interictal.InterictalError, match="another program"):
        review_file.save(path, recording, Review(age_years=32))
    assert (interictal.read(path).age_years, Path("elsewhere").exists()) == (31, False)


def test_a_table_that_a_spreadsheet_has_open_is_refused_before_the_scoring():
    import _winapi

    Path("out.csv").write_text("earlier")
    others_may_read = 1
    handle = _winapi.CreateFile("out.csv", _winapi.GENERIC_WRITE, others_may_read, 0, 3, 0, 0)
    done = run("score", "recording.edf", "--csv", "out.csv")
    _winapi.CloseHandle(handle)
    assert (done.returncode, done.stdout, "another program" in done.stderr) == (1, "", True)
    assert Path("out.csv").read_text() == "earlier"


def test_outputs_may_go_to_nul():
    assert run("screen", "recording.edf", "--tsv", "NUL").returncode == 0
    assert sorted(os.listdir()) == ["recording.edf", "temporary"]  # noqa: PTH208


def test_watch_never_makes_a_recorders_open_fail():
    import _winapi

    Path("in").mkdir()
    content = Path("recording.edf").read_bytes()
    command = [*COMMAND, "watch", "in", "--out", "out", "--settle", "5"]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as watcher:
        try:
            assert any(b"Watching" in line for line in watcher.stderr)
            for start in range(0, len(content), 100):
                shared_with_nobody, open_or_create, append = 0, 4, 4
                handle = _winapi.CreateFile(
                    "in/a.edf", append, shared_with_nobody, 0, open_or_create, 0, 0
                )
                _winapi.WriteFile(handle, content[start : start + 100])
                _winapi.CloseHandle(handle)
                time.sleep(0.001)
            deadline_s = time.monotonic() + 180
            while not Path("out/a.json").exists() and time.monotonic() < deadline_s:
                time.sleep(0.2)
        finally:
            watcher.kill()
    assert json.loads(Path("out/a.json").read_text())["screen"]["status"] == "clear"
    assert "No finding" in Path("out/a.html").read_text("utf-8")
