"""Live samples through a pipe."""

import json
import signal
import subprocess
import sys

import pytest


def piped(eeg, *options):
    command = [sys.executable, "-m", "interictal", "stream", "-", "--model", "alpha-normality-1020"]
    command += ["--sfreq", "200", "--unit", "uV", "--channels", ",".join(eeg.electrodes), *options]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )


@pytest.mark.parametrize("form", ["float32", "text"])
def test_samples_on_standard_input_give_the_files_score(eeg, clean, form):
    text = "\n".join(" ".join(map(str, row)) for row in eeg.uv.T.round(4)).encode()
    with piped(eeg, "--format", form) as process:
        out, _ = process.communicate(text if form == "text" else eeg.uv.T.astype("<f4").tobytes())
    *_, last, end = map(json.loads, out.splitlines())
    assert (process.returncode, end["signal_s"]) == (0, 60)
    assert last["result"]["score"] == pytest.approx(clean.score, abs=1e-4)


def test_a_broken_frame_is_named(eeg):
    with piped(eeg) as process:
        assert b"3 bytes into a frame" in process.communicate(bytes(79))[1]
    assert process.returncode == 1


def test_ctrl_c_and_a_closed_pipe_end_cleanly(eeg):
    with piped(eeg) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.readline())["kind"] == "end"
        assert (process.wait(), process.stderr.read()) == (0, b"")
    with piped(eeg) as process:
        process.stdout.close()
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")
