"""The shipped bundles, on the public recordings."""

from dataclasses import replace
from pathlib import Path

import eyes_closed
import numpy as np
import pytest

import interictal
from interictal.background.methods import BACKGROUND_METHODS
from interictal.bundle.manifest import read_manifest
from interictal.bundle.shipped import shipped
from interictal.methods import ALL_METHODS
from interictal_training.commands.background import train
from interictal_training.commands.preparation import with_layout
from interictal_training.config import read_config

RECIPES = Path(__file__).parents[2] / "recipes"
# Each of these is trained again. The others take minutes, so only their settings are compared.
RETRAINED = ("alpha-normality-epoc", "combined-epoc")


@pytest.mark.parametrize("name", shipped())
def test_each_bundle_has_the_settings_and_the_words_of_its_recipe(name):
    kept = read_manifest(shipped()[name], ALL_METHODS)
    config = read_config(kept.method, RECIPES / f"{name}.toml")
    if kept.method in BACKGROUND_METHODS:
        config = with_layout(config, config.layout or "1020")
    signal = replace(config.settings.signal, channels=kept.settings.signal.channels)
    assert replace(config.settings, signal=signal) == kept.settings
    words = kept.provenance.trained_on, kept.provenance.credit, kept.provenance.caution
    assert (config.card.trained_on, config.card.credit, config.card.caution) == words


@pytest.mark.parametrize("name", RETRAINED)
def test_each_bundle_is_what_its_recipe_makes(data, tmp_path, name):
    method, _ = name.rsplit("-", 1)
    config = read_config(method, RECIPES / f"{name}.toml")
    made, measured_cohort = train(config, data / "guinea-bissau", tmp_path / name)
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
