"""Where the signal contradicts the file: its labels, its gains, its polarity or its rate.

The limits were set so that each check warns on under 2% of the public recordings.
"""

import numpy as np

from interictal.errors import listed
from interictal.recording.median import median
from interictal.recording.positions import distances, position
from interictal.usable.survey.spectra import PIECE_S, SampledSpectra

RATE_IN_DOUBT = (
    "the posterior rhythm lies at 16 to 25 Hz, and there is no alpha. That is how EEG looks if the "
    "file states twice its true rate, and then every time and frequency here is wrong"
)
INVERTED = (
    "the blinks point the wrong way, as if the polarity were inverted. Spikes are then missed, and "
    "normal waves can be taken for them"
)

_FEWEST_TO_PLACE, _MANY = 8, 12  # electrodes
_MISPLACED, _SHUFFLED = -0.3, 0.3  # how far likeness falls with distance: for two, or on average
_TWO_TOO_LARGE, _ONE_TOO_LARGE, _NAMED_AS_LARGE = 1.8, 4.5, 1.5  # times the median electrode's
_FEWEST_BLINKS, _OUTNUMBERING = 4, 4
_FAST_RHYTHM = 0.25  # log10 of its power over that of alpha


def misplaced(spectra: SampledSpectra) -> list[str]:
    """Neighbouring electrodes see much the same, and distant ones do not."""
    names = spectra.electrodes
    if len(names) < _FEWEST_TO_PLACE:
        return []
    covariances = spectra.bands[:, 1:].sum(axis=1)
    deviations = np.sqrt(np.einsum("pii->pi", covariances)) + 1e-9
    likeness = median(covariances / deviations[:, :, None] / deviations[:, None], axis=0)
    others = ~np.eye(len(names), dtype=bool)
    alike, near = (x[others].reshape(len(names), -1) for x in (likeness, -distances(names)))
    alike, near = (x - x.mean(axis=1, keepdims=True) for x in (alike, near))
    fits = (alike * near).sum(axis=1) / (np.sqrt((alike**2).sum(1) * (near**2).sum(1)) + 1e-9)
    if fits.mean() < _SHUFFLED and len(names) >= _MANY and alike.any():
        which = "the signals"
    elif np.sort(fits)[1] < _MISPLACED:
        which = f"the signals of {listed(np.array(names)[fits < _MISPLACED])}"
    else:
        return []
    return [f"{which} do not fit their places on the head, as if labels or leads were swapped"]


def too_large(spectra: SampledSpectra, known_to_be_faulty: list[str]) -> list[str]:
    """A wrong gain makes an electrode differ from all others in every band. A rhythm does not."""
    names = spectra.electrodes
    if len(names) < _MANY:
        return []
    variances = np.einsum("pbii->pbi", spectra.bands)
    between = median(variances[..., None] + variances[..., None, :] - 2 * spectra.bands, axis=0)
    from_likest = np.sqrt(np.maximum(np.sort(between, axis=2)[..., 1:4].mean(axis=2), 1e-9))
    ratios = (from_likest / median(from_likest, axis=1)[:, None]).min(axis=0)
    ratios[np.isin(names, known_to_be_faulty)] = 1
    second, largest = np.sort(ratios)[-2:]
    if second < _TWO_TOO_LARGE and largest < _ONE_TOO_LARGE:
        return []
    named = listed(np.array(names)[ratios > _NAMED_AS_LARGE])
    return [f"at {named}, every band differs from the other electrodes, as with a wrong gain"]


def is_inverted(spectra: SampledSpectra) -> bool:
    """A blink is positive at the forehead. Without blinks, nothing is known."""
    upward, downward = (int((spectra.blinks == sign).sum()) for sign in (1, -1))
    return downward >= max(_FEWEST_BLINKS, _OUTNUMBERING * upward)


def is_too_fast(spectra: SampledSpectra) -> bool:
    at_the_back = np.array([position(name)[1] < -0.45 for name in spectra.electrodes])
    if at_the_back.sum() < 2:
        return False
    levels = np.log10(spectra.power[:, at_the_back].mean(axis=1) + 1e-9).mean(axis=0)

    def level(low_hz: float, high_hz: float) -> float:
        return float(levels[round(low_hz * PIECE_S) : round(high_hz * PIECE_S)].mean())

    fastest = max(level(hz - 1.5, hz + 1.5) for hz in np.arange(16, 25, 0.5).tolist())
    return fastest - max(level(8, 12), level(12, 14)) > _FAST_RHYTHM
