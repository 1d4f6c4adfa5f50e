"""The sections that every method's study has: groups, covariates, confounders and time."""

import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy import stats

from interictal.background.classifier import PROBABILITY
from interictal_training.fitting.averaging import finite_mean
from interictal_training.study import figures, statistics
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.statistics import Row
from interictal_training.study.subjects import Groups, Study, number, pooled

_ALPHA = 0.05
_PICTURED = 15  # measures, or pairs of groups; the tables have all
_MOST_LEVELS = 12


def group_section(study: Study, column: str) -> Section:
    groups = study.groups(study.values(column))
    section = Section(f"Groups by {column}")
    if left_out := sorted({*study.values(column)} - {*groups, ""}):
        section.parts.append(f"{len(left_out)} value(s) with under three subjects are left out.")
    shown = study.measures[:_PICTURED]
    figure, axes = figures.panels(len(shown), 3, (max(3.1, 0.6 * len(groups)), 2.9))
    tests = statistics.rank_tests(groups, study.measures)
    for index, panel in enumerate(axes):
        figures.boxes(panel, pooled(groups, index))
        of_measure = [row for row in tests if row["measure"] == shown[index]]
        figures.significance(panel, list(pooled(groups, index)), of_measure)
        panel.set_title(shown[index])
    axes[0].set_ylabel(study.score_name)
    section.parts.append(Picture(f"{column} boxes", f"Scores by {column}. {figures.STARS}", figure))
    section.parts += _tests(study, column, groups, len(study.measures))
    if not statistics.overlap(groups):
        section.parts.append(_roc(study, column, groups))
    return section


def _tests(study: Study, column: str, groups: Groups, measures: int) -> list[str | Table | Picture]:
    """Rank tests on the first `measures`. Independent levels get Kruskal-Wallis and Tukey too."""
    caption = (
        "Rank tests, with Bonferroni's correction over this table. Second higher is the chance "
        "that one of the second level scores above one of the first."
    )
    ranks = statistics.rank_tests(groups, study.measures[:measures])
    parts: list[str | Table | Picture] = [Table(f"{column} rank tests", caption, ranks)]
    if statistics.overlap(groups):
        return [*parts, "Subjects appear in several levels, so each is compared with themselves."]
    kruskal, dunn = [], []
    for index, measure in enumerate(study.measures[:measures]):
        values = pooled(groups, index)
        if len(values) > 1 and np.ptp(np.concatenate(list(values.values()))) > 0:
            kruskal.append({"measure": measure, **statistics.kruskal_wallis(values, measure)})
            dunn += [{"measure": measure, **row} for row in statistics.dunn(values, measure)]
    parts += [
        Table(f"{column} kruskal-wallis", "Kruskal-Wallis.", kruskal),
        Table(f"{column} dunn", "Dunn's post-hoc tests, with Bonferroni's correction.", dunn),
    ]
    values = pooled(groups, 0)
    if study.measures[0].startswith(PROBABILITY):
        parts.append(
            "The p-values of probabilities allow for the training that the folds share. Tukey's "
            "test cannot, so its intervals are too narrow."
        )
    if len(values) > 1 and any(x.std() > 0 for x in values.values()):
        pairs, means = statistics.tukey(values)
        figure, (axes,) = figures.panels(1, 1, (5, 1 + 0.3 * len(means)))
        figures.intervals(axes, means)
        axes.set_xlabel(f"{study.score_name} ({study.measures[0]})")
        caption = "Means with Tukey's comparison intervals: those that do not overlap differ at 5%."
        parts += [
            Table(f"{column} tukey", "Tukey's HSD on the score.", pairs),
            Picture(f"{column} comparison intervals", caption, figure),
            Table(f"{column} comparison intervals", "The intervals.", means, hidden=True),
        ]
    return parts


def _roc(study: Study, column: str, groups: Groups) -> Picture:
    pairs = list(combinations(groups, 2))[:_PICTURED]
    figure, axes = figures.panels(len(pairs), 2, (4.4, 3.8))
    for panel, (first, second) in zip(axes, pairs, strict=True):
        for index, measure in enumerate(study.measures[:3]):
            values = pooled(groups, index)
            if first in values and second in values:
                a, b = values[first], values[second]
                lower = stats.mannwhitneyu(a, b).statistic > len(a) * len(b) / 2
                sign, side = (-1, "lower") if lower else (1, "higher")
                figures.roc(panel, sign * a, sign * b, f"{measure}, {side}", index)
        panel.set_title(f"{second[:25]} against {first[:25]}")
    caption = (
        "ROC curves with 95% bootstrap bands. Each direction is the one seen in these data, so no "
        "AUC here is under 0.5."
    )
    return Picture(f"{column} roc", caption, figure)


def covariate_section(study: Study, linear: Sequence[str], logarithmic: Sequence[str]) -> Section:
    section, rows, plots = Section("Covariates"), [], []
    for column, log in [(c, False) for c in linear] + [(c, True) for c in logarithmic]:
        _, x, scores = study.numbers(column)
        if log:
            if not (x > 0).all():
                section.parts.append(
                    f"{(x <= 0).sum()} subject(s) with {column} of 0 or less have no log."
                )
            x, scores = np.log10(x[x > 0]), scores[x > 0]
        name = f"log10 {column}" if log else column
        for index, measure in enumerate(study.measures if len(x) else ()):
            known = np.isfinite(scores[:, index])
            a, b = x[known], scores[known, index]
            if len(a) > 3 and np.ptp(a) > 0 and np.ptp(b) > 0:
                fit = statistics.correlations(a, b) | statistics.regression(a, b)
                rows.append({"covariate": name, "measure": measure, **fit})
                if index < _PICTURED:
                    plots.append((name, measure, a, b, fit))
    if not plots:
        section.parts.append("No covariate varies over four or more subjects.")
        return section
    figure, axes = figures.panels(len(plots), 3, (3.6, 2.9))
    for panel, (name, measure, a, b, fit) in zip(axes, plots, strict=True):
        ends = np.array([a.min(), a.max()])
        panel.plot(a, b, ".", color=figures.line(0)["color"])
        panel.plot(ends, fit["intercept"] + fit["slope"] * ends, color="black")
        panel.set(xlabel=name, ylabel=measure)
        panel.set_title(f"r = {fit['pearson_r']:.2f}, p = {fit['pearson_p']:.2g}")
    section.parts += [
        Picture("covariates", "Each measure against each covariate, over all groups.", figure),
        Table(
            "covariates",
            "Correlations and least-squares lines. The p-values are uncorrected.",
            rows,
        ),
    ]
    return section


def confounder_sections(study: Study, columns: Sequence[str]) -> list[Section]:
    """Whether each column predicts the label, then how the score differs by it."""
    summary = Section("Confounders")
    predictions, effects, details = [], [], []
    for column in columns:
        if row := _predicts(study, column):
            predictions.append({"confounder": column, **row})
        groups = study.groups(study.levels(column))
        if not 2 <= len(groups) <= _MOST_LEVELS or len(pooled(groups, 0)) < 2:
            summary.parts.append(
                f"Scores are not compared by {column}: it has {len(groups)} usable level(s)."
            )
            continue
        figure, (axes,) = figures.panels(1, 1, (max(3.5, 0.8 * len(groups)), 2.8))
        figures.boxes(axes, pooled(groups, 0))
        axes.set_ylabel(study.score_name)
        picture = Picture(f"{column} boxes", f"The score by {column}.", figure)
        details.append(
            Section(f"Confounder: {column}", [picture, *_tests(study, column, groups, 1)])
        )
        if p := [row["p_bonferroni"] for row in statistics.rank_tests(groups, study.measures[:1])]:
            effects.append({"confounder": column, "levels": len(groups), "p": min(p)})

    predictions, effects = (statistics.corrected(rows, "holm") for rows in (predictions, effects))
    for row in predictions:
        row["flagged"] = row["p_holm"] < _ALPHA
        if row["flagged"]:
            summary.warnings.append(
                f"The confounder {row['confounder']} predicts {study.label}: it alone gets "
                f"{row['right_with_it']:.0%} of subjects right, "
                f"against {row['right_without_it']:.0%} "
                f"by guessing (p = {row['p_holm']:.2g}). A difference by {study.label} may be a "
                f"difference by {row['confounder']}."
            )
    summary.parts[:0] = [
        Table(
            "confounders",
            f"Does it predict {study.label}? The shares right are in-sample.",
            predictions,
        ),
        Table(
            "confounder effects",
            "Does the score differ by it? Its smallest corrected p.",
            effects,
        ),
    ]
    return [summary, *details]


def _predicts(study: Study, column: str) -> Row | None:
    numeric = study.is_numeric(column)
    members = study.members(study.values(study.label))
    firsts = {
        who: (level, indices[0])
        for level, people in members.items()
        for who, indices in people.items()
    }
    if numeric:
        subjects, means, _ = study.numbers(column)
        kept = [index for index, who in enumerate(subjects) if who in firsts]
        values, labels = means[kept].tolist(), [firsts[subjects[index]][0] for index in kept]
    else:
        cells = study.values(column)
        known = [(cells[i], level) for level, i in firsts.values() if cells[i] not in ("", "nan")]
        values, labels = [cell for cell, _ in known], [level for _, level in known]
    if (
        len(set(values)) < 2
        or len(set(labels)) < 2
        or sum(map(len, members.values())) > len(firsts)
    ):
        return None
    if numeric:
        return statistics.number_predicts(np.array(values), labels)
    return statistics.category_predicts(values, labels)


def trend_section(study: Study, column: str) -> Section:
    """Each subject's scores in time, counted from their first recording."""
    visits: dict[str, dict[float, list[float]]] = {}
    for recording, cell, scores in zip(
        study.recordings, study.values(column), study.scores, strict=True
    ):
        time, score = _time(cell), float(finite_mean(scores)[0])
        if math.isfinite(time + score) and recording.measurement.origin != "eyes-open":
            visits.setdefault(recording.entry.subject, {}).setdefault(time, []).append(score)
    section = Section("Trends in time")
    rows: list[Row] = []
    figure, (axes,) = figures.panels(1, 1, (6, 3.4))
    for subject, by_time in visits.items():
        if len(by_time) > 1:
            x, y = np.array(
                [(time - min(by_time), np.mean(by_time[time])) for time in sorted(by_time)]
            ).T
            axes.plot(x, y, marker=".", linewidth=1, **figures.line(len(rows)))
            slope = float(np.polyfit(x, y, 1)[0])
            rows.append(
                {
                    "subject": subject,
                    "recordings": len(x),
                    "first": y[0],
                    "last": y[-1],
                    "slope": slope,
                }
            )
    if not rows:
        return Section(section.title, [f"No subject has two recordings with a time in {column}."])
    axes.set(
        xlabel=f"{column}, from the first recording (dates count days)", ylabel=study.score_name
    )
    section.parts += [
        Picture("trends", "The score, one line a subject.", figure),
        Table("trends", "Each subject's least-squares slope.", rows),
    ]
    slopes = [row["slope"] for row in rows]
    if len(slopes) >= 3 and any(slopes):
        p = stats.wilcoxon(slopes).pvalue
        section.parts.append(
            f"The median slope is {np.median(slopes):.3g} (signed-rank p = {p:.2g})."
        )
    return section


def _time(cell: str) -> float:
    if "-" in cell[1:]:
        with suppress(ValueError):
            return float(datetime.date.fromisoformat(cell[:10]).toordinal())
    return number(cell)
