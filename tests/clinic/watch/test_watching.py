"""`watch` scores each recording once, when it is whole."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

from interictal import atomic
from interictal.assessment.file_results import FileResults
from interictal.errors import InterictalError
from interictal_clinic.watch import watcher as watching


def nothing(path):
    return FileResults(path, ())


@pytest.fixture
def look(tmp_path, monkeypatch):
    """One look at a given time, by the same watcher or a new one. Gives what was written."""
    (tmp_path / "in").mkdir()
    (tmp_path / "out").mkdir()
    watchers = []

    def at(now_s, restart=False, score=nothing, score_apart=nothing):
        monkeypatch.setattr(watching.time, "monotonic", lambda: now_s)
        if restart or not watchers:
            watchers.append(
                watching.Watcher(tmp_path / "in", tmp_path / "out", score, score_apart, 5)
            )
        return [notice.problem or notice.name for notice in watchers[-1].look()]

    return at


@pytest.mark.quick
@pytest.mark.quick
def test_a_file_is_scored_when_it_is_whole_and_quiet_and_again_if_it_grows(
    look, eeg, ictal, tmp_path
):
    path = tmp_path / "in/a.edf"
    path.write_bytes(eeg.edf()[:-9000])
    assert (look(0), look(30)) == ([], [])  # its header expects more
    path.write_bytes(eeg.edf())
    assert (look(31), look(35), look(37), look(99)) == ([], [], ["a.edf"], [])
    assert (look(100, restart=True), look(200)) == ([], [])
    path.write_bytes(ictal.edf()[:-9000])
    assert (look(201), look(262)) == ([], ["a.edf"])  # as after a crash of the amplifier's program


def test_a_file_that_changes_while_it_is_scored_waits(look, eeg, tmp_path):
    def score(path):
        (tmp_path / "in/a.edf").write_bytes(eeg.edf() + b"more")
        return FileResults(path, ())

    (tmp_path / "in/a.edf").write_bytes(eeg.edf())
    assert (look(0, score=score), look(6)) == ([], [])
    assert list((tmp_path / "out").iterdir()) == []


def test_a_stop_between_the_report_and_the_json_skips_nothing(look, eeg, tmp_path, monkeypatch):
    def all_but_json(path, content, write=atomic.write_file):
        if path.suffix == ".json":
            raise InterictalError("the disk is full")
        write(path, content)

    (tmp_path / "in/a.edf").write_bytes(eeg.edf())
    with monkeypatch.context() as failing:
        failing.setattr(atomic, "write_file", all_but_json)
        assert (look(0), look(6), look(7)) == ([], ["the disk is full"], [])
    assert (look(8, restart=True), look(14)) == ([], ["a.edf"])


def test_names_that_clash_and_other_peoples_files_are_kept(look, eeg, tmp_path):
    for name in ("in/a.bdf", "in/a.edf", "in/b.edf", "in/ward/a.edf", "out/b.json"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(eeg.edf())
    assert (look(0), len(look(6)), look(7, restart=True), look(20)) == ([], 4, [], [])
    written = {path.relative_to(tmp_path / "out").as_posix() for path in tmp_path.rglob("*.json")}
    assert written == {"a.json", "a.edf.json", "b.json", "b.edf.json", "ward/a.json"}
    assert (tmp_path / "out/b.json").read_bytes() == eeg.edf()


def test_the_command_goes_on_past_a_bad_file_and_repeats_nothing_after_a_kill(cli, eeg, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.edf").write_bytes(b"not an EDF")
    (tmp_path / "in/b.edf").write_bytes(eeg.edf())
    arguments = ["watch", "in", "--out", "out", "--settle", "0.5"]
    with subprocess.Popen([sys.executable, "-m", "interictal", *arguments], cwd=tmp_path) as first:
        deadline_s = time.monotonic() + 60
        while not (tmp_path / "out/a.json").exists() and time.monotonic() < deadline_s:
            time.sleep(0.02)
        first.kill()
    done = cli(*arguments, "--once", cwd=tmp_path)
    assert (done.code, [line.split(":")[0] for line in done.out.splitlines()]) == (0, ["b.edf"])
    bad, good = (json.loads((tmp_path / f"out/{name}.json").read_text()) for name in "ab")
    assert (bad["screen"]["status"], good["screen"]["status"]) == ("not judged", "clear")
    assert "alpha-normality-1020" in (tmp_path / "out/b.html").read_text("utf-8")


def test_no_file_is_opened_while_it_grows_nor_once_it_is_done(look, eeg, tmp_path, monkeypatch):
    opened, real_open = [], Path.open

    def noting(path, mode="r", *rest, **options):
        opened.extend([path.name] if path.parent.name == "in" and "r" in mode else [])
        return real_open(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", noting)
    for now_s in range(9):
        (tmp_path / "in/a.edf").write_bytes(eeg.edf()[: 9000 * (1 + now_s)])
        (tmp_path / "in/notes.txt").write_text("a" * now_s)
        assert (look(now_s), opened) == ([], [])
    look(14)
    opened.clear()
    assert (look(15), look(16), opened) == ([], [], [])
    assert look(70) == ["a.edf"]
    opened.clear()
    assert (look(71), look(72, restart=True), opened.count("notes.txt")) == ([], [], 0)


def test_a_file_that_killed_it_cannot_do_so_again(eeg, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("a_deadly.edf", "b.edf"):
        (tmp_path / "in" / name).write_bytes(eeg.edf())
    (tmp_path / "deadly.py").write_text(
        "import os\n"
        "from interictal import cli, readers\n"
        "read = readers.ReadOptions.read\n"
        "readers.ReadOptions.read = lambda s, p: os._exit(9) if 'deadly' in p else read(s, p)\n"
        "if __name__ == '__main__':\n"
        "    cli.main()\n"
    )
    command = [
        sys.executable,
        "deadly.py",
        "watch",
        "in",
        "--out",
        "out",
        "--settle",
        "0",
        "--once",
    ]
    first, second = (subprocess.run(command, cwd=tmp_path, capture_output=True) for _ in range(2))
    assert (first.returncode, second.returncode) == (9, 0)
    assert "process died" in (tmp_path / "out/a_deadly.json").read_text()
    assert json.loads((tmp_path / "out/b.json").read_text())["screen"]["status"] == "clear"
