"""The seizure detector in C, against the Python runtime."""

import numpy as np
import pytest
from scipy.signal import resample_poly

import interictal
from firmware import Firmware, figures, sizes
from interictal import Recording
from interictal.recording.electrodes import BANANA
from interictal.stream.sources import DeviceAlarm
from interictal_bridge.sources import wire
from interictal_bridge.sources.base import LossCounts

NAME = "coherence-seizure-1020"
pytestmark = pytest.mark.xdist_group("detector in C")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return Firmware.of(tmp_path_factory.mktemp("detector"), NAME, 128)


def alarms_in(printed):
    lines = [line.split() for line in printed.splitlines() if line.startswith("alarm_end")]
    return [(int(x[2]) / 1000, int(x[4]) / 1000, x[6], int(x[8]) / 1000) for x in lines]


def agree(printed, uv, sfreq, labels):
    """Returns the number of alarms."""
    events = interictal.load_model(NAME).detect(Recording.from_array(uv, sfreq, labels)).events
    assert alarms_in(printed) == [
        (
            pytest.approx(e.onset_s, abs=1),
            pytest.approx(e.duration_s, abs=1),
            e.side,
            pytest.approx(e.confidence, abs=0.02),
        )
        for e in events
    ]
    return len(events)


def samples_of(paths, electrodes):
    parts = []
    for recording in map(interictal.read, paths):
        at = {recording.wiring.electrode(i): i for i in range(len(recording.channels))}
        rows = [at[name] for name in electrodes]
        uv = recording.read_uv(rows, 0, round(recording.duration_s * 128))
        parts.append(uv - uv.mean(axis=1, keepdims=True))
    return np.hstack(parts)


def seizures(data):
    """Each clip, after its baseline."""
    lines = (data / "siena/cohort.tsv").read_text().splitlines()
    rows = (dict(zip(lines[0].split("\t"), line.split("\t"), strict=True)) for line in lines[1:])
    return [
        [data / "siena" / row[key] for key in ("baseline", "recording")]
        for row in rows
        if row["baseline"].endswith(".edf")
    ]


def test_real_seizures_and_seizure_free_eeg_give_pythons_alarms(tmp_path, data):
    quick = Firmware.of(tmp_path, NAME, 128, flags=["-O3"])
    inputs, found = quick.exported.inputs, []
    free = [[path] for path in sorted((data / "healthy-1020").glob("mum*closed.edf"))[::3]]
    for paths in (*seizures(data), *free):
        uv = samples_of(paths, inputs)
        found.append(agree(quick.run("detect", "in", uv=uv), uv, 128, inputs))
    assert (len(found), sum(found[:31]) >= 24, sum(found[31:])) == (37, True, 0)


def test_faults_and_a_bipolar_amplifier_give_pythons_alarms(tmp_path, ictal):
    labels = [name for name in BANANA if "Fp2" not in name]
    at = dict(zip(ictal.electrodes, ictal.uv[:, 140 * 128 :], strict=True))
    uv = np.array([at[name.split("-")[0]] - at[name.split("-")[1]] for name in labels])
    uv[:, 40 * 128 : 44 * 128] *= 1e5
    uv[3, 50 * 128 :], uv[0, 70 * 128] = 0, np.nan
    built = Firmware.of(tmp_path, NAME, 128, labels)
    assert agree(built.run("detect", "in", uv=uv), uv, 128, labels) == 1
    assert built.run("detect", "in", uv=np.zeros((len(labels), 40 * 128))) == ""  # it is refused


def test_a_changed_table_fails_the_self_test(tmp_path):
    built = Firmware.of(tmp_path, NAME, 128, flags=["-O1"])
    assert "passed" in built.run()
    tables = tmp_path / "c/interictal_model.c"
    tables.write_text(tables.read_text().replace(".smoothing = 2.5", ".smoothing = 3.5"))
    (tmp_path / "wire.o").unlink()
    built.compile("example", tmp_path / "c/main.c")
    assert "passed" not in built.run()


def test_the_wire_carries_alarms_which_a_host_without_them_ignores(built, ictal, monkeypatch):
    uv = ictal.uv[[ictal.electrodes.index(name) for name in built.exported.inputs], 160 * 128 :]
    ((onset_s, duration_s, side, _),) = alarms_in(built.run("detect", "in", uv=uv))
    sent = built.output("wire", uv)
    start, end = (
        x for x in wire.WireDecoder(LossCounts()).feed(sent) if isinstance(x, DeviceAlarm)
    )
    assert (start.has_ended, end.has_ended, end.side) == (False, True, side)
    assert (80 - end.onset_ago_s, end.duration_s) == (onset_s, duration_s)

    monkeypatch.setattr(wire, "_ALARM", None)  # as in release 0.1.0
    losses = LossCounts()
    assert np.hstack(wire.WireDecoder(losses).feed(sent)).shape == uv.shape
    assert losses == LossCounts()


def test_a_cortex_m4_gives_pythons_alarms_within_budget(tmp_path, data):
    built = Firmware.of(tmp_path, NAME, 250, flags=["-O2"])
    inputs, found = built.exported.inputs, []
    for paths in (seizures(data)[0], seizures(data)[20], [data / "healthy-1020/mum01-closed.edf"]):
        uv = resample_poly(samples_of(paths, inputs)[:, : 120 * 128], 125, 64, axis=1)
        built.run("detect", "in", uv=uv)
        printed, cost = built.on_cortex_m4("detect", "in").split("cost\n")
        found.append(agree(printed, uv, 250, inputs))
        cost, (flash, ram) = figures(cost), sizes(tmp_path / "image")
        per_second = cost["thousand_instructions"] * 250 / uv.shape[1]
        print(cost, per_second, flash, ram)
        assert per_second < 32_000
        assert 0 < cost["longest_push"] < 400_000
        assert ram + cost["stack_bytes"] < 256 * 1024
        assert ram + cost["stack_bytes"] == pytest.approx(built.exported.ram_bytes, rel=0.06)
    assert (sum(found[:2]) > 0, found[2]) == (True, 0)
