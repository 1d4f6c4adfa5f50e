"""The screen in C, against the Python runtime."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import screen_in_c as benchmark
from scipy.signal import resample_poly

import cohorts
import interictal
import quality_vectors
from firmware import HERE, Firmware, figures, sizes
from interictal import Recording
from interictal.bundle.graphs import FeatureGraph
from interictal.recording.electrodes import BANANA, EPOC, TEN_TWENTY
from interictal.screen.findings import ALL_SIDES, KINDS
from interictal.stream.sources import DeviceJudging
from interictal_bridge.export.folder import export
from interictal_bridge.export.screen.network import network_tables
from interictal_bridge.sources import wire
from interictal_bridge.sources.base import LossCounts
from interictal_training.methods.screen import graphs, network
from sleepers import waking

NAME = "screen-1020"
pytestmark = pytest.mark.xdist_group("screen in C")


@pytest.fixture(scope="module")
def screen():
    return interictal.load_model(NAME)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return Firmware.of(tmp_path_factory.mktemp("screen"), NAME, 128, TEN_TWENTY)


def agreed(screen, built, uv, sfreq=128):
    """The runtime's screening, once the library has given the same."""
    printed = built.run("screen", "in", uv=uv)
    screening = screen.screen(Recording.from_array(uv, sfreq, built.exported.inputs))
    in_c, in_python = benchmark.standing(benchmark.told(printed)), benchmark.of_runtime(screening)
    assert benchmark.are_the_same(in_c, in_python), (in_c, in_python)
    assert [x[5] for x in in_c] == pytest.approx([x[5] for x in in_python], abs=0.03)
    assert figures(printed).get("seconds_judged", 0) == screening.seconds_judged
    return screening


def test_a_seizure_is_told_while_it_goes_on_and_keeps_its_id(screen, built, evolving):
    uv = evolving.uv[:, 170 * 128 :]
    assert agreed(screen, built, uv).findings[0].kind == "seizure"
    first, *later = benchmark.told(built.run("screen", "in", uv=uv))
    assert (first["change"], first["kind"], first["side"]) == ("finding", "seizure", "left")
    assert first["now_ms"] - first["onset_ms"] < 25_000
    assert {(x["change"], x["id"]) for x in later} == {("finding_updated", first["id"])}


def test_real_recordings_get_the_runtimes_findings(screen, data, tmp_path):
    kinds, builds = set(), {}
    paths = [*sorted(data.glob("patterns/*.edf")), *sorted(data.glob("chb-mit/*.edf"))[::9]]
    for path in paths:
        uv, sfreq, labels = cohorts.samples_of(interictal.read(path))
        if (sfreq, labels) not in builds and len(builds) < 4:
            (folder := tmp_path / path.stem).mkdir()
            builds[sfreq, labels] = Firmware.of(folder, NAME, sfreq, labels, benchmark.FAST)
        if (sfreq, labels) in builds:
            screening = agreed(screen, builds[sfreq, labels], uv.astype(float), sfreq)
            kinds |= {finding.kind for finding in screening.findings}
    assert kinds >= {"seizure", "periodic"}


def test_damaged_recordings_lose_the_same_time_for_the_same_reasons(screen, tmp_path):
    built, cases = Firmware.of(tmp_path, NAME, 250, TEN_TWENTY), []
    for start_s, value in ((20.3, 7.0), (41.1, np.nan)):
        cases.append(np.repeat(waking(70), 2, axis=1)[:, : 70 * 250])
        cases[-1][:, round(start_s * 250) :][:, :60] = value
    cases.append(cases[0][:, 25 * 250 :].copy())
    cases[-1][[name[-1] in "1357" for name in TEN_TWENTY], 20 * 250 :] = np.nan
    cases.append(cases[-1].copy())
    cases[-1][np.isnan(cases[-1])] = 0
    full_scale = np.random.default_rng(0).choice([-3e6, 3e6], (19, 20 * 250))
    reasons = set()
    for uv in (*cases, full_scale, *quality_vectors.vectors(TEN_TWENTY, 250, 2)):
        unjudged = {span.reason for span in agreed(screen, built, uv, 250).unjudged}
        sent = wire.WireDecoder(LossCounts()).feed(built.output("wire", uv))
        told = {piece.reason for piece in sent if isinstance(piece, DeviceJudging)}
        assert uv.shape[1] < 45 * 250 or unjudged <= told
        reasons |= told
    assert reasons >= {None, "no signal", "lost samples", "not EEG", "too few working electrodes"}


def test_a_bipolar_amplifier_and_a_headset_get_the_runtimes_seizure(screen, evolving, tmp_path):
    at = dict(zip(evolving.electrodes, evolving.uv[:, 180 * 128 :], strict=True))
    bipolar = [at[name.split("-")[0]] - at[name.split("-")[1]] for name in BANANA]
    few = [name for name in EPOC if name in at]
    for labels, uv in ((BANANA, bipolar), (few, [at[name] for name in few])):
        (folder := tmp_path / labels[0]).mkdir()
        built = Firmware.of(folder, NAME, 128, labels, ["-O1"])
        assert "passed" in built.run()
        assert agreed(screen, built, np.array(uv)).findings[0].kind == "seizure"


def random_cells(rng):
    """Five minutes of the network's probabilities: episodes of any length, and spikes."""
    cells = np.full((1200, 8), 0.002)
    for _ in range(rng.integers(1, 9)):
        first, length = rng.integers(1200), round(np.exp(rng.uniform(0.5, 5.3)))
        cells[first : first + length, :4] = 0.002
        cells[first : first + length, rng.integers(4)] = rng.uniform(0.55, 0.99)
        cells[first : first + length, 4:6] = rng.dirichlet([0.4] * 3)[:2]
    for side in (6, 7):
        cells[rng.integers(1200, size=rng.integers(9)), side] = rng.uniform(0.6, 0.999)
    return cells * rng.uniform(0.97, 1, cells.shape)


def test_random_episodes_are_joined_as_the_head_joins_them(screen, built):
    built.compile("join", HERE / "join_rows.c")
    same, kinds, changes = [], set(), set()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        cells, firsts = random_cells(rng), np.flatnonzero(rng.random(59) < 0.9) * 20
        rows = [cells[first : first + 40] * rng.uniform(0.98, 1) for first in firsts]
        whole = np.rint(np.array(rows) * 65536).reshape(len(rows), -1)
        (built.folder / "in").write_bytes(np.column_stack([firsts, whole]).astype("<u2").tobytes())
        told = [list(map(int, line.split())) for line in built.run(name="join").splitlines()]
        latest = {line[0]: line for line in told}.values()
        in_c = sorted(
            (KINDS[kind], ALL_SIDES[side], onset_ms / 1000, duration_ms / 1000)
            for _, change, kind, side, onset_ms, duration_ms, *_ in latest
            if change != 2
        )
        pages = {"onsets_s": firsts / 4, "provoked": np.zeros(len(firsts), bool)}
        outputs = screen._bundle.head.run(
            {**screen._bundle.tables, **pages, "rows": np.array(rows, np.float32)}
        )
        found = np.vstack([outputs["episodes"], outputs["groups"]]).tolist()
        in_head = sorted((KINDS[int(x[0])], ALL_SIDES[int(x[1])], x[2], x[3]) for x in found)
        same.append(benchmark.are_the_same(in_c, in_head))
        if not same[-1]:
            print(
                seed, [x for x in in_c if x not in in_head], [x for x in in_head if x not in in_c]
            )
        kinds |= {finding[0] for finding in in_c}
        changes |= {line[1] for line in told}
    assert (kinds, changes) == (set(benchmark.KINDS), {0, 1, 2})
    assert np.mean(same) >= 0.95


@pytest.mark.parametrize("gain", [0.6, 1.3])
def test_other_weights_export_with_sums_that_cannot_overflow(
    screen, evolving, tmp_path, monkeypatch, gain
):
    bundle, rng = screen._bundle, np.random.default_rng(0)
    weights = {
        name: (gain * values * rng.uniform(0.7, 1.3, values.shape)).astype(np.float32)
        for name, values in network.weights_in(bundle.feature_graph.content).items()
    }
    graph = FeatureGraph(graphs.feature_graph(bundle.settings, weights), "another")
    for layer in network_tables(graph.content)[0]["layers"].values():
        rows = np.abs(layer["weights"].array().astype(int)).reshape(layer["outputs"], -1)
        most = rows.sum(axis=1) * 32767 + np.abs(layer["biases"].array().astype(int))
        assert 2**29 < np.median(most) <= most.max() < 2**31
    own = interictal.load_model(NAME)
    own._bundle = replace(bundle, feature_graph=graph)
    monkeypatch.setattr("interictal_bridge.export.folder.load_bundle", lambda *_: own._bundle)
    built = Firmware.of(tmp_path, NAME, 128, TEN_TWENTY, ["-O2"])
    assert "passed" in built.run()
    agreed(own, built, evolving.uv[:, 180 * 128 :])


def test_a_changed_layer_fails_the_self_test(built, tmp_path):
    assert "passed" in built.run()
    changed = replace(built, folder=shutil.copytree(built.folder, tmp_path / "copy"))
    tables = changed.folder / "c/interictal_model.c"
    tables.write_text(re.sub(r"\.padding = 8u", ".padding = 0u", tables.read_text()))
    (changed.folder / "wire.o").unlink()
    changed.compile("example", changed.folder / "c/main.c")
    assert "passed" not in changed.run()


def test_a_screen_of_rules_gets_its_front_end_and_the_reason(tmp_path):
    (model,) = export([str(HERE.parent / "released/0.2.0/screen")], tmp_path, 250, None).models
    assert (model.role, "release 0.2" in model.left_out) == (None, True)
    assert not list(tmp_path.glob("*screen*"))


def test_the_wire_carries_findings_which_an_older_host_ignores(
    built, evolving, cable, streaming, monkeypatch
):
    uv = evolving.uv[:, 170 * 128 :]
    messages = benchmark.told(built.run("screen", "in", uv=uv))
    sent = built.output("wire", uv)
    description = sent[: sent.index(0, 1) + 1]
    running = streaming(f"wire:{cable.path}", "--model", "alpha-normality-1020")
    running.until(lambda: running.lines("source"), lambda: cable.send(description))
    cable.send(sent)
    running.until(lambda: len(running.lines("device_finding_updated")) == len(messages) - 1)
    running.stop()
    last = running.lines("device_finding_updated")[-1]
    assert (last["id"], last["finding"], last["side"]) == (1, "seizure", "left")
    assert last["onset_s"] == pytest.approx(messages[-1]["onset_ms"] / 1000, abs=0.1)
    assert last["duration_s"] == messages[-1]["duration_ms"] / 1000
    assert [line["state"] for line in running.lines("device_quality")] == ["not judged", "judged"]

    for kind in ("_FINDING", "_SCREEN_STATE"):  # as in releases 0.1 and 0.2
        monkeypatch.setattr(wire, kind, None)
    losses = LossCounts()
    assert np.hstack(wire.WireDecoder(losses).feed(sent)).shape == uv.shape
    assert losses == LossCounts()


def test_a_cortex_m4_gives_the_hosts_bits_within_budget(tmp_path, evolving):
    built = Firmware.of(tmp_path, NAME, 250, flags=["-O2"])
    rows = [evolving.electrodes.index(name) for name in built.exported.inputs]
    uv = resample_poly(evolving.uv[rows, 180 * 128 :], 125, 64, axis=1)
    on_host = built.run("screen", "in", uv=uv)
    assert "kind seizure" in on_host
    costs = []
    for flags in (["-DII_PORTABLE"], []):
        on_board, cost = built.on_cortex_m4("screen", "in", flags=flags).split("cost\n")
        assert on_board == on_host
        costs.append(figures(cost))
    portable, cost = costs
    flash, ram = sizes(tmp_path / "image")
    print(portable, cost, flash, ram, built.exported)
    assert cost["thousand_instructions"] < min(60 * 40_000, portable["thousand_instructions"])
    assert 0 < cost["longest_push"] < 500_000
    assert ram + cost["stack_bytes"] == pytest.approx(built.exported.ram_bytes, rel=0.03)
    assert built.exported.ram_bytes <= 128 * 1024
    assert built.exported.flash_bytes <= 256 * 1024
