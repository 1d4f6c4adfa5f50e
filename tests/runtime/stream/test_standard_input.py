"""Live samples through a pipe."""

import errno
import fcntl
import json
import os
import signal
import subprocess
import sys
import threading
import time
from itertools import permutations

import numpy as np
import pytest

import interictal
from interictal import InterictalError
from interictal.output.terminal.live_output import print_lines
from interictal.stream.pipe import from_descriptor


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


def read_all(tmp_path, content, channels, form, sfreq=200):
    (tmp_path / "pipe").write_bytes(content)
    with (tmp_path / "pipe").open("rb") as file:
        return list(from_descriptor(file.fileno(), channels, form, sfreq, "uV"))


FORMATS = ("float32", "float64", "int16", "int32")


@pytest.mark.parametrize("channels", [14, 19])
@pytest.mark.parametrize(("sent", "stated"), list(permutations(FORMATS, 2)))
def test_a_wrong_format_is_refused(eeg, tmp_path, sent, stated, channels):
    content = eeg.uv[:channels].T.astype(np.float32).astype(sent).tobytes()
    with pytest.raises(InterictalError, match="--format"):
        read_all(tmp_path, content, channels, stated)


def test_real_eeg_passes_and_a_wrong_format_or_count_is_named(data, tmp_path):
    counts_named = []
    for cohort in ("healthy-1020", "guinea-bissau", "ahepa", "siena"):
        for path in sorted((data / cohort).glob("*.edf"))[::4]:
            recording = interictal.read(path)
            count, sfreq = len(recording.channels), recording.channels[0].sfreq
            uv = recording.read_uv(range(count), 0, 2280).T
            for form in FORMATS:
                assert read_all(tmp_path, uv.astype(form).tobytes(), count, form, sfreq), path.name
            with pytest.raises(InterictalError, match=r"try --format float64|no voltages"):
                read_all(tmp_path, uv.tobytes(), count, "float32", sfreq)
            with pytest.raises(InterictalError) as refusal:  # at the latest for a broken frame
                read_all(tmp_path, uv.astype("<f4").tobytes(), count - 1, "float32", sfreq)
            counts_named.append(f"frames of {count} values" in str(refusal.value))
    print(sum(counts_named), "of", len(counts_named))
    assert np.mean(counts_named) > 0.9  # strong mains interference can hide the frames


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_dropped_and_a_short_line_is_a_gap(tmp_path, encoding):
    pieces = read_all(tmp_path, "1 2\r\n3\r\n5,6".encode(encoding), 2, "text")
    shown = [x if isinstance(x, float) else x.T.tolist() for x in pieces if np.size(x)]
    assert shown == [[[1, 2]], 0.005, [[5, 6]]]
    with pytest.raises(InterictalError, match="line 1 is not 3 numbers"):
        read_all(tmp_path, b"1 2\n" * 99, 3, "text")


def test_a_signal_ends_it_while_nobody_reads_its_output(eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    reading, writing = os.pipe()
    fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 4096)
    command = [sys.executable, "-m", "interictal", "stream", tmp_path / "a.edf"]
    with subprocess.Popen(command, stdout=writing) as process:
        os.read(reading, 1)
        time.sleep(2)
        assert process.poll() is None
        process.terminate()
        assert process.wait(30) == 0
    os.close(reading)
    os.close(writing)


def test_the_closed_pipe_of_windows_ends_it_too():
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    assert print_lines([1, 2], threading.Event(), fail) is False
