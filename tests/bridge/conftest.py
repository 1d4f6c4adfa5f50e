import json
import os
import signal
import subprocess
import sys
import time
import tty

import pytest

from firmware import HERE, Firmware


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    """alpha-normality-1020 at 250 Hz, with the example and the probe."""
    built = Firmware.of(tmp_path_factory.mktemp("firmware"))
    built.compile("probe", HERE / "probe.c")
    return built


class Cable:
    """A pseudo-terminal behind a path that stays the same when it is plugged in again."""

    def __init__(self, path):
        self.path = path
        self.plug()

    def plug(self):
        self.ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.path.symlink_to(os.ttyname(self._theirs))

    def unplug(self):
        self.path.unlink()
        os.close(self.ours)
        os.close(self._theirs)

    def send(self, data):
        while data:
            data = data[os.write(self.ours, data) :]


@pytest.fixture
def cable(tmp_path):
    made = Cable(tmp_path / "port")
    yield made
    made.unplug()


class Running:
    """`interictal stream`, with its output in a file so that it never waits for the test."""

    def __init__(self, path, arguments):
        command = [sys.executable, "-m", "interictal", "stream", *map(str, arguments)]
        self._path = path
        with path.open("wb") as out:
            self.process = subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE, text=True)

    def lines(self, kind=None):
        every = map(json.loads, self._path.read_text().split("\n")[:-1])
        return [line for line in every if kind in (None, line["kind"])]

    def until(self, condition, meanwhile=lambda: None):
        deadline_s = time.monotonic() + 60
        while not condition():
            assert self.process.poll() is None, self.process.communicate()[1]
            assert time.monotonic() < deadline_s, self.lines()
            meanwhile()
            time.sleep(0.05)

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        errors = self.process.communicate(timeout=30)[1]
        assert self.process.returncode == 0 and "Traceback" not in errors, errors
        return errors


@pytest.fixture
def streaming(tmp_path):
    started = []

    def start(*arguments):
        started.append(Running(tmp_path / "lines", arguments))
        return started[-1]

    yield start
    for running in started:
        running.process.kill()
        running.process.wait()
        running.process.stderr.close()
