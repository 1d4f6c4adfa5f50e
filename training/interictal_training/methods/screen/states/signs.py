"""What each page shows of the person's state. Every sign is a ratio in log10, so no gain counts.

A band's level is the mean of the logarithms of its bins, which a narrow line hardly moves.
"""

import numpy as np
from spox import Var

from interictal.recording.arrays import Floats
from interictal.screen.layout import CENTRAL_PAIRS, LEFT, POLAR_PAIRS, POSTERIOR_PAIRS, RING
from interictal.screen.method import PAGE_S, SFREQ, SPECTRUM_HZ
from interictal_training.graphs.building import floats, integers, op, reshape, stack, sum_over

SIGNS = (
    "delta over theta",  # at the centre of the head, as are the next three
    "theta over beta",
    "sigma over beta",
    "sigma over its neighbours",
    "alpha over theta",  # at the back
    "posterior peak",  # its height above a power law, at 5 to 13 Hz
    "muscle",  # 25 to 30 Hz at the front and the temples, over central beta
    "blink",  # the largest swing beside the eyes, over that at the back in the same second
    "sudden swing",  # the same swing, over the usual one there
    "spindle",  # the clearest burst of sigma, beyond any burst of alpha or beta with it
)

_MUSCLE_PAIRS = (0, 1, 2, 7)
_DELTA, _THETA, _SIGMA, _BETA = (1.5, 3.5), (4, 7.5), (11.5, 14.5), (17, 23)
# Spindles are largest near the midline. Each is taken against the far edge of its own side.
_SPINDLE_LEADS = (
    (("F3", "C3"), ("F7", "T7", "P7", "O1")),
    (("C3", "P3"), ("Fp1", "F7", "T7", "P7")),
)
_BURST_BANDS_HZ = ((7, 8, 9), (12, 13, 14), (17, 18, 19, 20, 21, 22))  # alpha, sigma and beta


def signs(uv: Var, spectra: Var, swings: Var) -> Var:
    """``(pages, signs)``. Each input is ``(pages, places or pairs, ...)``."""
    central, posterior = _region(spectra, CENTRAL_PAIRS), _region(spectra, POSTERIOR_PAIRS)
    delta, theta, sigma, beta = (_level(central, *hz) for hz in (_DELTA, _THETA, _SIGMA, _BETA))
    neighbours = op.mean([_level(central, 7.5, 10.5), beta])
    alpha_bands = np.stack([_band(low_hz, low_hz + 2) for low_hz in np.arange(7, 11.1, 0.5)], 1)
    alpha = _highest(op.matmul(posterior, floats(alpha_bands)))
    beside_eyes = _region(swings, POLAR_PAIRS)
    values = {
        "delta over theta": op.sub(delta, theta),
        "theta over beta": op.sub(theta, beta),
        "sigma over beta": op.sub(sigma, beta),
        "sigma over its neighbours": op.sub(sigma, neighbours),
        "alpha over theta": op.sub(alpha, _level(posterior, 3, 7)),
        "posterior peak": _highest(op.matmul(posterior, floats(_above_a_power_law()))),
        "muscle": op.sub(_level(_region(spectra, _MUSCLE_PAIRS), 25, 30), beta),
        "blink": _highest(op.sub(beside_eyes, _region(swings, POSTERIOR_PAIRS))),
        "sudden swing": _highest(op.sub(beside_eyes, op.reduce_mean(beside_eyes, axes=[1]))),
        "spindle": _spindle(uv),
    }
    return stack([values[name] for name in SIGNS], 1)


def _region(of_pairs: Var, pairs: tuple[int, ...]) -> Var:
    """``(pages, ...)``: the logarithm of the mean over some pairs of both sides."""
    weights = np.tile(np.isin(np.arange(RING), pairs), 2) / (2 * len(pairs))
    return _log10(op.matmul(floats(weights), of_pairs))


def _band(low_hz: float, high_hz: float) -> Floats:
    """The weights that give the mean of its bins."""
    inside = (low_hz - 1e-6 <= SPECTRUM_HZ) & (high_hz - 1e-6 > SPECTRUM_HZ)
    return inside / inside.sum()


def _level(log_spectra: Var, low_hz: float, high_hz: float) -> Var:
    return op.matmul(log_spectra, floats(_band(low_hz, high_hz)))


def _above_a_power_law() -> Floats:
    """``(bins, bands)``: each band of 2 Hz, less the line from 2.5 to 18 Hz."""
    columns = []
    for hz in np.arange(6, 12.1, 0.5):
        along = np.log(hz / 2.5) / np.log(18 / 2.5)
        columns.append(_band(hz - 1, hz + 1) - (1 - along) * _band(2, 3) - along * _band(16, 20))
    return np.stack(columns, axis=1)


def _spindle(uv: Var) -> Var:
    """From windows of a second, every half second. A spike swells all three bands at once."""
    leads = [
        np.isin(LEFT, near) / len(near) - np.isin(LEFT, far) / len(far)
        for near, far in _SPINDLE_LEADS
    ]
    halves = reshape(
        op.matmul(floats(np.kron(np.eye(2), leads)), uv), -1, 2, len(leads), 2 * PAGE_S, SFREQ // 2
    )
    earlier, later = (
        op.gather(halves, integers(np.arange(2 * PAGE_S - 1) + shift), axis=3) for shift in (0, 1)
    )
    hz = np.concatenate(_BURST_BANDS_HZ)
    phase = 2 * np.pi * np.outer(np.arange(SFREQ), hz) / SFREQ
    waves = np.hanning(SFREQ + 1)[:-1, None] * np.hstack([np.cos(phase), np.sin(phase)])
    parts = op.matmul(op.concat([earlier, later], axis=4), floats(waves))
    in_band = np.stack([np.isin([*hz, *hz], band) for band in _BURST_BANDS_HZ], axis=1)
    # This is ``(pages, leads, windows, bands)``, of both sides together.
    levels = _log10(op.matmul(sum_over(op.mul(parts, parts), 1), floats(in_band)))
    rises = op.sub(levels, op.reduce_mean(levels, axes=[2]))
    alpha, sigma, beta = (op.gather(rises, integers(band), axis=3) for band in range(3))
    clearest = _highest(op.sub(sigma, op.max([alpha, beta, floats(0)])))
    return op.reduce_mean(clearest, axes=[1], keepdims=0)


def _highest(values: Var) -> Var:
    return op.reduce_max(values, axes=[-1], keepdims=0)


def _log10(values: Var) -> Var:
    return op.div(op.log(op.add(values, floats(1e-6))), floats(np.log(10)))
