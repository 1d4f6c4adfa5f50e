"""The figures of Urigüen et al. 2017: the cluster map, and entropy curves for each electrode."""

import numpy as np
from scipy import stats

from interictal.errors import listed
from interictal_training.fitting.averaging import finite_mean
from interictal_training.methods.spectral_entropy.fit import FittedEntropy
from interictal_training.methods.spectral_entropy.graphs import local_starts
from interictal_training.methods.spectral_entropy.search import Search
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.subjects import Study

_LISTED_CLUSTERS = 10


def sections(study: Study, band: FittedEntropy) -> list[Section]:
    section = Section("Local spectral entropy", [*band.findings])
    if band.search is not None and band.aucs is not None:
        channels = study.config.settings.signal.channels
        aucs = [
            {"channel": c, "auc": auc} for c, auc in zip(channels, band.aucs.tolist(), strict=True)
        ]
        section.parts += _cluster_map(study, band.search)
        caption = (
            "Each channel's in-sample AUC in that band. Over 0.5, the positive class is higher."
        )
        section.parts.append(Table("auc by channel", caption, aucs))
        section.parts += _band_by_channel(study, band)
    else:
        section.parts.append("The cluster test needs a column with exactly two classes.")
    section.parts += _curves(study, band)
    return [section]


def _band_by_channel(study: Study, band: FittedEntropy) -> list[Picture | Table]:
    """The band's entropy as the mean of all channels, and each channel's ROC curve."""
    groups, channels = study.measurements(study.label), study.config.settings.signal.channels
    if not set(study.classes) <= set(groups):
        return []
    positive, negative = (
        np.array([band.by_channel(person, "channel_scores") for person in groups[name]])
        for name in study.classes
    )
    means = [finite_mean(x.T) for x in (positive, negative)]
    figure, axes = figures.panels(1 + len(channels), 4, (2.5, 2.3), sharex=True, sharey=True)
    sign = 1 if np.median(means[0]) >= np.median(means[1]) else -1
    columns = zip([means[0], *positive.T], [means[1], *negative.T], strict=True)
    for panel, name, (ups, downs) in zip(axes, ("all channels", *channels), columns, strict=True):
        if np.isfinite(ups).any() and np.isfinite(downs).any():
            figures.roc(panel, sign * downs[np.isfinite(downs)], sign * ups[np.isfinite(ups)], name)
        panel.label_outer()
    ranked = stats.mannwhitneyu(*means)
    row = {
        **{
            f"median_{name}": float(np.median(x))
            for name, x in zip(study.classes, means, strict=True)
        },
        "auc": float(ranked.statistic / (len(positive) * len(negative))),
        "p": float(ranked.pvalue),
    }
    chosen = "The band was chosen in these same data, so this is optimistic."
    side = "higher" if sign > 0 else "lower"
    return [
        Table(
            "band over all channels",
            f"The band's entropy, as the mean of all channels. {chosen}",
            [row],
        ),
        Picture("roc by channel", f"ROC curves for {side} entropy in that band. {chosen}", figure),
    ]


def _cluster_map(study: Study, search: Search) -> list[Picture | Table]:
    settings = study.config.settings
    starts, channels = local_starts(settings), np.array(settings.signal.channels)
    figure, (axes,) = figures.panels(1, 1, (8, 1.2 + 0.2 * len(channels)))
    top = float(np.abs(search.t).max())
    image = axes.pcolormesh(
        starts, range(len(channels)), search.t.T, cmap="RdBu_r", vmin=-top, vmax=top
    )
    rows = []
    for cluster in search.clusters:
        hz, channel = np.nonzero(cluster.mask)
        significant = cluster.p <= settings.method.alpha
        axes.plot(
            starts[hz],
            channel,
            ".",
            color="black" if significant else "grey",
            markersize=5 if significant else 2,
        )
        rows.append(
            {
                "from_hz": float(starts[hz.min()]),
                "to_hz": float(starts[hz.max()] + settings.method.local_width_hz),
                "channels": listed(channels[np.unique(channel)], 64),
                "summed_t": cluster.mass,
                "p": cluster.p,
                "significant": significant,
            }
        )
    axes.set_yticks(range(len(channels)), channels)
    axes.invert_yaxis()
    axes.set_xlabel("start of the local window, Hz")
    figure.colorbar(image, label=f"t, {study.classes[0][:20]} minus {study.classes[1][:20]}")
    caption = (
        "The cluster map. Large black dots mark significant clusters, and small grey ones the rest."
    )
    table = (
        f"The largest clusters, tested with {search.permutations:,} permutations of the subjects."
    )
    return [
        Picture("cluster map", caption, figure),
        Table("clusters", table, rows[:_LISTED_CLUSTERS]),
    ]


def _curves(study: Study, band: FittedEntropy) -> list[Picture | Table]:
    settings = study.config.settings
    starts, channels = local_starts(settings), settings.signal.channels
    figure, axes = figures.panels(len(channels), 4, (2.5, 1.7), sharex=True, sharey=True)
    rows = []
    for index, (level, people) in enumerate(study.measurements(study.label).items()):
        local = np.array([band.by_channel(person, "local_entropy") for person in people])
        mean, count = finite_mean(local), np.maximum(np.isfinite(local).sum(axis=0), 2)
        margin = 1.96 * np.sqrt(finite_mean((local - mean) ** 2) / (count - 1))
        style = figures.line(index)
        for panel, name, middle, half in zip(axes, channels, mean.T, margin.T, strict=True):
            panel.plot(starts, middle, label=f"{level[:25]} ({len(people)})", linewidth=1, **style)
            panel.fill_between(
                starts, middle - half, middle + half, color=style["color"], alpha=0.2, linewidth=0
            )
            panel.set_title(name)
            points = zip(starts.tolist(), middle.tolist(), half.tolist(), strict=True)
            rows += [
                {"level": level, "channel": name, "hz": f, "bits": b, "margin": h}
                for f, b, h in points
            ]
    for cluster in band.search.clusters if band.search else ():
        for panel, inside in zip(axes, cluster.mask.T, strict=True):
            if cluster.p <= settings.method.alpha:
                panel.plot(
                    starts[inside],
                    [0.03] * inside.sum(),
                    "ks",
                    markersize=2,
                    transform=panel.get_xaxis_transform(),
                )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("start of the local window, Hz", size=9)
    figure.supylabel("bits", size=9)
    caption = "Mean local entropy by electrode, with 95% bands. Bars mark significant clusters."
    return [
        Picture("entropy curves", caption, figure),
        Table("entropy curves", "The curves.", rows, hidden=True),
    ]
