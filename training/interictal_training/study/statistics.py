"""The tests of a study. Each returns the rows of a table."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.sandbox.stats.multicomp import simultaneous_ci
from statsmodels.stats.multicomp import pairwise_tukeyhsd
from statsmodels.stats.multitest import multipletests

from interictal.background.classifier import PROBABILITY
from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import finite_mean
from interictal_training.study.subjects import FEWEST_IN_A_GROUP, Groups, pooled
from interictal_training.validation.roc import SHARED_TRAINING

Row = dict[str, Any]


def corrected(rows: list[Row], method: str = "bonferroni") -> list[Row]:
    """Add p-values that are corrected over all the rows."""
    if not rows:
        return rows
    adjusted = multipletests(np.nan_to_num([row["p"] for row in rows], nan=1), method=method)[1]
    return [{**row, f"p_{method}": float(p)} for row, p in zip(rows, adjusted, strict=True)]


def allowing_for_training(p: float, measure: str) -> float:
    """A classifier's out-of-fold probabilities are not independent, as the tests assume."""
    if not measure.startswith(PROBABILITY):
        return p
    return float(2 * stats.norm.sf(stats.norm.isf(p / 2) / SHARED_TRAINING))


def overlap(groups: Groups) -> bool:
    """Whether a subject is in more than one level, so that the levels are not independent."""
    subjects = [subject for members in groups.values() for subject in members]
    return len(set(subjects)) < len(subjects)


def rank_tests(groups: Groups, measures: Sequence[str]) -> list[Row]:
    """Each pair of levels on each measure. Levels that share subjects are compared within them."""
    rows = []
    for index, measure in enumerate(measures):
        values = pooled(groups, index)
        for first, second in combinations(values, 2):
            a, b, test = values[first], values[second], "rank-sum"
            if both := sorted(groups[first].keys() & groups[second].keys()):
                pairs = [
                    [finite_mean(groups[g][who])[index] for who in both] for g in (first, second)
                ]
                a, b = np.array(pairs)[:, np.isfinite(pairs).all(axis=0)]
                if len(a) < FEWEST_IN_A_GROUP:
                    continue
                test = "signed-rank"
            ranked = stats.mannwhitneyu(a, b)
            p = (stats.wilcoxon(a, b).pvalue if (a != b).any() else 1) if both else ranked.pvalue
            rows.append(
                {
                    "measure": measure,
                    "first": first,
                    "second": second,
                    "n_first": len(a),
                    "n_second": len(b),
                    "median_first": float(np.median(a)),
                    "median_second": float(np.median(b)),
                    "second_higher": float(1 - ranked.statistic / (len(a) * len(b))),
                    "test": test,
                    "p": allowing_for_training(float(p), measure),
                }
            )
    return corrected(rows)


def kruskal_wallis(values: dict[str, Floats], measure: str = "") -> Row:
    result = stats.kruskal(*values.values())
    p = allowing_for_training(float(result.pvalue), measure)
    return {"H": float(result.statistic), "df": len(values) - 1, "p": p}


def dunn(values: dict[str, Floats], measure: str = "") -> list[Row]:
    """Dunn's post-hoc test on the mean ranks."""
    ranks = stats.rankdata(np.concatenate(list(values.values())))
    parts = np.split(ranks, np.cumsum([len(x) for x in values.values()])[:-1])
    variance = len(ranks) * (len(ranks) + 1) / 12 * stats.tiecorrect(ranks)
    rows = []
    for (first, a), (second, b) in combinations(zip(values, parts, strict=True), 2):
        z = float((b.mean() - a.mean()) / np.sqrt(variance * (1 / len(a) + 1 / len(b))))
        p = allowing_for_training(float(2 * stats.norm.sf(abs(z))), measure)
        rows.append({"first": first, "second": second, "z": z, "p": p})
    return corrected(rows)


def tukey(values: dict[str, Floats]) -> tuple[list[Row], list[Row]]:
    """Tukey's HSD for each pair, and each mean's comparison interval.

    Two means differ at 5% about when their comparison intervals do not overlap.
    """
    codes = np.repeat(np.arange(len(values)), [len(x) for x in values.values()])
    result = pairwise_tukeyhsd(np.concatenate(list(values.values())), codes)
    by_pair = zip(
        combinations(values, 2), result.meandiffs, result.confint, result.pvalues, strict=True
    )
    pairs = [
        {"first": a, "second": b, "difference": d, "low": ci[0], "high": ci[1], "p_adjusted": p}
        for (a, b), d, ci, p in by_pair
    ]
    halves = simultaneous_ci(result.q_crit, result.variance, np.bincount(codes)).ravel()
    intervals = [
        {"level": level, "n": len(x), "mean": x.mean(), "low": x.mean() - h, "high": x.mean() + h}
        for (level, x), h in zip(values.items(), halves, strict=True)
    ]
    return pairs, intervals


def correlations(x: Floats, y: Floats) -> Row:
    pearson, spearman = stats.pearsonr(x, y), stats.spearmanr(x, y)
    return {
        "n": len(x),
        "pearson_r": float(pearson.statistic),
        "pearson_p": float(pearson.pvalue),
        "spearman_rho": float(spearman.statistic),
        "spearman_p": float(spearman.pvalue),
    }


def regression(x: Floats, y: Floats) -> Row:
    fit = sm.OLS(y, sm.add_constant(x)).fit()
    low, high = fit.conf_int()[1]
    return {
        "intercept": float(fit.params[0]),
        "slope": float(fit.params[1]),
        "slope_low": float(low),
        "slope_high": float(high),
        "r_squared": float(fit.rsquared),
        "F": float(fit.fvalue),
        "p": float(fit.f_pvalue),
    }


def category_predicts(levels: Sequence[str], labels: Sequence[str]) -> Row:
    """A permutation test of independence, and how often a level's commonest label is right."""
    counts = stats.contingency.crosstab(levels, labels).count
    method = stats.MonteCarloMethod(n_resamples=9999, rng=np.random.default_rng(0))
    return {
        "n": len(labels),
        "test": "chi-squared, permuted",
        "right_with_it": float(counts.max(axis=1).sum() / counts.sum()),
        "right_without_it": float(counts.sum(axis=0).max() / counts.sum()),
        "p": float(stats.chi2_contingency(counts, correction=False, method=method).pvalue),
    }


def number_predicts(values: Floats, labels: Sequence[str]) -> Row:
    """Kruskal-Wallis, and how often the commonest label on each side of the best cut is right."""
    classes, codes = np.unique(labels, return_inverse=True)
    order = np.argsort(values)
    below = np.eye(len(classes))[codes[order]].cumsum(axis=0)
    right = below.max(axis=1) + (below[-1] - below).max(axis=1)
    cuts = np.append(np.diff(values[order]) > 0, True)
    return {
        "n": len(labels),
        "test": "Kruskal-Wallis",
        "right_with_it": float(right[cuts].max() / len(labels)),
        "right_without_it": float(below[-1].max() / len(labels)),
        "p": kruskal_wallis({str(c): values[codes == i] for i, c in enumerate(classes)})["p"],
    }
