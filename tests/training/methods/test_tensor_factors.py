import csv
from dataclasses import replace

import mne_connectivity
import numpy as np
import pytest
from scipy.signal import welch
from tensorly.metrics import congruence_coefficient

import interictal
from interictal import InterictalError
from interictal.background.measurement import Measurement
from interictal.background.methods.tensor_factors import LOADINGS
from interictal.bundle.graphs import run_head
from interictal_training.commands.background import evaluate_cohort, train
from interictal_training.commands.study import run_study
from interictal_training.config import read_config
from interictal_training.methods.tensor_factors import fit
from interictal_training.methods.tensor_factors.decomposition import decompose
from interictal_training.methods.tensor_factors.priors import spectral_priors
from interictal_training.simulation.eeg import Person, simulate

HZ = np.arange(1, 46)
PAIRS = np.triu_indices(19, 1)


def bumps(centres, widths):
    return np.exp(-0.5 * ((HZ[:, None] - centres) / widths) ** 2)


PRIORS = np.column_stack([1 / np.sqrt(HZ), bumps([2, 6, 10, 19, 35], [1, 1, 1.2, 3, 5])])


@pytest.fixture(scope="module")
def bundle():
    return interictal.load_model("tensor-factors-1020")._bundle


def measured(bundle, counts, working=None):
    working = np.ones(19, bool) if working is None else working
    return Measurement(bundle.feature_graph.features(counts, working), None, working, "all", None)


@pytest.fixture(scope="module")
def counts():
    uv = simulate(0, 60, 256).uv
    uv[3] += np.roll(uv[14], 5)  # a lagged copy
    return np.rint(256 * uv).astype(np.int32).reshape(19, 6, 2560).swapaxes(0, 1).copy()


def slice_of(bundle, measurement, name):
    return fit.build_tensor(bundle.settings, [measurement], name)[..., 0].T


def test_log_power_equals_scipys(bundle, counts):
    power = welch(counts / 256, 256, np.hanning(256))[1][..., 1:46]
    level = np.exp(np.log(power[..., :20]).mean(axis=(1, 2), keepdims=True))
    expected = np.log10(power / level + 0.2).mean(axis=0)
    np.testing.assert_allclose(
        slice_of(bundle, measured(bundle, counts), "power"), expected, atol=1e-4
    )


def test_wpli_equals_mne_connectivitys_over_the_segments(bundle, counts):
    pieces = np.array([w[:, at : at + 256] for w in counts / 256 for at in range(0, 2305, 128)])
    expected = mne_connectivity.spectral_connectivity_epochs(
        pieces,
        method="wpli",
        indices=PAIRS,
        sfreq=256,
        mode="fourier",
        fmin=1,
        fmax=45,
        verbose="error",
    ).get_data()
    found = slice_of(bundle, measured(bundle, counts), "connectivity")
    np.testing.assert_allclose(found, expected, atol=1e-3)
    assert found[(PAIRS[0] == 3) & (PAIRS[1] == 14), 9] > 0.9 > 0.2 > np.median(found)


@pytest.mark.parametrize("dead", [[], [2, 14]])
@pytest.mark.quick
def test_loadings_are_least_squares(bundle, counts, dead):
    measurement, tables = measured(bundle, counts, ~np.isin(np.arange(19), dead)), bundle.tables
    expected = []
    for name in ("power", "connectivity"):
        low, high = tables[f"{name}_range"]
        x = ((slice_of(bundle, measurement, name) - low) / (high - low)).ravel()
        patterns = np.einsum("cr,fr->cfr", tables[f"{name}_factors"], tables["frequency_factors"])
        expected += [
            *np.linalg.lstsq(patterns.reshape(-1, 6)[np.isfinite(x)], x[np.isfinite(x)])[0]
        ]
    found = run_head(bundle.head, tables, measurement.features, measurement.working)["scores"]
    np.testing.assert_allclose(found, expected, atol=2e-3)


def planted(rows, seed=0):
    rng = np.random.default_rng(seed)
    spectra = np.column_stack([HZ**-0.7, bumps([3, 7, 11, 22, 33], [1.2, 1.3, 1, 4, 4])])
    factors = [spectra, rng.gamma(1, size=(rows, 6)), rng.gamma(1, size=(150, 6))]
    tensor = np.einsum("fr,cr,nr->fcn", *factors)
    return np.abs(tensor + rng.normal(0, 0.03, tensor.shape)), factors


def test_planted_factors_come_back_under_their_names():
    tensor, factors = planted(19)
    tensor[:, 4, :5] = np.nan  # a dead electrode
    found = decompose(tensor, PRIORS, 100, frozen=False)
    congruence, order = congruence_coefficient(
        factors, [found.spectra, found.spatial, found.loadings]
    )
    assert congruence > 0.95
    assert list(order) == list(range(6))


def test_the_frozen_mode_does_not_move():
    tensor, factors = planted(171)
    start = factors[0] + 0.02
    found = decompose(tensor, start, 30, frozen=True)
    np.testing.assert_allclose(found.spectra, start / np.linalg.norm(start, axis=0), atol=1e-12)
    assert congruence_coefficient(factors[1], found.spatial)[0] > 0.95


def test_priors_follow_the_healthy_peaks():
    spectra = np.array(
        [1 - 1.3 * np.log10(HZ) + bumps([hz, 21], [1.2, 2]) @ [0.9, 0.4] for hz in (8.8, 9, 9.2)]
    )
    priors = spectral_priors(spectra, spectra.min() - 1)
    assert (np.diff(priors[:, 0]) < 0).all()
    assert HZ[priors[:, 3:].argmax(axis=0)].tolist() == [9, 21, 35]


def test_at_most_the_six_best_epochs_are_used_and_alpha_shows_in_its_loading():
    model = interictal.load_model("tensor-factors-1020")
    weak, strong = (
        model.score(simulate(0, 100, person=Person(alpha_uv=uv)).recording()) for uv in (2, 20)
    )
    assert (strong.seconds_used, strong.category, strong.details["segments"]) == (
        60,
        None,
        "annotated",
    )
    assert list(strong.details["variants"]) == LOADINGS
    assert weak.percentile + 30 < strong.percentile


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "quick.toml"
    toml = 'layout = "core"\n[method]\niterations = 10\n[classifier]\nfolds = 2\n'
    path.write_text(toml + "[evaluation]\nrepeats = 1\nfolds = 3")
    return read_config("tensor-factors", path)


@pytest.fixture
def decomposed(monkeypatch):
    """The size of each population that is decomposed."""
    sizes, real = [], fit.fit_factors
    monkeypatch.setattr(fit, "fit_factors", lambda *a: (sizes.append(len(a[1])), real(*a))[1])
    return sizes


def test_test_subjects_never_enter_a_decomposition(config, cohort, tmp_path, decomposed):
    manifest, _ = train(config, cohort, tmp_path / "out")
    assert decomposed == [14, 15, 15, 22]
    variants = manifest.validation["variants"]
    assert list(variants) == ["probability", "probability-power", "probability-connectivity"]
    assert variants["probability-power"]["auc"] > 0.85
    result = interictal.load_model(tmp_path / "out").score(interictal.read(cohort / "person11.edf"))
    assert result.score > 0.5
    assert not any(name.startswith(("delta", "gamma")) for name in result.details["contributions"])


def test_a_separate_population_is_decomposed_once_without_the_cohorts_subjects(
    config, cohort, tmp_path, decomposed
):
    rows = ["recording,subject", f"{cohort / 'person3.edf'},another name"]
    for index in range(8):
        (tmp_path / f"{index}.edf").write_bytes(
            simulate(100 + index, 30, person=Person(alpha_uv=2 * index)).edf()
        )
        rows.append(f"{index}.edf,{index}")
    (tmp_path / "people.csv").write_text("\n".join(rows))
    config = replace(config, cohort=replace(config.cohort, population=str(tmp_path / "people.csv")))
    config = replace(config, evaluation=replace(config.evaluation, target="side"))
    found, measured_cohort = evaluate_cohort(config, cohort)
    assert decomposed == [8]
    assert "1 recording(s) of the cohort's subjects are left out" in measured_cohort.warnings[-1]
    assert found.subjects == {"right": 6, "left": 6}
    with pytest.raises(InterictalError, match="no use for a separate population"):
        evaluate_cohort(replace(read_config("alpha-normality", None), cohort=config.cohort), cohort)


def test_a_study_has_the_gallery_associations_and_both_bootstraps(config, tmp_path):
    rows = ["recording,subject,group,age,grade"]
    for i in range(14):
        (tmp_path / f"{i}.edf").write_bytes(simulate(i, 60, person=Person(alpha_uv=20 - i)).edf())
        rows.append(f"{i}.edf,{i},{('control', 'epilepsy')[i % 2]},{20 + 4 * i},{i % 3}")
    (tmp_path / "c.csv").write_text("\n".join(rows))
    run_study(config, tmp_path / "c.csv", tmp_path / "out")

    def table(name):
        with (tmp_path / "out" / "tables" / f"{name}.tsv").open() as file:
            return list(csv.DictReader(file, delimiter="\t"))

    assert [row["level"][0] for row in table("epoch-bootstraps")] == [*"aAABBB"]
    r = {(row["covariate"], row["measure"]): float(row["pearson_r"]) for row in table("covariates")}
    assert r["age", "alpha-power"] < -0.7 < r["grade", "alpha-power"]
    assert (tmp_path / "out" / "figures" / "factors.png").is_file()
