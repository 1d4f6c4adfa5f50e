"""`validate`: a frozen model's figures, against plain counts and scikit-learn."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import interictal
import interictal_training as training
from interictal.readers import review_file
from interictal.recording.review import Review, ReviewedSpan
from interictal_training.frozen.validation import refusal_counts
from sleepers import TIMES_S, spiky

ALPHA = "alpha-normality-1020"
pytestmark = pytest.mark.xdist_group("validate")


@pytest.fixture(scope="module")
def table(cohort):
    rows = pd.read_csv(cohort / "cohort.tsv", sep="\t")
    rows["recording"] = [cohort / name for name in rows["recording"]]
    return rows.assign(
        site=np.where(rows["group"] == "control", "north", "south"),
        age=np.where(rows["coin"], 25, 65),
        sex=["f"] * 19 + ["m"] * 3,
    )


def test_its_figures_are_those_of_the_models_own_scores_and_name_nobody(
    cli, table, cohort, tmp_path
):
    absent = table.iloc[:1].assign(recording=tmp_path / "person99.edf", subject="person99")
    pd.concat([table, absent]).to_csv(tmp_path / "t.tsv", sep="\t", index=False)
    done = cli("validate", ALPHA, "t.tsv", "--json", "--out", "out", cwd=tmp_path)
    (totals,) = done.objects
    results = [interictal.load_model(ALPHA).score(interictal.read(x)) for x in table["recording"]]
    ill, ranks = table["group"] == "epilepsy", np.array([result.percentile for result in results])
    assert totals["auc"] == pytest.approx(roc_auc_score(ill, [-x.score for x in results]), abs=1e-4)
    assert totals["auc_ci95"][0] <= totals["auc"] <= totals["auc_ci95"][1]
    assert totals["sensitivity"] == pytest.approx((ranks[ill] < 5).mean(), abs=1e-4)
    assert totals["healthy_outside"]["count"] == (abs(ranks[~ill] - 50) > 45).sum()
    assert totals["yardstick"]["auc"] > 0.9
    assert totals["skipped"] == [{"reason": "the file could not be read", "recordings": 1}]
    levels = [(row["level"], row["recordings_refused"]) for row in totals["subgroups"]]
    assert levels == [("north", 1), ("south", 0), ("18 to 39", 0), ("60 or more", 1), ("f", 1)]
    assert totals["warnings"][0].split()[2] == "site"
    assert "person" not in done.out
    assert json.loads((tmp_path / "out/totals.json").read_text()) == totals
    assert "person99.edf" in (tmp_path / "out/index.html").read_text()
    evaluated = training.evaluate("alpha-normality", table, config=cohort / "quick.toml")
    assert set(evaluated) <= set(totals)


def test_it_finds_nothing_in_a_coin_and_does_not_turn_a_wrong_direction_round(table):
    by_coin = training.validate(ALPHA, table, target="coin")
    assert by_coin["auc_ci95"][0] < 0.5 < by_coin["auc_ci95"][1]
    swapped = table.assign(group=np.where(table["group"] == "control", "epilepsy", "control"))
    assert training.validate(ALPHA, swapped)["auc"] == pytest.approx(
        1 - training.validate(ALPHA, table)["auc"], abs=1e-3
    )
    healthy = training.validate(ALPHA, table[table["group"] == "control"])
    assert (healthy["auc"], healthy["healthy_outside"]["of"]) == (None, 10)


def test_it_knows_its_own_training_and_calibrates_a_classifier(table, tmp_path):
    (tmp_path / "once.toml").write_text("[evaluation]\nrepeats = 1\nfolds = 3\n")
    model = training.train("combined", table[:20], tmp_path / "own", config=tmp_path / "once.toml")
    totals = training.validate(model, table)
    assert "trained on 20 of these 22" in totals["warnings"][0]
    scores = np.array([model.score(interictal.read(x)).score for x in table["recording"]], float)
    answered, ill = np.isfinite(scores), (table["group"] == "epilepsy").to_numpy()
    assert totals["people_withheld"] == (~answered).sum()
    brier = np.square(scores - ill)[answered].mean()
    assert totals["calibration"]["brier"] == pytest.approx(brier, abs=1e-3)


def test_a_shipped_model_knows_the_public_cohort_that_it_was_trained_on(data):
    paths = sorted(data.glob("guinea-bissau/*.edf"))[:3]
    few = pd.DataFrame({"recording": paths, "subject": list("abc"), "group": "control"})
    assert training.validate("combined-core", few)["recordings_seen_in_training"] == 3


def test_events_are_counted_against_marks_and_reviews(evolving, ictal, eeg, tmp_path):
    files = {
        "found": replace(evolving, annotations=((200.0, 30.0, "seizure"),)),
        "missed": replace(eeg, annotations=((20.0, 15.0, "seizure"),)),
        "false": replace(evolving, uv=evolving.uv[:, 128:]),
        "spikes": spiky(),
    }
    for name, simulated in files.items():
        (tmp_path / f"{name}.edf").write_bytes(simulated.edf())
    spans = tuple(ReviewedSpan("spike", at_s - 0.1, 0.4) for at_s in (*TIMES_S[:3].tolist(), 58.0))
    review_file.save(
        tmp_path / "spikes.edf", interictal.read(tmp_path / "spikes.edf"), Review(spans=spans)
    )
    cohort = pd.DataFrame(
        {"recording": [tmp_path / f"{x}.edf" for x in files], "subject": list(files)}
    )
    for _ in ("measured", "from the cache"):
        totals = training.validate("screen-1020", cohort, tmp_path / "out")
        seizures, spikes = totals["kinds"]["seizure"], totals["kinds"]["sharp-transient"]
        assert [seizures[key] for key in ("marked", "found", "false")] == [2, 1, 1]
        assert (spikes["marked"], spikes["found"], spikes["false"]) == (4, 3, len(TIMES_S) - 3)
        assert (totals["szcore"]["sensitivity"], totals["szcore"]["precision"]) == (0.5, 0.5)
    assert "missed\tseizure\t1\t0" in (tmp_path / "out/tables/people.tsv").read_text()

    for name, part in (("before", slice(60, 180)), ("clip", slice(200, 230))):
        uv = ictal.uv[:, part.start * 128 : part.stop * 128]
        (tmp_path / f"{name}.edf").write_bytes(replace(ictal, uv=uv, annotations=()).edf())
    clip = {"recording": [tmp_path / "clip.edf"], "baseline": [tmp_path / "before.edf"]}
    totals = training.validate(
        "coherence-seizure-1020", pd.DataFrame(clip).assign(subject="a", side="left")
    )
    assert (list(totals["kinds"]), totals["kinds"]["seizure"]["found"]) == (["seizure"], 1)


@pytest.mark.quick
def test_the_totals_have_only_the_kind_of_a_refusal():
    skipped = [
        ("a", "the method needs O1, which this recording lacks"),
        ("b", "Testname.vmrk is gone"),
    ]
    assert [row["reason"] for row in refusal_counts(skipped)] == [
        "electrodes are missing",
        "the file could not be read",
    ]
