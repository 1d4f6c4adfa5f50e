"""Six spectral priors, from specparam (FOOOF) fits to healthy spectra."""

import math
import warnings
from functools import lru_cache

import numpy as np
from specparam import SpectralModel

from interictal.errors import InterictalError
from interictal.recording.arrays import Flags, Floats

_BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 25), (25, 45))  # delta to gamma
_MOST_SPECTRA = 200


def true_to_name(spectra: Floats) -> Flags:
    """For ``(frequencies, 6)``: whether each factor peaks in the band that it is named for."""
    lowest_hz, highest_hz = np.transpose([(1, 2), *_BANDS_HZ[:-1], (_BANDS_HZ[-1][0], np.inf)])
    peaks_hz = 1 + spectra.argmax(axis=0)
    return (lowest_hz <= peaks_hz) & (peaks_hz <= highest_hz)


def spectral_priors(log_spectra: Floats, floor: float) -> Floats:
    """``(frequencies, 6)`` with peaks of 1, from ``(people, frequencies)`` at 1, 2, ... Hz.

    The first is the mean aperiodic fit above `floor`, the zero of the scaled tensor. Each other
    is a Gaussian with the median centre and width
    of the peaks in its band, or of the band itself if nobody has a peak there.
    """
    hz = np.arange(1, log_spectra.shape[1] + 1)
    chosen = log_spectra[:: math.ceil(len(log_spectra) / _MOST_SPECTRA)]
    fits = [fit for spectrum in chosen if (fit := _fit(tuple(spectrum.tolist())))]
    if not fits:
        raise InterictalError("specparam could fit none of the spectra, so there are no priors")
    aperiodic = np.mean([curve for curve, _ in fits], axis=0)
    peaks = np.concatenate([fitted_peaks for _, fitted_peaks in fits])
    priors = [np.maximum(aperiodic - floor, 1e-3)]
    for low, high in _BANDS_HZ:
        inside = peaks[(peaks[:, 0] >= low) & (peaks[:, 0] < high)]
        centre, _, width = (
            np.median(inside, axis=0) if len(inside) else ((low + high) / 2, 0, (high - low) / 2)
        )
        priors.append(np.exp(-0.5 * ((hz - centre) / (width / 2)) ** 2))
    return np.transpose(priors) / np.max(priors, axis=1)


@lru_cache(maxsize=4 * _MOST_SPECTRA)  # the folds share most of their people
def _fit(log_spectrum: tuple[float, ...]) -> tuple[Floats, Floats] | None:
    """The aperiodic curve, and each peak's centre, height and width."""
    model = SpectralModel(
        aperiodic_mode="knee", peak_width_limits=(2, 12), max_n_peaks=5, verbose=False
    )
    with warnings.catch_warnings(action="ignore"):
        model.fit(np.arange(1.0, len(log_spectrum) + 1), 10 ** np.array(log_spectrum))
        if not model.results.has_model:
            return None
        curve = model.results.model.get_component("aperiodic")
        peaks = np.reshape(model.get_params("periodic"), (-1, 3))
    return (curve, peaks[np.isfinite(peaks).all(axis=1)]) if np.isfinite(curve).all() else None
