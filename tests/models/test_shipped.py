"""The shipped bundles, on the public recordings."""

from dataclasses import replace
from pathlib import Path

import eyes_closed
import numpy as np
import pytest

import interictal
from interictal.bundle.manifest import read_manifest
from interictal.bundle.shipped import shipped
from interictal.methods import ALL_METHODS
from interictal_training.commands import detector
from interictal_training.commands.background import train
from interictal_training.config import read_config

RECIPES = Path(__file__).parents[2] / "recipes"
COHORTS = dict.fromkeys(("1020", "banana"), "healthy-1020")
COHORTS |= dict.fromkeys(("epoc", "core"), "guinea-bissau")


def test_the_detector_is_what_its_recipe_makes(data, tmp_path):
    name = "coherence-seizure-1020"
    config = read_config("coherence-seizure", RECIPES / f"{name}.toml")
    made, kept = (
        detector.train(config, data / "siena", tmp_path)[0],
        read_manifest(shipped()[name], ALL_METHODS),
    )
    assert made.settings == kept.settings
    # Selection is discrete, so rounding on another processor may move these a little.
    assert made.validation["window_auc"] == pytest.approx(kept.validation["window_auc"], abs=0.02)
    assert made.validation["found"] == pytest.approx(kept.validation["found"], abs=2)


@pytest.mark.parametrize("name", [name for name in shipped() if "seizure" not in name])
def test_each_bundle_is_what_its_recipe_makes(data, tmp_path, name):
    method, layout = name.rsplit("-", 1)
    config = read_config(method, RECIPES / f"{name}.toml")
    made, measured_cohort = train(config, data / COHORTS[layout], tmp_path / name)
    kept = read_manifest(shipped()[name], ALL_METHODS)
    provenance = replace(made.provenance, interictal_version=kept.provenance.interictal_version)
    assert (made.settings, provenance) == (kept.settings, kept.provenance)
    assert not any("same signal" in warning for warning in measured_cohort.warnings)
    for table in (tmp_path / name / "tables").iterdir():
        np.testing.assert_allclose(
            np.load(table), np.load(shipped()[name] / "tables" / table.name), atol=1e-3
        )
    for variant, figures in (made.validation or {}).get("variants", {}).items():
        assert figures["auc"] == pytest.approx(
            kept.validation["variants"][variant]["auc"], abs=0.01
        )


def test_closed_eyes_score_above_open_eyes_in_the_same_people(data, model):
    def score(path):
        return model.score(interictal.read(path)).score

    opened = sorted((data / "healthy-1020").glob("*-open.edf"))
    gains = [
        score(path.with_name(path.name.replace("open", "closed"))) - score(path) for path in opened
    ]
    assert sum(gain > 0 for gain in gains) >= 15


def test_a_recording_from_another_laboratory_is_scored(cli, data):
    done = cli("score", data / "formats" / "S003R02.edf", "--json")
    assert done.code == 0
    assert done.objects[0]["results"][0]["details"]["segments"] == "detected"


@pytest.mark.parametrize(("cohort", "least"), [("guinea-bissau", 0.82), ("mumtaz", 0.90)])
def test_detected_windows_are_mostly_eyes_closed(data, cohort, least):
    assert eyes_closed.measure(data, cohort)["share closed"] >= least
