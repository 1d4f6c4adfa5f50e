"""BrainFlow with its own boards, LSL with a real outlet, and what all devices share."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from firmware import HERE, run
from interictal import InterictalError, Recording
from interictal.stream.sources import DeviceStatus
from interictal_bridge.sources import connection
from interictal_bridge.sources.base import Description, LossCounts
from interictal_bridge.sources.continuity import Continuity
from interictal_training.simulation.eeg import Person, simulate
from needs import namespace, program


@pytest.fixture(scope="module")
def sixteen(model):
    return [*model.electrodes, "Cz", "Fz"]


def test_brainflow_plays_a_file_back_with_its_losses(cli, tmp_path, model, sixteen):
    from brainflow.board_shim import BoardShim
    from brainflow.data_filter import DataFilter

    layout, eeg = BoardShim.get_board_descr(2), simulate(1, 50, 125, sixteen, Person(alpha_uv=8))
    rows = np.zeros((layout["num_rows"], eeg.uv.shape[1]))
    rows[layout["eeg_channels"]], rows[0] = eeg.uv, 2 * np.arange(rows.shape[1]) % 256
    rows[layout["timestamp_channel"]] = 1e9 + np.arange(rows.shape[1]) * 1e-4  # plays quickly
    kept = [*range(5500), *range(5505, 6000), *range(5999, 6250)]
    DataFilter.write_file(np.ascontiguousarray(rows[:, kept]), str(tmp_path / "a.csv"), "w")
    command = [
        "stream",
        "brainflow:playback",
        "--model",
        model.name,
        "--channels",
        ",".join(sixteen),
    ]
    command += ["--set", f"file={tmp_path / 'a.csv'}", "--set"]
    done = cli(*command, "master_board=cyton-daisy", timeout=60)
    assert done.code == 0
    of_kind = {k: [x for x in done.objects if x["kind"] == k] for k in ("score", "gap", "source")}
    expected = model.score(Recording.from_array(eeg.uv[:, :5500], 125, sixteen), "all")
    assert of_kind["score"][-1]["result"]["score"] == pytest.approx(expected.score, abs=1e-5)
    assert [(x["onset_s"], x["duration_s"]) for x in of_kind["gap"]] == [(44, 0.04), (48, 0)]
    assert (of_kind["source"][-1]["lost_samples"], of_kind["source"][-1]["repeated_packets"]) == (
        5,
        1,
    )
    (tmp_path / "a.csv").write_text("1\t2\n")
    assert "line 1" in cli(*command, "master_board=2").err


def test_brainflows_synthetic_board_streams_and_is_called_simulated(streaming, cli):
    labels = "Fp1,F7,T7,P7,Fp2,F8,T8,P8,F3,C3,P3,F4,C4,P4,O1,O2"
    assert "--channels" in cli("stream", "brainflow:synthetic").err
    running = streaming("brainflow:-1", "--channels", labels, "--model", "alpha-normality-1020")
    running.until(lambda: running.lines("heartbeat"))
    assert "simulated" in running.stop()
    assert running.lines("heartbeat")[0]["signal_s"] >= 10
    assert running.lines("source")[-1]["repeated_packets"] == 0


def test_a_missing_lsl_configuration_does_not_widen_the_search(tmp_path):
    command = [*namespace("net"), sys.executable, "-m", "interictal", "stream", "lsl:x"]
    environment = {**os.environ, "LSLAPICFG": str(tmp_path / "absent.cfg")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, "absent.cfg, which is not a file" in done.stderr) == (2, True)


def test_lsl_with_a_real_outlet_where_only_loopback_exists(tmp_path, model, clean, eeg):
    """liblsl listens on every interface, so it is never loaded outside this namespace."""
    private = namespace("net")
    np.save(tmp_path / "uv.npy", eeg.uv)
    script = f'{program("ip")} link set lo up && exec "$@"'
    scenario = [sys.executable, HERE / "sources/lsl_scenario.py", tmp_path, *eeg.electrodes]
    found = json.loads(run(*private, "sh", "-c", script, "sh", *scenario, timeout=120))
    assert "no unit; give --unit" in found["no unit"]
    assert "--channels" in found["no labels"]
    lines = found["lines"]
    scores = [line["result"]["score"] for line in lines if line["kind"] == "score"]
    assert scores[5] == pytest.approx(clean.score, abs=1e-5)
    states = [line["state"] for line in lines if line["kind"] == "source"]
    assert states == ["connected", "damaged", "disconnected", "connected"]
    assert [line["duration_s"] for line in lines if line["kind"] == "gap"][0] == 0.1  # noqa: RUF015
    assert found["code"] == 0


def test_bunched_stamps_are_no_gap_but_a_long_jump_is():
    stamps_s = 100 + np.arange(2000) // 125 * 0.5 + np.random.default_rng(0).uniform(0, 1e-4, 2000)
    stamps_s[1500:] += 3
    uv, continuity = np.arange(2000.0)[None], Continuity(250, losses := LossCounts())
    pieces = [
        x
        for at in range(0, 2000, 100)
        for x in continuity.split(uv[:, at : at + 100], stamps_s[at : at + 100])
    ]
    before, gap, after = connection.joined(pieces)
    assert (before.size, after.size, losses.repeated_packets) == (1500, 500, 0)
    assert gap == pytest.approx(3, abs=0.5)


def test_a_sample_clock_shows_single_losses_and_repeats():
    numbers = np.array([*range(700), *range(701, 800), 799, *range(800, 900), *range(50)], float)
    pieces = Continuity(250, losses := LossCounts()).split(numbers[None], 5 + numbers / 250)
    assert pieces[1::2] == [1 / 250, 0, 0]
    assert [piece.size for piece in pieces[::2]] == [700, 99, 100, 50]
    assert losses == LossCounts(lost_samples=1, repeated_packets=1)


def test_a_silent_device_is_opened_again_and_must_be_the_same(monkeypatch):
    class Silent:
        rates = iter([250, None, 250, 500])

        def open(self):
            if (rate := next(self.rates)) is None:
                raise OSError("absent")
            self.waiting = [np.ones((1, 5))]
            return Description(rate, ("O1",))

        def read(self):
            return [self.waiting.pop()] if self.waiting else []

        def close(self):
            pass

    monkeypatch.setattr(connection, "SILENCE_S", 0.01)
    monkeypatch.setattr(connection, "RETRY_S", 0.01)
    seen = []
    with pytest.raises(InterictalError, match="another rate"):
        for piece in connection.Connection(Silent(), LossCounts()).pieces():
            seen.append(piece.state if isinstance(piece, DeviceStatus) else type(piece))
    back = ["connected", float, np.ndarray, "disconnected"]
    assert seen == ["connected", np.ndarray, "disconnected", *back]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["wire:absent"], 1, "cannot connect"),
        (["wire:absent", "--set", "baud=fast"], 2, "whole number"),
        (["cyton:absent", "--set", "gain=2"], 2, "no setting 'gain'"),
        (["cyton:absent", "--set", "gain"], 2, "KEY=VALUE"),
        (["usb:1"], 2, "wire:"),
        (["brainflow:toaster"], 2, "no board"),
        (["brainflow:playback"], 2, "master_board"),
        (
            ["brainflow:playback", "--set=file=a", "--set=master_board=1", "--channels=a,b,c,d"],
            2,
            "--unit",
        ),
    ],
)
def test_a_wrong_source_is_named(cli, tmp_path, arguments, code, cause):
    done = cli("stream", *arguments, cwd=tmp_path, timeout=60)
    assert (done.code, done.out) == (code, "")
    assert cause in done.err
