"""Pictures of what the background models measured."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from interictal.background.result import Result
from interictal.background.scoring import ScoreTrace
from interictal.background.standing import HEALTHY_SPECTRA, reference_scores
from interictal.output.wording import number, usual
from interictal.recording.positions import position
from interictal_clinic.report.drawing import BLUE, GREY, ORANGE, PALE, Picture, drawing

_REGIONS = {"Occipital": ("O1", "O2"), "Temporal": ("T7", "T8"), "Frontal": ("F3", "F4")}
_PAIRS = {
    "Occipital": ("P3-O1", "P4-O2"),
    "Temporal": ("T7-P7", "T8-P8"),
    "Frontal": ("F3-C3", "F4-C4"),
}
_SIDES: tuple[dict[str, Any], ...] = (
    {"color": BLUE},
    {"color": "black", "linestyle": (0, (3, 1.5))},
)
_MOST_CONTRIBUTIONS, _MOST_MEASURES = 10, 7


def spectra(trace: ScoreTrace) -> Picture | None:
    bundle, measurement = trace.scorer.bundle, trace.measurement
    if measurement is None or HEALTHY_SPECTRA not in bundle.tables:
        return None
    outputs = bundle.outputs(measurement.features, measurement.working)
    channels, hz = bundle.settings.signal.channels, outputs["spectra_hz"]
    regions = {name: pair for name, pair in _REGIONS.items() if set(pair) <= set(channels)}
    regions = regions or {name: p for name, p in _PAIRS.items() if set(p) <= set(channels)}
    regions = regions or {"Channels": (channels[0], channels[-1])}
    picture = Picture(
        f"Each hertz's share of the power from 1 to 30 Hz, in the windows of {bundle.name}. The "
        f"band holds 90% of its {trace.manifest.provenance.people} healthy reference people at "
        "each frequency, so a healthy line leaves it here and there."
    )
    with drawing(picture, 2.1) as figure:
        panels = figure.subplots(1, len(regions), sharey=True, squeeze=False)[0]
        for axes, (title, names) in zip(panels, regions.items(), strict=True):
            columns = [channels.index(name) for name in names]
            low, _, high = 100 * 10 ** bundle.tables[HEALTHY_SPECTRA][..., columns].mean(axis=-1)
            axes.fill_between(hz, low, high, color=PALE, label="healthy")
            for name, column, style in zip(names, columns, _SIDES, strict=True):
                shares, label = 100 * 10 ** outputs["spectra"][:, column], name
                if not measurement.working[column]:
                    shares, label = np.full_like(shares, np.nan), f"{name}: faulty"
                axes.plot(hz, shares, linewidth=1.1, label=label, **style)
            axes.set(
                title=title, yscale="log", xlim=(1, 30), xlabel="Hz", xticks=(4, 8, 13, 20, 30)
            )
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
            axes.legend(loc="upper right", handlelength=1.6, borderaxespad=0, labelspacing=0.2)
        panels[0].set_ylabel("% of power per Hz")
    return picture


def scalp_maps(maps: Mapping[str, Mapping[str, float | None]], caption: str) -> Picture:
    """Values of 0 to 100 by channel. Between channels, the shade is only interpolated."""
    picture, axis = Picture(caption), np.linspace(-1.15, 1.15, 120)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1)
    with drawing(picture, 1.95) as figure:
        panels = figure.subplots(1, 4)
        for axes in panels:
            axes.set(xlim=(-1.25, 1.25), ylim=(-1.2, 1.32), aspect="equal")
            axes.set_axis_off()
        for axes, (title, values) in zip(panels, maps.items(), strict=False):
            known = {name: value for name, value in values.items() if value is not None}
            apart = np.linalg.norm(grid[:, :, None] - [*map(position, known)], axis=-1)
            weights = 1 / (apart**4 + 1e-4)
            field = weights @ np.array([*known.values()]) / weights.sum(axis=-1)
            image = axes.imshow(
                field, "cividis", vmin=0, vmax=100, origin="lower", extent=(-1.15, 1.15) * 2
            )
            turn = np.linspace(0, 2 * np.pi, 100)
            (head,) = axes.fill(1.14 * np.cos(turn), 1.14 * np.sin(turn), fill=False, linewidth=0.8)
            image.set_clip_path(head)
            axes.plot([-0.14, 0, 0.14], [1.13, 1.3, 1.13], color="black", linewidth=0.8)
            for name, value in values.items():
                frame = 0.0 if value is None or usual(value) else 1.1
                box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "black", "lw": frame}
                text = "×" if value is None else f"{value:.0f}"
                axes.text(*position(name), text, size=6, ha="center", va="center", bbox=box)
            axes.set_title(title[:28], pad=1)
        figure.colorbar(image, ax=panels, shrink=0.75, pad=0.01, ticks=(0, 50, 100))
    return picture


def among_reference(traces: Sequence[ScoreTrace]) -> Picture:
    """A model alone, or one that withholds its probability, shows its other measures too."""
    rows = []
    for trace in traces:
        details = trace.result.details
        variants = [
            name for name, variant in details["variants"].items() if variant["score"] is not None
        ]
        if len(traces) > 1 and trace.result.score is not None:
            variants = [details["variant"]]
        reference = reference_scores(
            trace.scorer.bundle.tables, details["segments"], details.get("age_years")
        )
        for name in variants[:_MOST_MEASURES]:
            people = reference[:, list(details["variants"]).index(name)]
            label = trace.result.score_name if name == details["variant"] else name
            variant = details["variants"][name]
            rows.append((f"{trace.result.model}\n{label}", variant, people[np.isfinite(people)]))
    picture = Picture(
        "Dots are the model's healthy reference people, and the band holds 90% of them. The "
        "diamond is this recording, with its 95% interval."
    )
    with drawing(picture, 0.15 + 0.56 * len(rows)) as figure:
        panels = figure.subplots(len(rows), 1, squeeze=False)[:, 0]
        for axes, (label, variant, people) in zip(panels, rows, strict=True):
            if len(people):
                axes.axvspan(*np.percentile(people, [5, 95]), color=PALE, linewidth=0)
            people = people[:: 1 + len(people) // 500]
            axes.scatter(people, -0.2 - 0.6 * (np.arange(len(people)) * 0.618 % 1), 5, GREY, lw=0)
            if variant["interval"]:
                axes.plot(variant["interval"], [0.45, 0.45], color=BLUE, lw=1.6)
            axes.plot(
                variant["score"], 0.45, "D", color=BLUE, markeredgecolor="white", markersize=7
            )
            axes.set(ylim=(-1, 1), yticks=[])
            axes.set_ylabel(label[:80], rotation=0, ha="right", va="center")
            axes.spines["left"].set_visible(False)
            side = f"{number(variant['score'])}\npercentile {number(variant['percentile'], '.0f')}"
            axes.text(1.02, 0.5, side, transform=axes.transAxes, va="center")
    return picture


def contributions(result: Result) -> Picture | None:
    largest_first, classes = (
        list(result.details["contributions"].items()),
        result.details["classes"],
    )
    if not largest_first:
        return None
    shown, others = largest_first[:_MOST_CONTRIBUTIONS], largest_first[_MOST_CONTRIBUTIONS:]
    if others:
        shown.append((f"the other {len(others)} together", sum(value for _, value in others)))
    picture = Picture(
        f"{result.model}: what each feature adds to the log-odds, against the usual value in the "
        "training. The features overlap, so no single one is a cause."
    )
    with drawing(picture, 0.55 + 0.165 * len(shown)) as figure:
        axes, values = figure.subplots(), [value for _, value in shown]
        axes.barh(range(len(shown)), values, color=[ORANGE if x > 0 else BLUE for x in values])
        reach = 1.08 * max(*map(abs, values), 0.01)
        axes.set_yticks(range(len(shown)), [name[:60] for name, _ in shown])
        axes.set(ylim=(len(shown) - 0.4, -0.6), xlim=(-reach, reach))
        axes.axvline(0, color="black", linewidth=0.6)
        negative, positive = classes["negative"][:20], classes["positive"][:20]
        axes.set_xlabel(f"← like the {negative} group        like the {positive} group →")
    return picture
