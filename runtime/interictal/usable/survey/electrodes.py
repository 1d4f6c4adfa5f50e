"""Find electrodes that do not follow their neighbours, and pairs that are bridged."""

from collections.abc import Sequence

import numpy as np

from interictal.recording.arrays import Floats
from interictal.recording.median import median
from interictal.recording.positions import distances
from interictal.usable.survey.spectra import SampledSpectra

NEIGHBOURS = 6
FEWEST_ELECTRODES = 8
# An electrode is isolated if what its neighbours cannot predict of its slow activity is all of:
ISOLATED_RATIO = 4.0  # so many times that of the median electrode, in power
ISOLATED_SHARE = 0.6  # this share of its difference from them
ISOLATED_UV = 8.0  # and this large
_DENSE_CAP = 32  # electrodes. Beyond that the ratio grows, since more stand out by chance
RIDGE = 1e-6
_BRIDGED_RATIO = 0.01


def isolated_electrodes(spectra: SampledSpectra) -> list[str]:
    """A source in the brain has a field, so neighbours predict it. A loose contact has none."""
    if len(spectra.electrodes) < FEWEST_ELECTRODES:
        return []
    unexplained, difference = _against_neighbours(spectra)
    ratio = isolated_ratio(len(spectra.electrodes))
    least = np.maximum(ISOLATED_SHARE * difference, ratio * median(unexplained))
    isolated = unexplained > np.maximum(least, ISOLATED_UV**2)
    return [spectra.electrodes[index] for index in np.flatnonzero(isolated).tolist()]


def isolated_ratio(electrodes: int) -> float:
    return ISOLATED_RATIO * max(1.0, electrodes / _DENSE_CAP)


def bridged_electrodes(spectra: SampledSpectra) -> list[tuple[str, str]]:
    """Pairs whose difference has under 1% of the power that is usual between nearest electrodes."""
    names, covariances = spectra.electrodes, spectra.broad
    variances = np.einsum("pii->pi", covariances)
    between = median(variances[:, :, None] + variances[:, None, :] - 2 * covariances, axis=0)
    np.fill_diagonal(between, np.inf)
    usual = median(between.min(axis=1))
    pairs = np.argwhere(np.triu(between < _BRIDGED_RATIO * usual)).tolist()
    return [(names[first], names[second]) for first, second in pairs]


def neighbour_contrasts(electrodes: Sequence[str]) -> Floats:
    """``(electrodes, NEIGHBOURS + 1, electrodes)``: weights that give each electrode, and then
    each of its neighbours, against the mean of those neighbours. No reference changes these.
    """
    apart = distances(electrodes).round(6)
    np.fill_diagonal(apart, -1)
    nearest = np.argsort(apart, axis=1, kind="stable")[:, : NEIGHBOURS + 1]
    chosen = np.eye(len(electrodes))[nearest]
    return chosen - chosen[:, 1:].mean(axis=1, keepdims=True)


def _against_neighbours(spectra: SampledSpectra) -> tuple[Floats, Floats]:
    """Each electrode's median slow power after regression on its neighbours, and before."""
    contrasts = neighbour_contrasts(spectra.electrodes)
    local = contrasts @ spectra.slow[:, None] @ contrasts.swapaxes(1, 2)
    difference, with_neighbours, among = local[..., 0, 0], local[..., 1:, :1], local[..., 1:, 1:]
    ridge = RIDGE * np.einsum("...ii->...", among) + 1e-12
    weights = np.linalg.solve(among + ridge[..., None, None] * np.eye(NEIGHBOURS), with_neighbours)
    unexplained = difference - (weights * with_neighbours).sum(axis=(-2, -1))
    return median(unexplained, axis=0), median(difference, axis=0)
