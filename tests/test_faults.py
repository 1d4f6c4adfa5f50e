"""A full disk, a read-only folder and a kill, for each thing that the command writes."""

import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from interictal import atomic
from needs import namespace

ALPHA = "alpha-normality-1020"
COMMAND = [sys.executable, "-m", "interictal"]
WRITERS = {
    "csv": ["score", "a.edf", "--model", ALPHA, "--csv"],
    "report": ["score", "a.edf", "--model", ALPHA, "--report"],
    "tsv": ["detect", "a.edf", "--tsv"],
    "c": ["export-c", ALPHA, "--out"],
    "bundle": ["train", "alpha-normality", "cohort.tsv", "--out"],
}
# Dies as by a power cut, right after the first call of a function.
DYING = """
import os, sys
name = sys.argv.pop(1)
real = getattr(os, name)
def dying(*arguments):
    real(*arguments)
    os.kill(os.getpid(), 9)
setattr(os, name, dying)
from interictal.cli import main
main()
"""


@pytest.fixture
def folder(tmp_path, ictal, cohort):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    rows = "".join(f"{cohort}/person{i}.edf\tp{i}\tcontrol\n" for i in range(3))
    (tmp_path / "cohort.tsv").write_text("recording\tsubject\tgroup\n" + rows)
    return tmp_path


def contents(path):
    files = [path] if path.is_file() else [p for p in path.rglob("*") if p.is_file()]
    return {file.relative_to(path): file.read_bytes() for file in files}


def write_old(cli, folder, kind):
    """An earlier output, which differs from what the command would write now."""
    if kind == "bundle":
        source = Path(__file__).parent / "models" / "format-1"
        subprocess.run(["cp", "-r", source, folder / "old"], check=True)
    elif kind == "c":
        cli(*WRITERS[kind], "old", "--sfreq", "500", cwd=folder)
    else:
        (folder / "old").write_text("old")
    return contents(folder / "old")


@pytest.mark.parametrize(
    ("kind", "fault"),
    [*((kind, "full") for kind in WRITERS), ("csv", "read-only"), ("c", "read-only")],
)
def test_a_full_or_read_only_disk_is_named_and_the_old_output_stays(cli, folder, kind, fault):
    old = write_old(cli, folder, kind)
    harm = {"full": "cat /dev/zero >disk/filler 2>&-", "read-only": "mount -o remount,ro disk"}
    script = (
        "mkdir disk && mount -t tmpfs -o size=2m none disk && cp -r old disk/out || exit 99;"
        f'{harm[fault]}; "$@" disk/out; code=$?; cp -r disk after; exit $code'
    )
    command = [*namespace("mount"), "sh", "-c", script, "sh", *COMMAND, *WRITERS[kind]]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert done.stderr.startswith("cannot write disk/out")
    assert ("no space" if fault == "full" else "read-only") in done.stderr.lower()
    assert contents(folder / "after" / "out") == old
    assert {path.name for path in (folder / "after").iterdir()} <= {"out", "filler"}


@pytest.mark.skipif(os.name == "nt", reason="it needs SIGKILL")
@pytest.mark.parametrize("kind", WRITERS)
def test_a_kill_while_writing_leaves_the_old_output(cli, folder, kind):
    old = write_old(cli, folder, kind)
    command = [sys.executable, "-c", DYING, "fsync", *WRITERS[kind], "old"]
    command += ["--no-cache"] * (kind == "bundle")
    assert subprocess.run(command, cwd=folder, capture_output=True).returncode == -signal.SIGKILL
    assert contents(folder / "old") == old


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux swaps two folders in one step")
def test_there_is_no_moment_without_the_folder(cli, folder):
    old = write_old(cli, folder, "c")
    command = [sys.executable, "-c", DYING, "rename", *WRITERS["c"], "old"]
    subprocess.run(command, cwd=folder, capture_output=True)
    assert contents(folder / "old").keys() == old.keys()


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX permissions and pipes")
def test_a_private_file_stays_private_and_a_pipe_stays_a_pipe(tmp_path):
    (tmp_path / "a").touch(0o600)
    atomic.write_file(tmp_path / "a", b"new")
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    atomic.write_file(tmp_path / "pipe", b"new")
    assert (os.read(reader, 9), (tmp_path / "pipe").is_fifo()) == (b"new", True)
    os.close(reader)


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
@pytest.mark.parametrize("victim", ["worker", "parent"])
def test_a_death_among_parallel_jobs_leaves_no_process(folder, victim):
    command = [*COMMAND, "score", *["a.edf"] * 40, "--model", ALPHA, "--json", "--jobs", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as process:
        process.stdout.readline()
        workers = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(workers[0]) if victim == "worker" else process.pid, signal.SIGKILL)
        _, error = process.communicate(timeout=120)  # ends when no process holds the pipes
    # The files that a worker lost by chance are scored again.
    assert (len(workers), error, process.returncode) == (2, "", 0 if victim == "worker" else -9)
