from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch
from scipy.stats import entropy

import interictal
import network_oracle
import oracles
from interictal.background.measurement import measure
from interictal.background.methods import BACKGROUND_METHODS
from interictal.recording.electrodes import CORE
from interictal_training.commands.background import evaluate_cohort
from interictal_training.config import read_config
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from oracles import spread_noise

NAMES = BACKGROUND_METHODS["combined"].feature_names(BACKGROUND_METHODS["combined"].defaults)
SIDES = ("F3 F7 T7 P7 O1", "F4 F8 T8 P8 O2")


@pytest.fixture(scope="module")
def combined():
    return interictal.load_model("combined-core")


def features(model, eeg):
    bundle = model._bundle
    measured = measure(eeg.recording(), bundle.preprocessing, bundle.feature_graph)
    values = bundle.outputs(measured.features, measured.working)["values"]
    return dict(zip(NAMES, values.tolist(), strict=True))


@pytest.mark.quick
def test_features_match_scipy_and_a_plain_loop(combined):
    eeg = simulate(3, 40, 128, CORE, Person(rhythms=(Rhythm("T7", 5.0, 9),)))
    uv = oracles.filtered(eeg.uv, 128, reach_s=3)
    uv -= uv.mean(axis=0)
    hz, density = welch(np.array(np.split(uv, 4, axis=1)), 128, "hamming", 256, detrend=False)
    left, right = ([CORE.index(x) for x in side.split()] for side in SIDES)
    back = [left[-1], right[-1]]

    def inside(low, high):
        return (hz >= low) & (hz < high)

    bands = [(1, 4), (4, 8), (8, 13), (13, 30)]
    power = np.array([density[..., inside(*band)].sum(axis=-1) for band in bands])
    shares = np.log(power / power.sum(axis=0)).mean(axis=1)
    fitted = inside(2, 6) | inside(14, 30)
    logs = np.log(density).mean(axis=(0, 1))
    pieces = np.split(uv, 80, axis=1)
    network = [network_oracle.network_metrics(network_oracle.linear_model(x)) for x in pieces]
    expected = {
        "alpha share, occipital": shares[2, back].mean(),
        "theta share, left against right": np.abs(shares[1, left] - shares[1, right]).mean(),
        "aperiodic slope": np.polyfit(np.log(hz[fitted]), logs[fitted], 1)[0],
        "spectral entropy, occipital": entropy(
            density[:, back][..., inside(6.25, 12.89)], base=2, axis=-1
        ).mean(),
        "fragility, time mean, SD of channels": np.mean(network, axis=0)[0].std(),
    }
    found = features(combined, eeg)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("alpha_hz", [8.5, 11.0])
def test_the_planted_peak_is_found(combined, alpha_hz):
    found = features(combined, simulate(0, 40, person=Person(alpha_hz=alpha_hz)))
    assert found["peak alpha frequency"] == pytest.approx(alpha_hz, abs=0.2)


def test_gain_offset_and_reference_change_no_feature(combined, eeg):
    other = replace(eeg, uv=1.7 * (eeg.uv - eeg.uv[eeg.electrodes.index("Cz")]) + 4000)
    assert features(combined, other) == pytest.approx(features(combined, eeg), rel=5e-3, abs=1e-3)


def test_a_planted_difference_is_found_and_a_coin_is_not(cohort):
    config = read_config("combined", None)

    def auc(target):
        quick = replace(config.evaluation, target=target, folds=3, repeats=1)
        found, _ = evaluate_cohort(replace(config, evaluation=quick), cohort)
        return found.variants["probability"]

    assert auc("group").auc > 0.9
    assert auc("coin").auc_ci95[0] < 0.5


@pytest.mark.parametrize("kind", ["noise", "sine"])
def test_what_is_not_eeg_gets_measurements_and_no_probability(combined, eeg, kind):
    rng, times = np.random.default_rng(0), np.arange(eeg.uv.shape[1]) / eeg.sfreq
    uv = spread_noise(eeg.electrodes, len(times), 15 if kind == "noise" else 0.5)
    if kind == "sine":
        uv += 40 * np.sin(2 * np.pi * 10 * times + rng.uniform(0, 6, (len(uv), 1)))
    result = combined.score(replace(eeg, uv=uv).recording())
    assert (result.status, result.score, result.interval, result.category) == ("ok", *[None] * 3)
    assert "unlike those it was trained on" in result.reason
    assert result.details["variants"]["aperiodic-slope"]["score"] is not None


def test_few_people_of_its_own_cohort_have_their_probability_withheld(combined):
    assert combined._bundle.manifest.validation["categories"]["withheld"] <= 0.1
