"""Non-negative CP decompositions of the population's tensors, by tensorly's HALS.

A tensor here is ``(frequencies, channels or pairs, recordings)``. The paper calls the frequency
factors B in one section and C in another; here they have names.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from tensorly.cp_tensor import CPTensor
from tensorly.decomposition import non_negative_parafac_hals

from interictal.background.methods.tensor_factors import FACTORS
from interictal.bundle.graphs import Arrays
from interictal.errors import listed
from interictal.recording.arrays import Flags, Floats
from interictal_training.methods.tensor_factors.priors import true_to_name

_WARM_UP = 10
_TOLERANCE = 1e-7
_FLAT_FROM = 0.75  # the highest quarter of the frequencies against the lowest


@dataclass(frozen=True)
class Factors:
    """Columns are factors. `spectra` and `spatial` have unit length, and `limits` scale to 0..1."""

    spectra: Floats
    spatial: Floats
    loadings: Floats
    limits: tuple[float, float]
    is_prior: Flags  # for each factor, whether its spectrum is still the one that it started from


def decompose(tensor: Floats, spectra: Floats, iterations: int, frozen: bool) -> Factors:
    """Scale `tensor` in place, with NaN filled by the population's mean, and decompose it.

    The frequency factors start from `spectra`. They stay so if `frozen`. Otherwise they are
    released once the other modes fit them, and end in the order of the priors that they resemble.
    One whose peak has left its band goes back to its prior, so that its name stays true.
    """
    for plane in tensor:  # one frequency at a time, to keep the temporaries small
        if (missing := np.isnan(plane)).any():
            usual = np.nansum(plane, axis=1) / np.maximum((~missing).sum(axis=1), 1)
            usual[missing.all(axis=1)] = np.nanmean(plane)
            np.copyto(plane, usual[:, None], where=missing)
    limits = float(tensor.min()), float(max(tensor.max(), tensor.min() + 1e-6))
    tensor -= limits[0]
    tensor /= limits[1] - limits[0]

    rank, start = spectra.shape[1], _unit(spectra)
    factors = [start.copy(), *(np.full((size, rank), size**-0.5) for size in tensor.shape[1:])]
    factors[2] *= np.linalg.norm(tensor) / rank

    def refined(factors: list[Floats], fixed: list[int], steps: int) -> list[Floats]:
        initial = CPTensor((np.ones(rank), factors))
        return non_negative_parafac_hals(
            tensor, rank, n_iter_max=steps, init=initial, tol=_TOLERANCE, fixed_modes=fixed
        ).factors

    factors = refined(factors, [0], iterations if frozen else _WARM_UP)
    if not frozen:
        factors = refined(factors, [], iterations)
        order = linear_sum_assignment(start.T @ _unit(factors[0]), maximize=True)[1]
        factors = [factor[:, order] for factor in factors]
        if (strayed := ~true_to_name(factors[0])).any():
            factors[0][:, strayed] = start[:, strayed] * np.linalg.norm(
                factors[0][:, strayed], axis=0
            ).clip(1e-3)
            factors = refined([factor + 1e-9 for factor in factors], [0], iterations)
    fitted_spectra, spatial, loadings = factors
    loadings = loadings * np.linalg.norm(fitted_spectra, axis=0) * np.linalg.norm(spatial, axis=0)
    is_prior = (_unit(fitted_spectra) * start).sum(axis=0) > 1 - 1e-6
    return Factors(_unit(fitted_spectra), _unit(spatial), loadings, limits, is_prior)


def doubts(power: Factors) -> list[str]:
    """Sentences on the factors that are not what their names suggest."""
    sentences = []
    if priors := [name for name, flag in zip(FACTORS, power.is_prior, strict=True) if flag]:
        sentences.append(
            f"The spectrum of {listed(priors)} is only its prior, and was not learned from this "
            "cohort: the fit left its band, as it does with few recordings."
        )
    aperiodic = power.spectra[:, 0]
    quarter = len(aperiodic) // 4
    if aperiodic[-quarter:].mean() > _FLAT_FROM * aperiodic[:quarter].mean():
        sentences.append(
            "The aperiodic factor is flat, and does not fall with frequency as 1/f does. So its "
            "loading is more like the overall power than the aperiodic slope."
        )
    return sentences


def tables(power: Factors, connectivity: Factors) -> Arrays:
    """What the head needs to project one recording on its own."""
    by_name = {"frequency_factors": power.spectra}
    for name, factors in (("power", power), ("connectivity", connectivity)):
        patterns = (factors.spatial[:, None] * factors.spectra).reshape(-1, power.spectra.shape[1])
        by_name[f"{name}_range"] = np.array(factors.limits)
        by_name[f"{name}_factors"] = factors.spatial
        by_name[f"{name}_inverse"] = np.linalg.pinv(patterns, rcond=1e-4).astype(float)
    return {name: table.astype(np.float32) for name, table in by_name.items()}


def _unit(columns: Floats) -> Floats:
    return columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-12)
