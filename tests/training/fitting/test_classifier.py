import csv
from dataclasses import replace

import numpy as np
import onnx
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

import interictal
from interictal.bundle.settings import ClassifierSettings
from interictal_training.commands.background import train
from interictal_training.commands.preparation import prepare, recipe_for
from interictal_training.commands.study import run_study
from interictal_training.config import read_config
from interictal_training.fitting.classifier import CalibratedClassifier, LogisticModel, cutoffs
from interictal_training.fitting.training_set import Target
from interictal_training.measuring.cohort import measure_cohort
from interictal_training.measuring.workers import Workers
from interictal_training.methods import TRAINERS
from interictal_training.simulation.eeg import Person, simulate
from interictal_training.validation import evaluation
from oracles import spread_noise

QUICK = '[method]\nfeatures = "paper"\n[evaluation]\nrepeats = 1\nfolds = 3\n'
QUICK += '[study]\nconfounders = ["coin"]'


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "quick.toml"
    path.write_text(QUICK)
    return read_config("network-dynamics", path)


@pytest.fixture(scope="module")
def trained(config, cohort, tmp_path_factory):
    out = tmp_path_factory.mktemp("classifier") / "mine"
    return train(config, cohort, out)[0], interictal.load_model(out), out


def test_evaluation_reports_categories_and_calibration(trained):
    validation = trained[0].validation
    figures = validation["variants"]["probability"]
    assert min(figures[key] for key in ("auc", "accuracy", "sensitivity", "specificity")) > 0.75
    assert 0 <= validation["categories"]["indeterminate"] <= 1
    assert validation["calibration"]["brier"] < 0.2


def test_contributions_add_up_to_the_probability(trained):
    people = (simulate(99, 40, person=Person(alpha_uv=uv)) for uv in (13, 5))
    control, patient = (trained[1].score(eeg.recording()) for eeg in people)
    assert patient.score_name == "probability of epilepsy"
    assert control.score < 0.5 < patient.score
    details = patient.details
    assert expit(details["intercept"] + sum(details["contributions"].values())) == pytest.approx(
        patient.score, abs=1e-4
    )
    assert patient.category in ("likely", "indeterminate")


def test_the_classifier_uses_only_the_default_operators(trained):
    assert {node.domain for node in onnx.load(trained[2] / "head.onnx").graph.node} == {""}


def test_noise_gets_measurements_but_no_probability(cli, trained, eeg, tmp_path):
    noise = replace(eeg, uv=spread_noise(eeg.electrodes, eeg.uv.shape[1], 20))
    result = trained[1].score(noise.recording())
    assert (result.status, result.score, result.category) == ("ok", None, None)
    assert "unlike those it was trained on" in result.reason
    assert result.details["variants"]["probability"]["score"] is None
    assert result.details["variants"]["fragility-sd"]["score"] > 0
    (tmp_path / "noise.edf").write_bytes(noise.edf())
    for count in (1, 2):
        assert cli("score", *[tmp_path / "noise.edf"] * count, "--model", trained[2]).code == 0


def test_shuffled_labels_give_chance_even_with_the_search(config, cohort):
    config, entries, _ = prepare(config, cohort, False)
    searching = replace(config.settings.method, features="search", metrics="network")
    config = replace(config, settings=replace(config.settings, method=searching))
    samples = measure_cohort(recipe_for(config), entries, Workers()).recordings
    target, rng, aucs = Target("coin", "1", "0", False), np.random.default_rng(0), []
    for _ in range(8):
        coins = rng.permutation(["0", "1"] * 11)
        shuffled = [
            replace(s, entry=replace(s.entry, columns={"coin": c}))
            for s, c in zip(samples, coins, strict=True)
        ]
        aucs.append(
            evaluation.evaluate(TRAINERS[config.method], config, target, shuffled)
            .variants["probability"]
            .auc
        )
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.13)


def test_a_study_has_weights_and_subgroups(config, cohort, tmp_path):
    run_study(config, cohort, tmp_path)
    with (tmp_path / "tables" / "subgroups.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["column"] == "coin"]
    assert [row["n"] for row in rows] == ["12", "10"]
    with (tmp_path / "tables" / "weights.tsv").open() as file:
        largest = next(csv.DictReader(file, delimiter="\t"))
    assert float(largest["low"]) < float(largest["weight"]) < float(largest["high"])
    assert {"weights.png", "maps.png", "calibration.png"} <= {
        p.name for p in tmp_path.glob("figures/*")
    }


def overconfident(x, positive, _):
    scaler = StandardScaler().fit(x)
    return LogisticModel(
        np.arange(x.shape[1]), scaler, LogisticRegression(C=1e3).fit(scaler.transform(x), positive)
    )


@pytest.mark.quick
def test_probabilities_and_cutoffs_hold_on_new_subjects():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(20_600, 100))
    positive = rng.random(len(x)) < expit(2.5 * x[:, 0])
    fitted = CalibratedClassifier(
        overconfident, x[:600], positive[:600], list(map(str, range(600))), ClassifierSettings()
    )
    log_odds, truth = fitted.final.log_odds(x[600:]), positive[600:]
    raw = overconfident(x[:600], positive[:600], None).log_odds(x[600:])
    before, after = (
        LogisticRegression().fit(z[:, None], truth).coef_[0, 0] for z in (raw, log_odds)
    )
    # The models that calibrate it see four fifths of the subjects, so it errs towards doubt.
    assert before < 0.65 < 0.9 < after < 1.5
    low, high = fitted.cutoffs
    assert truth[expit(log_odds) >= high].mean() > 0.85
    assert truth[expit(log_odds) <= low].mean() < 0.15


def test_a_predictive_value_that_is_never_reached_gives_no_category():
    chances = np.linspace(0.01, 0.99, 40)
    assert cutoffs(chances, np.arange(40) % 2 == 1, 0.9) == (-1, 2)
    assert cutoffs(chances, chances > 0.5, 0.9) == pytest.approx((chances[19], chances[20]))
