"""A classifier's part of a study: its weights, its calibration, and performance by subgroup."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.base import clone
from statsmodels.stats.proportion import proportion_confint, proportions_chisquare

from interictal.recording.arrays import Floats
from interictal_training.fitting.averaging import finite_mean
from interictal_training.fitting.classifier import LogisticModel
from interictal_training.fitting.summary import FittedSummary
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.statistics import Row
from interictal_training.study.subjects import Study
from interictal_training.validation.performance import Predictions, calibration, right_when_decided
from interictal_training.validation.roc import FoldScores, auc_with_interval

_DRAWS = 200


def weights_section(model: FittedSummary, names: Sequence[str]) -> list[Section]:
    if not model.classifiers:
        return []
    final = model.classifiers[0].final
    if not isinstance(final, LogisticModel):
        return [Section("Weights", ["Only the method's own classifier has weights to show."])]
    weights, (lows, highs) = final.model.coef_[0], _weight_intervals(model, final)
    rows: list[Row] = [
        {
            "feature": names[final.columns[i]],
            "weight": float(weights[i]),
            "low": float(lows[i]),
            "high": float(highs[i]),
        }
        for i in np.argsort(-np.abs(weights), kind="stable")
        if weights[i]
    ]
    if not rows:
        return [Section("Weights", ["The penalty left no feature with a weight."])]
    figure, (axes,) = figures.panels(1, 1, (7.5, 1 + 0.22 * len(rows)))
    for place, row in enumerate(rows):
        axes.barh(place, row["weight"], color=figures.line(row["weight"] > 0)["color"])
        axes.plot([row["low"], row["high"]], [place, place], color="black", linewidth=1)
    axes.set_yticks(range(len(rows)), [row["feature"] for row in rows])
    axes.invert_yaxis()
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set_xlabel("log-odds for one deviation of the feature")
    caption = (
        "Weights of the model fitted on everyone, with 95% bootstrap intervals. Those keep the "
        "features and the penalty that were chosen, and another sample may well choose others."
    )
    parts = Picture("weights", caption, figure), Table("weights", "The weights.", rows, hidden=True)
    return [Section("Weights", [*parts])]


def _weight_intervals(model: FittedSummary, final: LogisticModel) -> Floats:
    """``(2, weights)``, from subjects drawn again within their class."""
    (x, positive), rng = model.training, np.random.default_rng(0)
    scaled, classes = (
        final.scaler.transform(x[:, final.columns]),
        [np.flatnonzero(positive == c) for c in (0, 1)],
    )
    draws = []
    for _ in range(_DRAWS):
        rows = np.concatenate([rng.choice(members, len(members)) for members in classes])
        with warnings.catch_warnings(action="ignore"):
            draws.append(clone(final.model).fit(scaled[rows], positive[rows]).coef_[0])
    return model.classifiers[0].slope * np.percentile(draws, [2.5, 97.5], axis=0)


def map_picture(study: Study, model: FittedSummary, names: Sequence[str]) -> Picture:
    """Each group's mean of the maps, which are ``(names, channels)``."""
    groups = dict(list(study.measurements(study.label).items())[:4])
    means = np.array(
        [
            finite_mean(np.array([model.maps(person) for person in people]))
            for people in groups.values()
        ]
    )
    figure, axes = figures.panels(
        len(names) * len(groups), 2 * len(groups) if len(groups) < 3 else len(groups), (2.3, 2.3)
    )
    for row, name in enumerate(names):
        row_of_axes = axes[row * len(groups) : (row + 1) * len(groups)]
        limits = float(np.nanmin(means[:, row])), float(np.nanmax(means[:, row]))
        for panel, level, values in zip(row_of_axes, groups, means[:, row], strict=True):
            image = figures.scalp_map(panel, study.config.settings.signal.channels, values, limits)
            panel.set_title(f"{name}\n{level[:20]}")
        if image:
            figure.colorbar(image, ax=row_of_axes, shrink=0.6)
    return Picture("maps", f"Time means by {study.label}. Nose up, left on the left.", figure)


def calibration_picture(predictions: Predictions) -> Picture:
    figure, (axes,) = figures.panels(1, 1, (3.8, 3.5))
    predicted, observed, shares = np.transpose(calibration(predictions).bins)
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.6)
    axes.plot(predicted, observed, **figures.line(0))
    axes.scatter(predicted, observed, 300 * shares, figures.line(0)["color"])
    axes.set(xlabel="probability given", ylabel="share that was positive")
    return Picture("calibration", "Calibration on the test subjects. Area shows how many.", figure)


def subgroup_table(study: Study, predictions: Predictions, levels: dict[str, list[str]]) -> Table:
    """Each subject counts once, with their mean probability over the repeats."""
    labelled = sorted(
        set(zip(predictions.subjects.tolist(), predictions.positive.tolist(), strict=True))
    )
    truth = np.array([positive for _, positive in labelled])
    chances = np.array(
        [
            predictions.probabilities[
                (predictions.subjects == who) & (predictions.positive == p)
            ].mean()
            for who, p in labelled
        ]
    )
    right = (chances >= 0.5) == truth
    rows: list[Row] = []
    for column, cells in levels.items():
        members = study.members(cells)
        masks = {
            level: np.array([who in subjects for who, _ in labelled])
            for level, subjects in members.items()
        }
        masks = {level: mask for level, mask in masks.items() if mask.any()}
        counts = np.array([(right[mask].sum(), mask.sum()) for mask in masks.values()])
        if len(masks) < 2:
            continue
        p = (
            proportions_chisquare(*counts.T)[1]
            if 0 < counts[:, 0].sum() < counts[:, 1].sum()
            else 1.0
        )
        for (level, mask), (hits, n) in zip(masks.items(), counts.tolist(), strict=True):
            low, high = proportion_confint(hits, n, method="wilson")
            scores = FoldScores(np.arange(n), truth[mask], chances[mask])
            both = 0 < truth[mask].sum() < n
            rows.append(
                {
                    "column": column,
                    "level": level,
                    "n": n,
                    "positive": int(truth[mask].sum()),
                    "auc": auc_with_interval([scores], truth[mask].astype(np.intp), 0)[0]
                    if both
                    else None,
                    "accuracy": hits / n,
                    "low": float(low),
                    "high": float(high),
                    "accuracy_among_decided": right_when_decided(
                        predictions, np.isin(predictions.subjects, list(members[level]))
                    ),
                    "p_between_levels": float(p),
                }
            )
    caption = (
        "Performance by subgroup, on subjects left out: accuracy at 0.5, with Wilson's interval."
    )
    return Table("subgroups", caption, rows)
