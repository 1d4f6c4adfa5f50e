"""Run by test_devices.py inside a network namespace: outlets, and the command that reads them."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

assert [name for _, name in socket.if_nameindex()] == ["lo"]

import pylsl  # noqa: E402  (only once the namespace is proved)

folder, labels = Path(sys.argv[1]), ["Counter", *sys.argv[2:]]
uv = np.load(folder / "uv.npy")
units = ["", *(["microvolts", "-6", "0", "mV"] * 5)[: len(uv)]]
scales = np.array([{"0": 1e-6, "mV": 1e-3}.get(unit, 1) for unit in units])
samples = np.vstack([np.arange(uv.shape[1]), uv]).T * scales


def outlet(name, **metadata):
    info = pylsl.StreamInfo(name, "EEG", len(labels), 200, "double64", name)
    channels = info.desc().append_child("channels")
    for index in range(len(labels)):
        channel = channels.append_child("channel")
        for key, values in metadata.items():
            channel.append_child_value(key, values[index])
    return pylsl.StreamOutlet(info)


def start(name, **streams):
    command = ["-m", "interictal", "stream", f"lsl:{name}", "--model", "alpha-normality-1020"]
    return subprocess.Popen([sys.executable, *command], text=True, **streams)


def until(text, count=1):
    deadline_s = time.monotonic() + 40
    while (folder / "lines").read_text().count(text) < count:
        assert time.monotonic() < deadline_s and running.poll() is None, text
        time.sleep(0.05)


def push(first, count):
    stamps_s = 1000 + np.arange(first, first + count) / 200
    source.push_chunk(samples[:count].tolist(), stamps_s.tolist())


others = [outlet("no unit", label=labels), outlet("no labels", unit=units)]
source = outlet("amp 'A'", label=labels, unit=units)
asking = {name: start(name, stderr=subprocess.PIPE) for name in ("no unit", "no labels")}
with (folder / "lines").open("w") as out:
    running = start("amp 'A'", stdout=out)
try:
    until('"connected"')
    push(0, len(samples))
    push(len(samples) + 20, 100)
    until('"damaged"')
    del source
    until('"disconnected"')
    source = outlet("amp 'A'", label=labels, unit=units)
    assert source.wait_for_consumers(30)
    push(0, 100)
    until('"connected"', 2)
finally:
    running.terminate()
found = {name: process.communicate(timeout=30)[1] for name, process in asking.items()}
found["code"] = running.wait(30)
found["lines"] = list(map(json.loads, (folder / "lines").read_text().splitlines()))
print(json.dumps(found))
