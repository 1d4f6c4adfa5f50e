"""Two threads give the answer of one, show how far they have come, and can be stopped."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import pytest

import interictal
from interictal.assessment import two_cores
from interictal.usable.sharing import Once

# A test run that was started in the background would hand down that Ctrl-C is ignored.
WITH_CTRL_C = (
    "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
    "runpy.run_module('interictal', run_name='__main__')"
)


def test_two_threads_give_the_answer_of_one(evolving, monkeypatch):
    by_two = interictal.assess(evolving.recording()).to_dict()
    monkeypatch.setattr(two_cores, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    assert interictal.assess(evolving.recording()).to_dict() == by_two
    assert "seizure" in [finding["kind"] for finding in by_two["screen"]["findings"]]


def test_a_value_that_two_threads_want_is_computed_once():
    once, computed, both_asked = Once(), [], threading.Barrier(2)

    def compute():
        computed.append(object())
        threading.Event().wait(0.05)
        return computed[-1]

    def ask(_):
        both_asked.wait()
        return once.get("key", compute)

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(ask, range(2))) == computed * 2


def test_progress_rises_to_the_end_and_never_falls(ictal, monkeypatch):
    monkeypatch.setattr(two_cores, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    shares = []
    interictal.assess(ictal.recording().followed_by(shares.append))
    assert shares == sorted(shares)
    assert shares[0] < 0.3  # the screen, which is half of the work, reads this in two chunks
    assert shares[-1] == pytest.approx(1)


def test_an_error_is_not_kept():
    once = Once()
    with pytest.raises(ZeroDivisionError):
        once.get("key", lambda: 1 / 0)
    assert once.get("key", lambda: 1) == 1


def test_after_an_error_the_other_thread_stops_at_its_next_read(eeg):
    started = threading.Event()

    def read_for_ever(recording):
        while True:
            started.set()
            recording.read_uv([0], 0, 10)

    reading = []

    def fail_meanwhile():
        with two_cores.two_threads(eeg.recording()) as (threads, recording):
            reading.append(threads.submit(read_for_ever, recording))
            started.wait()
            raise KeyError

    with pytest.raises(KeyError):
        fail_meanwhile()
    assert "stopped" in str(reading[0].exception())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_recording_has_a_bar_that_advances_and_ends_at_ctrl_c(eeg, tmp_path):
    minute = edfio.read_edf(eeg.edf())
    six_hours = [
        edfio.EdfSignal.from_digital(
            np.tile(channel.digital, 360),
            eeg.sfreq,
            label=channel.label,
            physical_dimension="uV",
            physical_range=channel.physical_range,
        )
        for channel in minute.signals
    ]
    edfio.Edf(six_hours).write(tmp_path / "long.edf")
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-c", WITH_CTRL_C, "score", tmp_path / "long.edf"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    )
    os.close(terminal)
    shown, interrupted = b"", False
    while more := read_or_nothing(screen):
        shown += more
        percents = set(re.findall(rb"(\d+)%", shown))
        if len(percents) >= 3 and not interrupted:
            process.send_signal(signal.SIGINT)
            interrupted = True
    os.close(screen)
    printed, _ = process.communicate()
    assert b"Scoring" in shown
    assert b"Traceback" not in shown
    assert (process.returncode, printed) == (130, b"")


def read_or_nothing(screen):
    """On Linux, a terminal whose command has ended gives an error."""
    try:
        return os.read(screen, 4096)
    except OSError:
        return b""
