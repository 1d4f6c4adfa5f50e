"""The protocol of Lam et al. on a simulated cohort, and the parts that it is made of."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import welch
from scipy.signal.windows import dpss

import interictal
from interictal import InterictalError
from interictal.bundle.graphs import Graph
from interictal.methods import find_method
from interictal.recording.electrodes import TEN_TWENTY
from interictal_training.commands import detector
from interictal_training.config import read_config
from interictal_training.measuring.workers import Workers
from interictal_training.methods.coherence_seizure import evaluation, fit, graphs, runs
from interictal_training.methods.coherence_seizure.selection import Logistic, backward
from interictal_training.simulation.eeg import Episode, Person, simulate

SETTINGS = find_method("coherence-seizure").defaults
CAP = (*TEN_TWENTY, "FT9", "FT10")
LOBES = {"left": ("F7", "T7", "P7", "FT9"), "right": ("F8", "T8", "P8", "FT10")}


def features_of(counts, settings=SETTINGS):
    return Graph(graphs.feature_graph(settings), "").run({"windows": counts})["features"]


@pytest.mark.quick
def test_coherence_is_chronuxs_and_mirroring_is_a_permutation():
    uv = np.rint(256 * simulate(0, 4, electrodes=[*TEN_TWENTY, "T1", "T2"]).uv)
    rows = dict(zip([*TEN_TWENTY, "T1", "T2"], uv, strict=True))
    swap = str.maketrans("12345678", "21436587")

    def steps(turn):
        ends = (channel.translate(turn).split("-") for channel in SETTINGS.signal.channels)
        x = np.array([rows[a] - rows[b] for a, b in ends])
        return x.reshape(25, 4, 128).swapaxes(0, 1).astype(np.int32)

    counts, hz, expected = steps({}), np.arange(129) / 2, []
    for window in range(3):
        j = np.fft.rfft(np.hstack(counts[window : window + 2])[:, None] * dpss(256, 2, 3))
        cross = np.einsum("akf,bkf->abf", j.conj(), j)
        power = np.einsum("aaf->af", cross).real
        pairs = (np.abs(cross) / np.sqrt(power[:, None] * power))[np.triu_indices(25, 1)]
        bands = SETTINGS.method.bands_hz.values()
        expected.append(
            np.concatenate([pairs[:, (hz >= a) & (hz < b)].mean(axis=1) for a, b in bands])
        )
    assert np.shape(expected) == (3, 1500)
    np.testing.assert_allclose(features_of(counts), expected, atol=1e-4)
    powered = replace(SETTINGS, method=replace(SETTINGS.method, power=True))
    mirrored = features_of(counts, powered)[:, graphs.mirror_order(powered)]
    np.testing.assert_allclose(features_of(steps(swap), powered), mirrored, atol=1e-4)


def test_weights_and_p_values_are_statsmodels_also_after_dropping_features():
    rng, positive = np.random.default_rng(0), np.arange(600) < 300
    x = (rng.normal(size=(600, 70)) + 0.4 * np.outer(positive, np.arange(70) < 3)).astype("f4")
    model = Logistic(x, positive, 1e-9)
    for features in backward([model]):
        if len(features) in (70, 30, 4):
            expected = sm.Logit(positive, sm.add_constant(x[:, features])).fit(disp=0)
            np.testing.assert_allclose(model.weights, expected.params, atol=2e-3)
            np.testing.assert_allclose(model.p_values(), expected.pvalues[1:], atol=0.02)
    assert {0, 1, 2} <= set(features)
    assert len(features) < 5


def night(seed, side, duration_s=760):
    """An arousal on both sides at 230 s, and a seizure on one at 500 s. Power stays the same."""
    episodes = [Episode(230, 40, LOBES["left"] + LOBES["right"])]
    episodes += [Episode(500, 50, LOBES[side])] if side else []
    return simulate(seed, duration_s, 128, CAP, Person(episodes=tuple(episodes)))


def test_a_planted_episode_leaves_power_unchanged():
    plain = simulate(0, 200, electrodes=CAP).uv
    changed = simulate(
        0, 200, electrodes=CAP, person=Person(episodes=(Episode(0, 200, LOBES["left"]),))
    ).uv
    np.testing.assert_allclose(welch(changed)[1][:, 2:100], welch(plain)[1][:, 2:100], rtol=0.35)
    np.testing.assert_allclose(changed.std(axis=1), plain.std(axis=1), rtol=0.01)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Half of the seizures are annotated in the file, and half in SzCORE's tables."""
    folder, rows = tmp_path_factory.mktemp("seizures"), ["recording,subject,side,events"]
    for index, side in enumerate(["left", "right", "right", "left", ""]):
        marks = ((500, 50, "sz"),) if side and index % 2 else ()
        (folder / f"{index}.edf").write_bytes(replace(night(index, side), annotations=marks).edf())
        (folder / "events.tsv").write_text("onset\tduration\teventType\n500\t50\tsz_foc_ia\n")
        rows.append(f"{index}.edf,{index},{side},{'events.tsv' if side and not marks else ''}")
    (folder / "c.csv").write_text("\n".join(rows))
    return folder


@pytest.fixture(scope="module")
def trained(folder):
    manifest, _ = detector.train(
        read_config("coherence-seizure", None), folder / "c.csv", folder / "out"
    )
    return manifest, interictal.load_model(folder / "out")


@pytest.mark.xdist_group("detector")
def test_patients_left_out_have_their_seizures_found_and_sided_without_false_alarms(trained):
    found = trained[0].validation
    assert len(trained[0].settings.signal.channels) == 25
    assert (found["seizures"], found["sensitivity"], found["side_right"]) == (4, 1, 1)
    assert (found["false_alarms_per_day"], found["predictive_value"]) == (0, 1)
    assert 0 < found["median_latency_s"] < 20
    assert found["szcore"] == {"sensitivity": 1, "precision": 1, "f1": 1, "false_alarms_per_day": 0}


@pytest.mark.xdist_group("detector")
@pytest.mark.parametrize("side", ["left", "right", ""])
def test_a_new_simulated_patient(trained, side):
    events = trained[1].detect(night(50, side).recording()).events
    assert [(e.side, round(e.onset_s, -2)) for e in events] == [(side, 500)] * bool(side)


@pytest.mark.xdist_group("detector")
def test_the_study_has_each_patient_and_the_traces_of_a_detection(cli, folder, trained):
    assert cli("study", "coherence-seizure", "c.csv", "--out", "study", cwd=folder).code == 0
    patients = pd.read_csv(folder / "study/tables/patients.tsv", sep="\t")
    assert patients["found"].tolist() == [1, 1, 1, 1]
    assert patients["found"].sum() == trained[0].validation["found"]
    assert any("detection" in path.name for path in (folder / "study/figures").iterdir())


def test_the_asymmetry_model_sees_only_differences_between_the_sides():
    order = graphs.mirror_order(SETTINGS)
    x = np.random.default_rng(0).normal(size=(200, 1500)).astype("f4")
    x[:, 7] += 2
    weights = fit._side_weights(x, order, SETTINGS)
    np.testing.assert_allclose(weights[order], -weights, atol=1e-4)
    assert weights.argmax() == 7


def test_clips_take_negatives_against_other_recordings_and_hide_the_patient(data, monkeypatch):
    config = read_config("coherence-seizure", None)
    recipe, measured_cohort = detector._measure(config, data / "siena", Workers())
    records = runs.make_runs(recipe.settings, measured_cohort.recordings)
    assert "18 channels" in measured_cohort.warnings[0]
    assert sum(len(record.seizures) for record in records) == 31
    assert sum(not record.fresh for record in records if record.subject == "pn00") == 10

    def spy(_, training):
        assert {r.subject for r in records} - {r.subject for r in training} == {"pn00"}
        raise InterictalError("seen")

    monkeypatch.setattr(evaluation, "fit_detectors", spy)
    with pytest.raises(InterictalError, match="seen"):
        evaluation.evaluate(recipe.settings, records)


def test_a_cohort_without_seizures_is_named(cohort, tmp_path):
    (tmp_path / "c.csv").write_text(f"recording,subject\n{cohort / 'person0.edf'},a")
    with pytest.raises(InterictalError, match="too few patients: 0"):
        detector.figures(read_config("coherence-seizure", None), tmp_path / "c.csv")
