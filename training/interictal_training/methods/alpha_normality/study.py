"""The figures of Varatharajah et al. 2021: distributions by region, and maps of their distance."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy.stats import wasserstein_distance

from interictal.background.measurement import Measurement
from interictal.recording.arrays import Floats
from interictal_training.study import figures
from interictal_training.study.page import Picture, Section, Table
from interictal_training.study.subjects import Study

People = Sequence[Sequence[Measurement]]

_REGIONS = {"A": "frontal", "F": "frontal", "T": "temporal", "C": "central", "P": "parietal"}


def sections(study: Study) -> list[Section]:
    closed: dict[str, list[Measurement]] = {}
    opened: dict[str, list[Measurement]] = {}
    for recording in study.recordings:
        if recording.entry.healthy:
            if recording.measurement.origin != "eyes-open":
                closed.setdefault(recording.entry.subject, []).append(recording.measurement)
            if recording.opened:
                opened.setdefault(recording.entry.subject, []).append(recording.opened)
    eyes = {"eyes closed": list(closed.values()), "eyes open": list(opened.values())}
    eyes = {state: people for state, people in eyes.items() if people}
    groups = study.measurements(study.label)
    pairs = [{a: groups[a], b: groups[b]} for a, b in combinations(groups, 2)][:6]

    section = Section("Alpha by region")
    section.parts.append(_distributions(study, "eyes", eyes, "Healthy people, by the eyes"))
    if len(eyes) < 2:
        section.parts.append("No healthy person has enough clean time annotated as eyes open.")
    section.parts.append(_distributions(study, study.label, groups, f"By {study.label}"))
    if len(eyes) == 2:
        pairs.insert(0, eyes)
    section.parts += _distances(study, pairs)
    return [section]


def _values(people: People, channels: Sequence[int], band: int) -> tuple[Floats, Floats]:
    """Log shares, averaged over the working `channels`, and weights that make people equal."""
    values = []
    for person in people:
        working = [(m, [c for c in channels if m.working[c]]) for m in person]
        if log_shares := [m.features[:, kept, band].mean(axis=1) for m, kept in working if kept]:
            values.append(np.concatenate(log_shares))
    weights = [np.full(len(log_shares), 1 / len(log_shares)) for log_shares in values]
    return np.concatenate([[], *values]), np.concatenate([[], *weights])


def _cdf_band(
    people: People, channels: Sequence[int], band: int, values: Floats
) -> tuple[Floats, Floats, Floats]:
    """A grid over `values`, and the two edges of the band on it."""
    grid = np.linspace(values.min(), values.max(), 80)
    by_person = (_values([person], channels, band)[0] for person in people)
    cdfs = np.array([(x[:, None] <= grid).mean(axis=0) for x in by_person if len(x)])
    draws = np.random.default_rng(0).integers(len(cdfs), size=(400, len(cdfs)))
    low, high = np.percentile(cdfs[draws].mean(axis=1), [2.5, 97.5], axis=0)
    return grid, low, high


def _distributions(study: Study, name: str, sets: Mapping[str, People], title: str) -> Picture:
    settings = study.config.settings
    regions: dict[str, list[int]] = {}
    for index, channel in enumerate(settings.signal.channels):
        regions.setdefault(_REGIONS.get(channel[0], "occipital"), []).append(index)
    bands = list(settings.method.bands_hz)
    figure, axes = figures.panels(
        len(bands) * len(regions), len(regions), (2.5, 2.1), sharex=True, sharey=True
    )
    for panel, (band, region) in zip(axes, ((b, r) for b in bands for r in regions), strict=True):
        for index, (level, people) in enumerate(sets.items()):
            values, weights = _values(people, regions[region], bands.index(band))
            if len(values):
                label = f"{level[:25]} ({len(people)})"
                panel.ecdf(values, weights, label=label, **figures.line(index))
                band_of_cdf = _cdf_band(people, regions[region], bands.index(band), values)
                panel.fill_between(
                    *band_of_cdf, color=figures.line(index)["color"], alpha=0.2, lw=0
                )
        panel.set_title(f"{region}, {band.replace('_', ' ')}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("natural log of the share of power", size=9)
    figure.supylabel("cumulative share of windows", size=9)
    caption = (
        f"{title}: cumulative distributions (CDFs), in which each person weighs the same, with "
        "95% bands from resampling the people."
    )
    return Picture(f"cdf by {name}", caption, figure)


def _distances(study: Study, pairs: Sequence[Mapping[str, People]]) -> list[Picture | Table]:
    channels = study.config.settings.signal.channels
    bands = list(study.config.settings.method.bands_hz)
    distances = np.full((len(pairs), len(bands), len(channels)), np.nan)
    rows = []
    for pair, band, channel in np.ndindex(distances.shape):
        (a, a_weights), (b, b_weights) = (_values(p, [channel], band) for p in pairs[pair].values())
        if len(a) and len(b):
            distances[pair, band, channel] = distance = wasserstein_distance(
                a, b, a_weights, b_weights
            )
            where = {"band": bands[band], "channel": channels[channel], "distance": float(distance)}
            rows.append({**dict(zip(("first", "second"), pairs[pair], strict=True)), **where})
    figure, axes = figures.panels(
        len(pairs) * len(bands), 2 * len(bands) if len(bands) < 3 else len(bands), (2.7, 2.9)
    )
    image = None
    for panel, (pair, band) in zip(axes, np.ndindex(distances.shape[:2]), strict=True):
        image = (
            figures.scalp_map(panel, channels, distances[pair, band], (0, np.nanmax(distances)))
            or image
        )
        panel.set_title(
            " / ".join(level[:15] for level in pairs[pair]) + f"\n{bands[band].replace('_', ' ')}"
        )
    if image:
        figure.colorbar(image, ax=axes, shrink=0.7, label="Wasserstein distance")
    caption = (
        "Wasserstein distance between the distributions of log shares. Nose up, left on the left."
    )
    return [
        Picture("wasserstein", caption, figure),
        Table("wasserstein", "The distances.", rows, hidden=True),
    ]
