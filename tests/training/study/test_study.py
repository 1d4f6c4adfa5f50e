import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from interictal import InterictalError
from interictal_training.commands.study import run_study
from interictal_training.config import StudyConfig, read_config
from interictal_training.measuring.workers import Workers
from interictal_training.study import statistics

NASTY = "<script>$\\x$"


def table(folder, name):
    with (folder / "tables" / f"{name}.tsv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def study(table, out, method="alpha-normality", progress=iter, **options):
    return run_study(
        replace(read_config(method, None), study=StudyConfig(**options)),
        table,
        out,
        Workers(progress=progress),
    )


@pytest.fixture(scope="module")
def rich(cohort, tmp_path_factory):
    """The simulated cohort, with a site that follows the group and a sex that does not."""
    path = tmp_path_factory.mktemp("rich") / "cohort.tsv"
    rows = ["recording\tsubject\tgroup\tside\tsite\tsex\tage\tdays_since_seizure\tname\tvisit"]
    for i in range(23):
        side = "none" if i < 10 else ("left", "right")[i % 2]
        cells = [cohort / f"person{i}.edf", f"s{i}", "control" if i < 10 else "epilepsy", side]
        cells += [NASTY if i < 11 else "=1+1", "fm"[i // 2 % 2], 20 + i * 7 % 22]
        cells += [{"none": "", "left": 2 + i % 3, "right": 900 + i}[side], f"Quuxa{i % 2}", 1]
        rows.append("\t".join(map(str, cells)))
    path.write_text("\n".join(rows))
    return path


@pytest.fixture(scope="module")
def out(cli, rich):
    done = cli(
        "study",
        "alpha-normality",
        rich,
        "--out",
        rich.parent / "out",
        "--by",
        "group",
        "--by",
        "Side",
    )
    assert done.code == 0, done.err
    assert "person22.edf: skipped: no such file" in done.err
    assert "confounder site predicts group" in done.err
    return rich.parent / "out"


def test_the_page_is_one_offline_file_in_which_text_stays_text(out):
    page = (out / "index.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]*)"', page))
    assert all((out / link).is_file() for link in re.findall(r'href="([^"#]+)"', page))
    assert {row["site"] for row in table(out, "scores")} == {NASTY, "'=1+1"}
    assert not any(b"uuxa" in path.read_bytes() for path in out.rglob("*.tsv"))


def test_group_tests_count_subjects_and_equal_scipy(out):
    scores = table(out, "scores")
    by = {s: [float(r["all"]) for r in scores if r["side"] == s] for s in ("left", "none", "right")}
    first = table(out, "side-rank-tests")[0]
    assert (first["first"], first["n_first"], first["n_second"]) == ("left", "6", "10")
    assert float(first["p_bonferroni"]) == pytest.approx(
        9 * stats.mannwhitneyu(by["left"], by["none"]).pvalue, rel=1e-4
    )
    assert float(table(out, "side-kruskal-wallis")[0]["H"]) == pytest.approx(
        stats.kruskal(*by.values()).statistic, rel=1e-4
    )
    assert float(table(out, "side-tukey")[1]["p_adjusted"]) == pytest.approx(
        stats.tukey_hsd(*by.values()).pvalue[0, 2], abs=1e-4
    )


def test_planted_confounders_and_covariates_are_found_and_others_are_not(out):
    flagged = {row["confounder"]: row["flagged"] for row in table(out, "confounders")}
    assert (flagged["site"], flagged["sex"], flagged["age"]) == ("yes", "no", "no")
    rows = {row["covariate"]: row for row in table(out, "covariates") if row["measure"] == "all"}
    assert float(rows["log10 days_since_seizure"]["p"]) < 0.01 < float(rows["age"]["pearson_p"])
    assert (out / "figures" / "wasserstein.png").stat().st_size > 10_000


def test_windows_are_tested_only_by_name_and_with_a_warning(cohort, tmp_path):
    study(cohort, tmp_path / "out")
    warnings = study(cohort, tmp_path / "out", unit="window").warnings  # replaces the first
    assert "overstate" in warnings[0]
    assert table(tmp_path / "out", "group-rank-tests")[0]["n_first"] == "40"


def test_visits_give_trends_and_are_compared_within_subjects(cohort, tmp_path):
    rows = ["recording,subject,group,date,phase"]
    for i in range(6):  # from a recording with little alpha to one with much
        rows += [f"{cohort}/person{10 + i}.edf,s{i},epilepsy,2020-01-01,early"]
        rows += [f"{cohort}/person{i}.edf,s{i},epilepsy,2020-01-11,late"]
    (tmp_path / "c.csv").write_text("\n".join(rows))
    (tmp_path / "c.toml").write_text('[method]\nsearch = false\n[study]\nby = ["phase"]')
    run_study(
        read_config("spectral-entropy", tmp_path / "c.toml"), tmp_path / "c.csv", tmp_path / "out"
    )
    assert table(tmp_path / "out", "phase-rank-tests")[0]["test"] == "signed-rank"
    for row in table(tmp_path / "out", "trends"):
        assert float(row["slope"]) == pytest.approx(
            (float(row["last"]) - float(row["first"])) / 10, rel=1e-3
        )
        assert float(row["slope"]) < 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": ("lobe",)}, "no column 'lobe'"),
        ({"confounders": ("drug",)}, "no column 'drug'"),
        ({"by": ("visit",)}, "single class"),
        ({"by": ("subject",)}, "too few subjects"),
        ({"covariates": ("sex",)}, "must hold numbers"),
    ],
)
@pytest.mark.quick
def test_a_wrong_plan_is_named_before_any_measuring(rich, tmp_path, options, cause):
    with pytest.raises(InterictalError, match=cause):
        study(rich, tmp_path / "out", progress=lambda _: pytest.fail("it measured"), **options)


def test_a_folder_of_other_files_is_never_replaced(rich, tmp_path):
    (tmp_path / "index.html").write_text("my thesis")
    with pytest.raises(InterictalError, match="no part of a study"):
        study(rich, tmp_path)


@pytest.mark.quick
def test_dunns_test_of_two_groups_is_kruskal_wallis():
    values = dict(zip("ab", np.random.default_rng(0).normal(size=(2, 15)).round(1), strict=True))
    assert statistics.dunn(values)[0]["p"] == pytest.approx(stats.kruskal(*values.values()).pvalue)


def test_comparison_intervals_of_equal_groups_are_half_of_tukeys():
    values = dict(zip("abc", np.random.default_rng(0).normal(size=(3, 12)), strict=True))
    expected = stats.tukey_hsd(*values.values()).confidence_interval()
    for row in statistics.tukey(values)[1]:
        assert row["high"] - row["low"] == pytest.approx((expected.high - expected.low)[0, 1] / 2)


def test_day_is_flagged_in_guinea_bissau(data, tmp_path):
    warnings = study(data / "guinea-bissau" / "cohort.tsv", tmp_path, "spectral-entropy").warnings
    assert any("confounder day predicts group" in warning for warning in warnings)
    assert table(tmp_path, "clusters")[0]["significant"] == "yes"
    assert (tmp_path / "figures" / "entropy-curves.png").is_file()


def test_site_is_shown_in_the_healthy_cohort(data, tmp_path):
    study(data / "healthy-1020" / "cohort.tsv", tmp_path)
    row = table(tmp_path, "site-rank-tests")[0]
    assert (row["first"], row["n_first"], row["second"], row["n_second"]) == (
        "eegmat",
        "26",
        "mumtaz",
        "18",
    )
    assert "eyes open" in {row["second"] for row in table(tmp_path, "wasserstein")}
