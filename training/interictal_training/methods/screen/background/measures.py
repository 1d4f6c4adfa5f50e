"""The posterior rhythm, slowing and asymmetry, from the spectra of some pages."""

import numpy as np
from spox import Var

from interictal.screen.layout import POSTERIOR_PAIRS, RING
from interictal.screen.method import BACKGROUND_MEASURES, PAGE_S, SPECTRUM_HZ
from interictal_training.graphs.building import floats, integers, op, reshape, stack, sum_over

_PAIRS = 2 * RING
_TINY = 1e-6
_LINE_FREE_BELOW_HZ = 7.5
_SLOWEST_ADULT_HZ = 8.0
_MEDIAN_BINS, _MEDIAN_STEP = 15, 5


def measure(features: Var, live: Var) -> dict[str, Var]:
    """From the most awake pages, and `live` for each pair, to `BACKGROUND_MEASURES`."""
    spectra = op.mul(_typical_spectra(features), reshape(live, -1, 1))
    is_posterior = np.kron(np.eye(2), np.isin(np.arange(RING), POSTERIOR_PAIRS))
    posterior = op.matmul(floats(is_posterior / len(POSTERIOR_PAIRS)), spectra)  # for each side

    def both_sides(low_hz: float, high_hz: float) -> Var:
        return sum_over(_band(posterior, low_hz, high_hz), 0)

    slowing = _log_ratio(both_sides(4, 7.5), both_sides(8, 13))
    gross_slowing = _log_ratio(both_sides(2, 8), both_sides(8, 25))

    # A side is slow where it has more slow power, and also more for its fast power. A breach in
    # the skull raises both, and attenuation lowers both.
    mirror = integers(np.roll(np.arange(_PAIRS), RING))
    slow, fast = _band(spectra, 1, 7), _band(spectra, 8, 20)
    more_slow, more_fast = (_log_ratio(x, op.gather(x, mirror)) for x in (slow, fast))
    slow_excess = op.min([more_slow, op.add(op.sub(more_slow, more_fast), floats(0.1))])
    slow_excess = op.mul(slow_excess, live)
    two_highest, _ = op.top_k(reshape(slow_excess, 2, RING), integers([2]), axis=1)
    by_side = op.gather(two_highest, integers(1), axis=1)

    broad = _band(spectra, 2, 20)
    ratios = op.gather(_log_ratio(broad, op.gather(broad, mirror)), integers(np.arange(RING)))
    descending, _ = op.top_k(ratios, integers([RING]))
    middle = op.gather(descending, integers([RING // 2 - 1, RING // 2]))
    left_over_right = op.div(sum_over(middle, 0), floats(4))  # their mean, and of voltage

    rhythm_hz, rhythm_power, prominence = _posterior_rhythm(posterior)
    (left_hz, right_hz), (left_power, right_power) = (
        [op.gather(x, integers(side)) for side in (0, 1)] for x in (rhythm_hz, rhythm_power)
    )
    scores = {
        "slowing": slowing,
        "gross slowing": gross_slowing,
        "slow rhythm": op.sub(floats(_SLOWEST_ADULT_HZ), op.max([left_hz, right_hz])),
        "focal slowing": op.reduce_max(by_side, keepdims=0),
        "rhythm asymmetry": op.abs(op.div(_log_ratio(left_power, right_power), floats(2))),
        "voltage asymmetry": op.abs(left_over_right),
        "frequency asymmetry": op.abs(op.sub(left_hz, right_hz)),
    }
    return {
        "scores": stack([scores[name] for name in BACKGROUND_MEASURES], 0),
        "slow_excess": slow_excess,
        "slower_side": op.arg_max(by_side, keepdims=0),
        "left_over_right": left_over_right,
        "rhythm_hz": rhythm_hz,
        "rhythm_uv": op.sqrt(op.mul(rhythm_power, floats(8))),  # of a sine, from peak to trough
        "prominence": prominence,
    }


def _typical_spectra(features: Var) -> Var:
    """``(pairs, bins)``: the geometric mean over pages, with no narrow line below alpha.

    A line wanders from page to page, so a running median takes it out of each page first.
    """
    low_bins = round(_LINE_FREE_BELOW_HZ * PAGE_S)
    centres = np.arange(_MEDIAN_STEP // 2, low_bins, _MEDIAN_STEP)
    around = np.abs(centres[:, None] + np.arange(_MEDIAN_BINS) - _MEDIAN_BINS // 2)
    upper_half, _ = op.top_k(
        op.gather(features, integers(around), axis=2), integers([_MEDIAN_BINS // 2 + 1]), axis=3
    )
    medians = op.gather(upper_half, integers(_MEDIAN_BINS // 2), axis=3)
    low = op.gather(medians, integers(np.arange(low_bins) // _MEDIAN_STEP), axis=2)
    high = op.gather(features, integers(np.arange(low_bins, len(SPECTRUM_HZ))), axis=2)
    # A periodogram's median is ln 2 of its mean, and its geometric mean exp(-Euler's gamma).
    unbiased = [op.div(low, floats(np.log(2))), op.mul(high, floats(np.exp(np.euler_gamma)))]
    logs = op.log(op.add(op.concat(unbiased, axis=2), floats(_TINY)))
    return op.exp(op.reduce_mean(logs, axes=[0], keepdims=0))


def _posterior_rhythm(posterior: Var) -> tuple[Var, Var, Var]:
    """Each side's highest peak above a power law, at 5 to 13 Hz: frequency, power and height."""
    hz = SPECTRUM_HZ[50:131]
    smooth = op.matmul(posterior, floats((np.abs(SPECTRUM_HZ[:, None] - hz) < 0.55) / 11))
    along = (np.log(hz) - np.log(2.5)) / (np.log(18) - np.log(2.5))
    low, high = (
        op.log(reshape(op.div(_band(posterior, a, b), floats((b - a) * PAGE_S)), 2, 1))
        for a, b in ((2, 3), (16, 20))
    )
    aperiodic = op.exp(op.add(op.mul(low, floats(1 - along)), op.mul(high, floats(along))))
    excess = op.sub(smooth, aperiodic)
    peak = op.arg_max(excess, axis=1)
    near = op.cast(
        op.less(op.abs(op.sub(floats(hz), op.gather(floats(hz), peak))), floats(1.25)),
        to=np.float32,
    )
    weights = op.add(op.mul(op.relu(excess), near), op.mul(near, floats(_TINY)))
    centre_hz = op.div(sum_over(op.mul(weights, floats(hz)), 1), sum_over(weights, 1))
    prominence = reshape(op.gather_elements(_log_ratio(smooth, aperiodic), peak, axis=1), 2)
    return centre_hz, sum_over(op.mul(smooth, near), 1), prominence


def _band(spectra: Var, low_hz: float, high_hz: float) -> Var:
    inside = (low_hz <= SPECTRUM_HZ) & (high_hz > SPECTRUM_HZ)
    return op.add(sum_over(op.mul(spectra, floats(inside)), 1), floats(_TINY))


def _log_ratio(above: Var, below: Var) -> Var:
    return op.div(
        op.log(op.div(op.add(above, floats(_TINY)), op.add(below, floats(_TINY)))),
        floats(np.log(10)),
    )
