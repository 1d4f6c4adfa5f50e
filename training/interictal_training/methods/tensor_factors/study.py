"""The figures of Wagh et al.: the gallery of factors, and the two bootstraps of epochs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from interictal.background.measurement import Measurement
from interictal.background.methods.tensor_factors import FACTORS
from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal.recording.positions import position
from interictal_training.measuring.measured import MeasuredRecording
from interictal_training.methods.tensor_factors.decomposition import doubts
from interictal_training.methods.tensor_factors.fit import FittedFactors
from interictal_training.methods.tensor_factors.graphs import pairs
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.subjects import Study

_STRONGEST_LINKS = 12
_HALF, _DRAWS = 3, 3


def gallery(study: Study, fitted: FittedFactors) -> Section:
    settings, (power, connectivity) = study.config.settings, fitted.factors
    channels, hz = settings.signal.channels, np.arange(1, settings.method.top_hz + 1)
    figure, axes = figures.panels(4 * len(FACTORS), 4, (2.5, 1.9))
    for index, name in enumerate(FACTORS):
        spectrum, scalp, links, histogram = axes[4 * index : 4 * index + 4]
        spectrum.plot(hz, power.spectra[:, index], color="black")
        label = f"{name}\n(only its prior)" if power.is_prior[index] else name
        spectrum.set_ylabel(
            label if name in settings.method.physiological else f"{label}\n(not used)"
        )
        spectrum.set_ylim(bottom=0)
        figures.scalp_map(
            scalp,
            channels,
            power.spatial[:, index],
            (power.spatial[:, index].min(), power.spatial[:, index].max() + 1e-9),
        )
        _links(links, channels, connectivity.spatial[:, index])
        for number, (label, factors) in enumerate(
            (("power", power), ("connectivity", connectivity))
        ):
            histogram.hist(
                factors.loadings[:, index], 15, histtype="step", label=label, **figures.line(number)
            )
    for panel, title in zip(
        axes, ("spectrum", "power", "strongest connections", "loadings"), strict=False
    ):
        panel.set_title(title)
    axes[3].legend(fontsize=7)
    axes[-4].set_xlabel("Hz")
    caption = "Each factor in the population. Darker is stronger. Nose up, left on the left."
    rows = [
        {"hz": int(f), **dict(zip(FACTORS, row.tolist(), strict=True))}
        for f, row in zip(hz, power.spectra, strict=True)
    ]
    parts = (
        Picture("factors", caption, figure),
        Table("frequency factors", "The spectra.", rows, hidden=True),
    )
    return Section("Factor gallery", [*parts], doubts(power))


def _links(axes: Axes, channels: Sequence[str], weights: Floats) -> None:
    places, (first, second) = np.array([position(name) for name in channels]), pairs(len(channels))
    axes.add_patch(Circle((0, 0), 1.14, fill=False))
    for link in np.argsort(weights)[-_STRONGEST_LINKS:]:
        ends = places[[first[link], second[link]]]
        axes.plot(
            *ends.T,
            color=figures.line(0)["color"],
            linewidth=2 * weights[link] / (weights.max() or 1),
        )
    axes.plot(*places.T, "k.", markersize=3)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    axes.set_axis_off()


def epoch_bootstraps(
    study: Study, cross_validate: Callable[[list[MeasuredRecording]], tuple[float, float, float]]
) -> Section:
    """The paper's Figure 8: does it matter which of a recording's epochs are used?"""
    rng = np.random.default_rng(study.config.evaluation.seed)
    full = [
        recording
        for recording in study.recordings
        if len(recording.measurement.features) == 2 * _HALF
    ]

    def keeping(
        recordings: Sequence[MeasuredRecording], choose: Callable[[int], Sequence[int]]
    ) -> list[MeasuredRecording]:
        def part(whole: Measurement) -> Measurement:
            rows = sorted(choose(len(whole.features)))
            return replace(whole, features=whole.features[rows], onsets_s=whole.onsets_s[rows])

        return [
            replace(recording, measurement=part(recording.measurement)) for recording in recordings
        ]

    trials = {
        "all epochs": list(study.recordings),
        "A: first three of six": keeping(full, lambda _: range(_HALF)),
        "A: last three of six": keeping(full, lambda n: range(_HALF, n)),
    }
    for draw in range(1, _DRAWS + 1):
        trials[f"B: three at random, draw {draw}"] = keeping(
            study.recordings, lambda n: rng.permutation(n)[:_HALF].tolist()
        )
    section, rows = Section("Which epochs are used"), []
    for name, recordings in trials.items():
        try:
            auc, low, high = cross_validate(recordings)
        except InterictalError as error:
            section.parts.append(f"{name} is not possible: {error}.")
        else:
            rows.append(
                {
                    "level": name,
                    "recordings": len(recordings),
                    "mean": auc,
                    "low": low,
                    "high": high,
                }
            )
    if rows:
        figure, (axes,) = figures.panels(1, 1, (6, 1 + 0.4 * len(rows)))
        figures.intervals(axes, rows)
        axes.set_xlabel("cross-validated AUC, with its 95% interval")
        caption = "A takes half of each recording with six epochs. B draws three from everyone."
        section.parts += [
            Picture("epoch bootstraps", caption, figure),
            Table("epoch bootstraps", "The AUCs.", rows),
        ]
    return section
