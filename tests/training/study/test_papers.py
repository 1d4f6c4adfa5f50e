"""The parts of the papers' figures that a study adds to its usual sections."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from interictal_training.methods.tensor_factors.decomposition import Factors, doubts
from interictal_training.study import figures


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.tsv", sep="\t")


def test_joined_columns_a_subgroup_and_every_column_cross_validated(cli, cohort, tmp_path):
    options = ["--by", "group+side", "--by", "coin", "--out", tmp_path / "all"]
    assert cli("study", "alpha-normality", cohort, *options).code == 0
    pairs = table(tmp_path / "all", "pairs-of-groups").set_index(["positive", "negative"])["auc"]
    assert (len(pairs), pairs["epilepsy, left", "control"] > 0.9) == (3, True)
    assert table(tmp_path / "all", "coin-pairs-of-groups")["auc_low"][0] < 0.5

    done = cli(
        "study", "alpha-normality", cohort, "--where", "side=left", "--out", tmp_path / "left"
    )
    assert "side=left, and all healthy people" in done.err
    scores, folds = (table(tmp_path / "left", name) for name in ("scores", "folds"))
    assert scores["recording"].tolist() == [
        f"person{n}.edf" for n in (*range(10), *range(10, 22, 2))
    ]
    assert folds.groupby("repeat")["subjects"].sum().unique().tolist() == [16]
    assert (
        "COLUMN=VALUE"
        in cli("study", "alpha-normality", cohort, "--where", "side", "--out", tmp_path / "x").err
    )


@pytest.mark.quick
def test_only_pairs_that_differ_get_stars():
    axes, pair = Figure().subplots(), {"first": "a", "p": 0}
    tests = [
        pair | {"second": "b", "p_bonferroni": 0.2},
        pair | {"second": "c", "p_bonferroni": 0.004},
    ]
    figures.significance(axes, list("abc"), tests)
    assert [(text.get_text(), text.get_position()[0]) for text in axes.texts] == [("**", 2)]


@pytest.mark.quick
def test_a_flat_aperiodic_factor_and_a_bare_prior_are_named():
    falling, unused = np.tile(1 / np.arange(1, 46)[:, None], 6), np.empty(0)
    assert doubts(Factors(falling, unused, unused, (0, 1), np.zeros(6, bool))) == []
    prior, flat = doubts(Factors(np.ones((45, 6)), unused, unused, (0, 1), np.arange(6) == 4))
    assert ("of beta is only its prior" in prior, "is flat" in flat) == (True, True)
