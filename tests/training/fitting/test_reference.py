"""Whom a score is ranked among, how sure it sounds, and what it may be called."""

import datetime
from types import SimpleNamespace

import numpy as np
import pytest
import steadiness
from scipy import stats

import interictal
from edf_files import edf_bytes, signals_of
from interictal.assessment.file_results import FileResults
from interictal.background.measurement import Measurement
from interictal.output.trend import in_time
from interictal.recording.age import age_on
from interictal.recording.electrodes import EPOC
from interictal_training.commands.background import train
from interictal_training.config import read_config
from interictal_training.fitting.ages import age_slopes
from interictal_training.fitting.reliability import icc, split_halves
from interictal_training.simulation.eeg import Person, simulate
from interictal_training.validation.performance import proven_cutoffs

quick = pytest.mark.quick


@quick
def test_age_is_followed_only_where_it_predicts_people_left_out():
    rng, ages = np.random.default_rng(0), np.linspace(20, 80, 60)
    noise = rng.normal(size=(60, 2))
    scores = noise + np.outer(ages, [0.1, 0])
    np.testing.assert_allclose(age_slopes(scores, ages, [""] * 60), [0.1, 0], atol=0.02)
    # Two sites that differ, one young and one old: no fit can tell that from age.
    ages = np.concatenate([rng.uniform(20, 25, 30), rng.uniform(60, 75, 30)])
    assert not age_slopes(noise + 3 * (ages > 50)[:, None], ages, ages > 50).any()


def test_an_old_person_is_ranked_among_the_old(tmp_path):
    def person(seed, age):
        return simulate(seed, 30, person=Person(alpha_uv=12 - age / 8))

    rows = ["recording\tsubject\tgroup\tage"]
    for seed, age in enumerate(range(20, 80, 2)):
        (tmp_path / f"{seed}.edf").write_bytes(person(seed, age).edf())
        rows.append(f"{seed}.edf\t{seed}\tcontrol\t{age}")
    (tmp_path / "cohort.tsv").write_text("\n".join(rows))
    train(read_config("alpha-normality", None), tmp_path / "cohort.tsv", tmp_path / "m")
    model, old = interictal.load_model(tmp_path / "m"), person(99, 76).recording()
    assert model.score(old.aged(25)).percentile == 0
    assert model.score(old.aged(76)).percentile > model.score(old).percentile
    assert (
        "outside the healthy reference, which is aged 20 to 78"
        in model.score(old.aged(90)).warnings[0]
    )
    assert "child" in model.score(old.aged(9)).warnings[0]


def test_only_whole_years_of_a_birth_date_reach_an_output(cli, eeg, tmp_path):
    content = edf_bytes(signals_of(eeg), patient="X F 14-MAR-1961 X", date="13.03.21")
    (tmp_path / "a.edf").write_bytes(content)
    for options, years in (((), 59), (("--age", "33.7"), 33)):
        done = cli(
            "score", tmp_path / "a.edf", "--json", "--model", "alpha-normality-1020", *options
        )
        assert done.objects[0]["results"][0]["details"]["age_years"] == years
        assert "MAR" not in done.out
    assert cli("score", tmp_path / "a.edf", "--age", "-1").code == 2
    assert age_on(datetime.date(2020, 5, 1), datetime.date(1900, 1, 1)) is None


@quick
def test_a_headsets_model_neither_ranks_nor_classifies_a_cap(eeg):
    model = interictal.load_model("combined-core")
    on_cap, on_headset = (model.score(x.recording()) for x in (eeg, simulate(1, 60, 128, EPOC)))
    assert (on_cap.percentile, on_cap.category, on_cap.details["maps"]) == (None, None, {})
    assert {variant["percentile"] for variant in on_cap.details["variants"].values()} == {None}
    assert "epilepsy" not in on_cap.score_name
    assert (on_headset.score_name, bool(on_headset.details["maps"])) == (
        "probability of epilepsy",
        True,
    )


@quick
def test_a_category_that_was_not_borne_out_is_never_given():
    evaluation = {"categories": {"unlikely_right": 0.79, "likely_right": 0.8}}
    cutoffs, said = proven_cutoffs(np.array([0.1, 0.7]), evaluation)
    assert (cutoffs.tolist(), len(said)) == ([-1, 0.7], 1)


def test_slow_eeg_is_unusual_overall_and_says_what_lies_far_out():
    overall = interictal.assess(
        simulate(0, 60, person=Person(alpha_hz=7, alpha_uv=25)).recording()
    ).overall
    assert overall.unusual
    assert "alpha share, occipital (low)" in overall.driven_by


def test_no_one_with_dementia_is_called_likely(data):
    paths = steadiness.patients(data)
    model = interictal.load_model("combined-core")
    assert {model.score(interictal.read(path)).category for path in paths} == {None}


@quick
def test_the_intraclass_correlation_is_that_of_an_analysis_of_variance():
    rng = np.random.default_rng(0)
    pairs = rng.normal(size=(30, 1)) + rng.normal(size=(30, 2))
    f = stats.f_oneway(*pairs).statistic
    assert icc(pairs) == pytest.approx((f - 1) / (f + 1))


@pytest.mark.parametrize("detected", [False, True])
def test_an_interval_covers_the_other_half_of_real_eeg(data, model, detected):
    assert 0.75 <= steadiness.coverage(steadiness.patients(data), model, detected) < 1


@quick
def test_the_least_width_of_an_interval_suits_the_site_that_drifts_most():
    rng, sites = np.random.default_rng(0), ["steady"] * 200 + ["drifting"] * 100
    head = SimpleNamespace(run=lambda inputs: {"scores": inputs["features"].mean(axis=0)})
    halves = [
        [Measurement(np.full((4, 1), x), None, np.ones(1), "all", None) for x in (0, drift)]
        for drift in rng.normal(0, [1 if site == "drifting" else 0.1 for site in sites])
    ]
    (floor,) = split_halves(head, {}, np.array([False]), halves, sites).floors
    assert floor == pytest.approx(stats.norm.ppf(1 - 0.15 / 2), rel=0.15)


@pytest.mark.parametrize(("other_alpha_uv", "warns"), [(12, False), (5, True)])
def test_a_result_says_if_its_percentile_follows_the_site(tmp_path, eeg, other_alpha_uv, warns):
    rows = ["recording\tsubject\tgroup\tsite"]
    for seed in range(60):
        person = Person(alpha_uv=(12, other_alpha_uv)[seed % 2])
        (tmp_path / f"{seed}.edf").write_bytes(simulate(seed, 32, person=person).edf())
        rows.append(f"{seed}.edf\t{seed}\tcontrol\t{seed % 2}")
    (tmp_path / "cohort.tsv").write_text("\n".join(rows))
    train(read_config("spectral-entropy", None), tmp_path / "cohort.tsv", tmp_path / "model")
    result = interictal.load_model(tmp_path / "model").score(eeg.recording())
    assert any("another site's healthy people" in text for text in result.warnings) == warns


def test_a_trend_tells_a_change_from_noise(model):
    recordings = [
        simulate(seed, 60, person=Person(alpha_uv=uv)).recording()
        for seed, uv in ((0, 8), (0, 8.2), (0, 2))
    ]
    visits = in_time([FileResults("", (model.score(recording),)) for recording in recordings])
    assert [file.visit.exceeds_noise[model.name] for file in visits] == [False, False, True]


@pytest.mark.parametrize("name", ["network-dynamics-1020", "tensor-factors-1020"])
def test_gain_and_a_microvolt_of_noise_barely_move_a_percentile(data, name, monkeypatch):
    monkeypatch.setattr(steadiness, "CHANGES", dict(list(steadiness.CHANGES.items())[:2]))
    monkeypatch.setattr(steadiness, "SECONDS", 60)
    assert (np.nanmedian(steadiness.shifts(data, interictal.load_model(name)), axis=0) < 10).all()


@quick
@pytest.mark.parametrize("layout", ["1020", "banana", "epoc"])
def test_each_factor_peaks_in_the_band_of_its_name(layout):
    spectra = interictal.load_model(f"tensor-factors-{layout}")._bundle.tables["frequency_factors"]
    peaks_hz = 1 + spectra.argmax(axis=0)
    assert (peaks_hz >= [1, 1, 4, 8, 13, 25]).all()
    assert (peaks_hz <= [2, 4, 8, 13, 25, 45]).all()
