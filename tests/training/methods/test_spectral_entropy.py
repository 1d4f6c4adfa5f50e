from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, signal, stats

import interictal
import oracles
from interictal.background.measurement import measure
from interictal.bundle.graphs import run_head
from interictal.recording.electrodes import CORE
from interictal_training.commands.background import train
from interictal_training.commands.preparation import with_layout
from interictal_training.config import read_config
from interictal_training.methods.spectral_entropy import fit
from interictal_training.methods.spectral_entropy.neighbours import adjacency
from interictal_training.methods.spectral_entropy.search import cluster_test
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from oracles import spread_noise


@pytest.fixture(scope="module")
def entropy():
    return interictal.load_model("spectral-entropy-1020")


@pytest.mark.quick
def test_spectra_and_entropies_equal_scipys(entropy):
    eeg = simulate(5, 41, 250)
    x = oracles.filtered(eeg.uv - eeg.uv.mean(axis=0), 250, 200, (0.5, 70))
    epochs = x[:, : 4 * 2048].reshape(19, 4, 2048).swapaxes(0, 1)
    hz, density = signal.welch(epochs, 200, np.hamming(512), noverlap=128, detrend=False)

    def bits(low, high):
        return stats.entropy(density[..., (hz >= low) & (hz < high)], base=2, axis=-1).mean(axis=0)

    bundle = entropy._bundle
    measurement = measure(eeg.recording(), bundle.preprocessing, bundle.feature_graph)
    np.testing.assert_allclose(measurement.features[..., 2:], density[..., 2:128], rtol=5e-3)
    local = run_head(bundle.head, bundle.tables, measurement.features, measurement.working)[
        "local_entropy"
    ]
    np.testing.assert_allclose(local.T, [bits(f, f + 5) for f in hz[1:116]], atol=2e-3)
    result = entropy.score(eeg.recording())
    assert result.score == pytest.approx(bits(6.25, 12.89)[[14, 15]].mean(), abs=1e-4)
    assert result.details["band_hz"] == [6.25, 12.89]


def test_white_noise_is_near_the_maximum_and_a_rhythm_is_far_below(entropy, eeg):
    noise = spread_noise(eeg.electrodes, 12_000, 8)
    flat = entropy.score(replace(eeg, uv=noise).recording()).score
    assert np.log2(17) - 0.2 < flat < np.log2(17)
    assert entropy.score(simulate(0, 60, person=Person(alpha_uv=30)).recording()).score < flat - 1


def test_the_band_that_the_rate_allows_is_stated(entropy):
    bands = [
        entropy.score(simulate(0, 31, rate).recording()).details["filter_hz"] for rate in (128, 256)
    ]
    assert bands == [[0.5, 51.8], [0.5, 70]]


@pytest.mark.parametrize("minutes", [5, 25])
def test_an_odd_epoch_is_rejected_however_long_the_recording(entropy, minutes):
    eeg = simulate(0, 60 * minutes, 100)
    eeg.uv[3, 7 * 1024 : 8 * 1024] *= 3
    details = entropy.score(eeg.recording()).details
    assert details["rejected_for"]["improbable"] >= 1
    assert not any(0 < 77 - span["onset_s"] < span["duration_s"] for span in details["spans_used"])


def test_a_very_long_recording_is_sampled_evenly(entropy, eeg):
    long = interictal.Recording.from_array(np.tile(eeg.uv.astype("f4"), 80), 200, eeg.electrodes)
    details = entropy.score(long, "all").details
    assert details["sampled_from_windows"] == 468
    assert details["windows_used"] + details["windows_rejected"] == 360
    assert details["spans_used"][-1]["onset_s"] > 4700


def test_neighbours_are_those_on_the_head():
    names = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "Cz"]
    touching = adjacency(names).toarray()
    assert touching[names.index("O1"), names.index("P3")]
    assert not touching[names.index("O1"), names.index("Fp2")]


def test_null_cohorts_are_significant_about_one_time_in_twenty():
    settings = with_layout(read_config("spectral-entropy", None), "core").settings
    rng, significant = np.random.default_rng(0), 0
    for _ in range(200):
        local = rng.normal(size=(16, 30, 10)) + rng.normal(size=(16, 30, 1))
        search = cluster_test(
            settings, ndimage.uniform_filter1d(local, 5, 1), np.arange(16) < 8, 100
        )
        significant += any(cluster.p <= 0.05 for cluster in search.clusters)
    assert 3 <= significant <= 19  # the central 99% of a binomial with p = 0.05


def cohort_with(folder, rhythm_uv):
    """Simulated, with a 22 Hz rhythm under T8 in the patients."""
    rows = ["recording,subject,group"]
    for index in range(16):
        person = Person(rhythms=(Rhythm("T8", 22, rhythm_uv * (index % 2), spread=0.4),))
        (folder / f"{index}.edf").write_bytes(simulate(index, 42, 128, CORE, person).edf())
        rows.append(f"{index}.edf,{index},{('control', 'epilepsy')[index % 2]}")
    (folder / "c.csv").write_text("\n".join(rows))
    toml = "[method]\npermutations = 400\nfold_permutations = 200\n"
    toml += "[evaluation]\nrepeats = 1\nfolds = 4"
    (folder / "c.toml").write_text(toml)
    return read_config("spectral-entropy", folder / "c.toml"), folder / "c.csv"


def test_a_planted_band_is_found_again_in_each_fold(tmp_path, monkeypatch):
    searched = []
    monkeypatch.setattr(
        fit, "cluster_test", lambda *a: (searched.append(len(a[1])), cluster_test(*a))[1]
    )
    manifest, measured_cohort = train(*cohort_with(tmp_path, 6), tmp_path / "out")
    details = (
        interictal.load_model(tmp_path / "out").score(interictal.read(tmp_path / "1.edf")).details
    )
    assert "the core layout is used" in measured_cohort.warnings[0]
    assert 15 < details["band_hz"][0] < 22 < details["band_hz"][1] < 29
    assert "T8" in details["score_channels"]
    assert details["threshold"]["positive"] == "below"
    assert searched == [12, 12, 12, 12, 16]
    assert manifest.validation["variants"]["band"]["auc"] > 0.95


def test_without_a_cluster_the_papers_band_is_kept(tmp_path):
    manifest, _ = train(*cohort_with(tmp_path, 0), tmp_path / "out")
    (finding,) = manifest.provenance.findings
    assert finding.startswith("No significant cluster")
    assert finding.endswith("6.25 to 12.89 Hz at O1 and O2 is kept.")
