"""The rhythm detector's graphs, and its training on a simulated cohort."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import interictal
from interictal.bundle.graphs import FeatureGraph
from interictal.methods import find_method
from interictal.seizures.rhythm import layout
from interictal_training.commands import detector
from interictal_training.config import read_config
from interictal_training.methods.coherence_seizure.rhythm import evaluation, graphs
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from sleepers import falling_asleep, real_sleepers


@pytest.mark.quick
def test_the_spectrum_is_scipys():
    settings = find_method("coherence-seizure").defaults
    settings = replace(settings, signal=replace(settings.signal, channels=layout.CHANNELS))
    uv = np.random.default_rng(0).normal(0, 20, (2, 18, 128)).round()
    graph = FeatureGraph(graphs.feature_graph(settings), "")
    (features,) = graph.features((256 * uv).astype(np.int32), np.ones(18, bool))
    _, density = signal.periodogram(np.hstack(uv), 128, "hann", detrend=False)
    power = density / 2
    expected = np.log(
        np.column_stack([power[:, 2:30], power[:, 30:50].mean(1), power[:, 50:81].mean(1)]) + 0.02
    )
    np.testing.assert_allclose(features[:, layout.SPECTRUM], expected, atol=1e-3)


def patient(seed, side):
    under = ("T7", "F7") if side == "left" else ("T8", "F8")
    rhythms = tuple(Rhythm(at, 4 + seed % 3, 40, 0.3, 0.35) for at in under)
    calm, wild = (simulate(seed, 300, person=Person(rhythms=own)) for own in ((), rhythms))
    calm.uv[:, 200 * 128 : 260 * 128] = wild.uv[:, 200 * 128 : 260 * 128]
    return replace(calm, annotations=((200.0, 60.0, "seizure"),))


def test_patients_left_out_are_found_and_never_seen_by_their_fit(tmp_path, monkeypatch):
    rows = ["recording\tsubject\tside"]
    for seed in range(6):
        side = ("left", "right")[seed % 2] if seed < 4 else ""
        (tmp_path / f"{seed}.edf").write_bytes(
            (patient(seed, side) if side else simulate(seed, 120)).edf()
        )
        rows.append(f"{seed}.edf\tp{seed}\t{side}")
    (tmp_path / "cohort.tsv").write_text("\n".join(rows))
    (tmp_path / "c.toml").write_text('[method]\ndetector = "rhythm"\n')
    config, seen, fit = (
        read_config("coherence-seizure", tmp_path / "c.toml"),
        [],
        evaluation.fit_rhythm,
    )

    def watched(settings, runs):
        seen.append({run.subject for run in runs})
        return fit(settings, runs)

    monkeypatch.setattr(evaluation, "fit_rhythm", watched)
    figures = detector.train(config, tmp_path / "cohort.tsv", tmp_path / "mine")[0].validation
    assert [f"p{number}" in subjects for number, subjects in enumerate(seen)] == [False] * 4
    assert (figures["found"], figures["side_right"]) == (4, 1)
    events = (
        interictal.load_model(tmp_path / "mine").detect(patient(9, "right").recording(False)).events
    )
    assert any(190 < event.onset_s < 230 for event in events)
    detector.run_study(config, tmp_path / "cohort.tsv", tmp_path / "study")
    assert (tmp_path / "study/figures/sensitivity.png").is_file()


@pytest.mark.parametrize("gain", [1, 2, 3])
def test_the_step_from_waking_into_real_deep_sleep_raises_no_alarm(data, gain):
    detector = interictal.load_model("coherence-seizure-1020")
    recordings = (falling_asleep(data, who, ("W", "N3"), gain) for who in real_sleepers(data))
    assert [detector.detect(recording).events for recording in recordings] == [()] * 7
