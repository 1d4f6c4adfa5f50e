"""Find where local spectral entropy differs between two classes, by a cluster permutation test."""

import warnings
from dataclasses import dataclass

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import stats

from interictal.bundle.settings import Settings
from interictal.recording.arrays import Floats
from interictal_training.methods.spectral_entropy.graphs import local_starts
from interictal_training.methods.spectral_entropy.neighbours import adjacency

_POINT_ALPHA = 0.05  # of the two-sided t-test that admits a point to a cluster


@dataclass(frozen=True)
class Cluster:
    """`mask` is ``(frequencies, channels)``. `mass` is its summed t, positive class minus other."""

    mask: NDArray[np.bool_]
    mass: float
    p: float


@dataclass(frozen=True)
class Search:
    """`t` is ``(frequencies, channels)``. The clusters are in order of size."""

    t: Floats
    clusters: list[Cluster]
    permutations: int


def cluster_test(
    settings: Settings, local: Floats, positive: NDArray[np.bool_], permutations: int
) -> Search:
    """Test `local`, shaped ``(subjects, frequencies, channels)``, with NaN for dead channels."""
    with warnings.catch_warnings(action="ignore"):  # MNE warns when there is no cluster at all
        # A dead channel takes the mean of everyone, which knows nothing of the classes.
        local = np.where(np.isnan(local), np.nan_to_num(np.nanmean(local, axis=0)), local)
        t, masks, p, _ = mne.stats.permutation_cluster_test(
            [local[positive], local[~positive]],
            threshold=stats.t.isf(_POINT_ALPHA / 2, len(local) - 2),
            n_permutations=permutations,
            stat_fun=_t_values,
            adjacency=adjacency(settings.signal.channels),
            out_type="mask",
            buffer_size=None,
            rng=settings.method.seed,
            verbose="error",
        )
    clusters = [Cluster(m, float(t[m].sum()), float(q)) for m, q in zip(masks, p, strict=True)]
    return Search(t, sorted(clusters, key=lambda cluster: -abs(cluster.mass)), permutations)


def band_of(settings: Settings, search: Search) -> tuple[float, float]:
    """The band that the largest cluster's core covers.

    The core is the run of local windows, around the strongest, that have half its summed t.
    """
    strength = np.abs(search.t * search.clusters[0].mask).sum(axis=1)
    peak, weak = int(strength.argmax()), np.flatnonzero(strength < strength.max() / 2)
    first, stop = (
        weak[weak < peak].max(initial=-1) + 1,
        weak[weak > peak].min(initial=len(strength)),
    )
    starts = local_starts(settings)
    return float(starts[first]), float(starts[stop - 1] + settings.method.local_width_hz)


def _t_values(first: Floats, second: Floats) -> Floats:
    return np.nan_to_num(mne.stats.ttest_ind_no_p(first, second), posinf=0, neginf=0)
