import shutil

import numpy as np
import pytest

import interictal
from interictal.bundle.shipped import shipped
from interictal_training.commands.calibrate import calibrate
from interictal_training.simulation.eeg import Person, simulate


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Simulated controls with far less alpha than the shipped reference, and one patient."""
    folder, rows = tmp_path_factory.mktemp("site"), ["recording\tsubject\tgroup"]
    for index in range(9):
        eeg = simulate(index, 40, person=Person(alpha_uv=1.5 + index / 4))
        (folder / f"{index}.edf").write_bytes(eeg.edf())
        rows.append(f"{index}.edf\tperson{index}\t{'control' if index else 'epilepsy'}")
    (folder / "cohort.tsv").write_text("\n".join(rows))
    return folder


@pytest.fixture(scope="module")
def newcomer():
    return simulate(50, 40, person=Person(alpha_uv=2.6)).recording()


def test_a_sites_own_people_become_usual(cli, site, model, newcomer, tmp_path):
    done = cli("calibrate", model.name, site / "cohort.tsv", "--out", tmp_path / "local")
    assert (done.code, "among 8 healthy people" in done.out) == (0, True)
    assert "percentiles will be coarse" in done.err
    result = interictal.load_model(tmp_path / "local").score(newcomer)
    assert model.score(newcomer).percentile < 20 < result.percentile < 80
    assert (result.model, result.details["reference_people"]) == ("local", 8)
    assert "8 people labelled as healthy in a local cohort" in result.details["trained_on"]
    assert not any(b"person1" in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())


@pytest.mark.parametrize("name", ["combined-core", "spectral-entropy-1020"])
def test_only_the_reference_changes(site, newcomer, tmp_path, name):
    calibrate(name, site / "cohort.tsv", tmp_path / "local")
    local = interictal.load_model(tmp_path / "local")
    before, after = interictal.load_model(name).score(newcomer), local.score(newcomer)
    assert (after.score, after.category) == (before.score, before.category)
    assert after.details["trained_on"].startswith(before.details["trained_on"])
    people = [local.score(interictal.read(site / f"{i}.edf")) for i in range(1, 9)]
    variant = list(after.details["variants"])[-1]
    own = after.details["variants"][variant]
    below = np.mean([r.details["variants"][variant]["score"] < own["score"] for r in people])
    assert own["percentile"] == pytest.approx(100 * below)


def test_wrong_usage_is_named_and_changes_nothing(site, tmp_path):
    mine = shutil.copytree(shipped()["alpha-normality-1020"], tmp_path / "mine")
    (tmp_path / "c.toml").write_text("[quality]\nhuge_uv = 300.0\n")
    cases = {
        "has no healthy reference": ["coherence-seizure-1020", tmp_path / "new"],
        "would replace": [mine, mine],
        "keeps the model's settings": [mine, tmp_path / "new", tmp_path / "c.toml"],
    }
    for cause, (name, *options) in cases.items():
        with pytest.raises(interictal.InterictalError, match=cause):
            calibrate(name, site / "cohort.tsv", *options)
    assert not (tmp_path / "new").exists()
    assert interictal.load_model(mine).trained_on.startswith("56 healthy")
