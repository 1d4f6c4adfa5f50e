"""Drawing. Colours are Okabe and Ito's, and lines differ by dash too, so grey print works."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sklearn.metrics import roc_auc_score, roc_curve

from interictal.recording.arrays import Floats
from interictal.recording.positions import position

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # labels come from users' tables
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", ":", "-.")
_DRAWS = 500
_MOST_BRACKETS = 6
STARS = "Stars mark rank tests with a corrected p under 0.05 (*), 0.01 (**) or 0.001 (***)."


def line(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def panels(
    count: int, columns: int, size: tuple[float, float] = (3.1, 2.7), **shared: Any
) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for spare in axes[count:]:
        spare.set_axis_off()
    return figure, axes[:count]


def short(label: str) -> str:
    return textwrap.fill(label[:40], 16)


def boxes(axes: Axes, values: dict[str, Floats]) -> None:
    """Box plots, with the values themselves beside each other."""
    labels = [f"{short(level)}\nn = {len(x)}" for level, x in values.items()]
    axes.boxplot(
        list(values.values()),
        tick_labels=labels,
        showfliers=False,
        widths=0.6,
        medianprops={"color": "black"},
    )
    rng = np.random.default_rng(0)
    for index, x in enumerate(values.values()):
        places = 1 + index + rng.uniform(-0.2, 0.2, len(x))
        axes.plot(places, x, ".", color=line(index)["color"], alpha=0.6, markersize=4)
    axes.tick_params(axis="x", labelsize=8 if len(values) < 5 else 6)


def significance(axes: Axes, levels: Sequence[str], tests: Sequence[dict[str, Any]]) -> None:
    """A bracket over the boxes of each pair of levels that differ."""
    low, top = axes.get_ylim()
    step = 0.08 * (top - low)
    differing = sorted(
        (row for row in tests if row["p_bonferroni"] < 0.05), key=lambda row: row["p"]
    )
    for number, row in enumerate(differing[:_MOST_BRACKETS]):
        left, right = (1 + levels.index(row[end]) for end in ("first", "second"))
        y = top + number * step
        stars = "*" * sum(row["p_bonferroni"] < level for level in (0.05, 0.01, 0.001))
        axes.plot(
            [left, left, right, right], [y - step / 4, y, y, y - step / 4], "k", linewidth=0.7
        )
        axes.text((left + right) / 2, y + step / 8, stars, ha="center", va="center")
        axes.set_ylim(low, y + step)


def intervals(axes: Axes, rows: Sequence[dict[str, Any]]) -> None:
    for index, row in enumerate(rows):
        axes.plot([row["low"], row["high"]], [index, index], color=line(index)["color"])
        axes.plot(row["mean"], index, "o", color=line(index)["color"])
    axes.set_yticks(range(len(rows)), [short(row["level"]) for row in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)


def roc(axes: Axes, negative: Floats, positive: Floats, name: str, index: int = 0) -> None:
    """A curve for "higher means positive", with a pointwise 95% bootstrap band."""
    rng, grid = np.random.default_rng(0), np.linspace(0, 1, 201)
    truth = np.repeat([0, 1], [len(negative), len(positive)])
    draws = []
    for _ in range(_DRAWS):
        cuts = np.quantile(rng.choice(negative, len(negative)), 1 - grid, method="lower")
        again = np.sort(rng.choice(positive, len(positive)))
        draws.append(1 - np.searchsorted(again, cuts, "right") / len(positive))
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    axes.fill_between(grid, low, high, color=line(index)["color"], alpha=0.15, linewidth=0)
    values = np.concatenate([negative, positive])
    label = f"{name}: AUC {roc_auc_score(truth, values):.2f}"
    axes.plot(*roc_curve(truth, values)[:2], label=label, **line(index))
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.6)
    axes.set(xlabel="false positive rate", ylabel="true positive rate", xlim=(0, 1), ylim=(0, 1.01))
    axes.legend(loc="lower right", fontsize=8)


def scalp_map(
    axes: Axes, channels: Sequence[str], values: Floats, limits: tuple[float, float]
) -> Any:
    """Values over the head, nose up and left on the left. NaN channels are passed over."""
    known = np.isfinite(values)
    names = [name for name, ok in zip(channels, known, strict=True) if ok]
    if len(names) < 3:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "too few channels for a map", ha="center")
        return None
    image, _ = mne.viz.plot_topomap(
        values[known],
        0.088 * np.array([position(name) for name in names]),
        axes=axes,
        names=names,
        vlim=limits,
        cmap="RdBu_r" if limits[0] == -limits[1] else "YlOrRd",
        image_interp="nearest",
        sphere=0.1,
        contours=0,
        show=False,
    )
    return image
