"""The feature graph's decision on each page: whether it is judged, and what it may tell."""

import numpy as np
from spox import Var

from interictal.bundle.graphs import Arrays
from interictal.screen import coverage, criteria
from interictal.screen.layout import PLACES, POSTERIOR_PAIRS, RING
from interictal.screen.method import PAGE_S, SPECTRUM_HZ
from interictal_training.graphs.building import argument, floats, integers, op, reshape, sum_over
from interictal_training.graphs.flags import all_of, any_of, count, none_of

_PAIRS = 2 * RING


def arguments() -> dict[str, Var]:
    """What the quality tests found in each page. `live` has 1 for each place with an electrode."""
    return {
        "live": argument(np.float32, len(PLACES)),
        "working": argument(np.bool_, "tested", len(PLACES)),
        "missing": argument(np.bool_, "tested", len(PLACES)),
        "held": argument(np.bool_, "tested"),
        "like_eeg": argument(np.bool_, "tested"),
    }


DEFAULTS: Arrays = {
    "live": np.ones(len(PLACES), dtype=np.float32),
    "working": np.ones((1, len(PLACES)), dtype=bool),
    "missing": np.zeros((1, len(PLACES)), dtype=bool),
    "held": np.zeros(1, dtype=bool),
    "like_eeg": np.ones(1, dtype=bool),
}


def decide(inputs: dict[str, Var], spectra: Var, swings_uv: Var) -> dict[str, Var]:
    """`reasons` count into the runtime's `REASONS`, and are -1 for a page that is judged."""
    present, like_eeg = op.greater(inputs["live"], floats(0)), inputs["like_eeg"]
    sound_pairs = pairs_between(op.or_(inputs["working"], op.not_(present)))
    sound_swings = op.mul(swings_uv, reshape(op.cast(sound_pairs, to=np.float32), -1, _PAIRS, 1))
    largest, _ = op.top_k(sound_swings, integers([criteria.IGNORED_PAIRS + 1]), axis=1)
    voltage_uv = op.gather(largest, integers(criteria.IGNORED_PAIRS), axis=1)
    suppressed = op.less(voltage_uv, floats(criteria.SUPPRESSED_UV))
    silent_s = count(suppressed, 1)

    on_each_side = count(reshape(inputs["working"], -1, 2, RING), 2)
    lacks_a_side = op.less(op.reduce_min(on_each_side, axes=[1], keepdims=0), floats(2))
    is_lost = op.greater_or_equal(op.mul(count(inputs["missing"], 1), floats(2)), count(present, 0))
    has_signal = op.greater(
        op.reduce_max(voltage_uv, axes=[1], keepdims=0), floats(criteria.NO_SIGNAL_UV)
    )
    is_plausible = op.less(_median(swings_uv), floats(criteria.IMPLAUSIBLE_UV))
    tells_voltage = all_of(has_signal, is_plausible, none_of(inputs["held"], lacks_a_side))
    # Bursts between silences are EEG, although the silences look like an amplifier's noise.
    has_bursts = op.and_(op.greater(silent_s, floats(0)), op.less(silent_s, floats(PAGE_S)))
    is_judged = op.and_(tells_voltage, any_of(like_eeg, has_bursts))

    reasons = integers(-1)
    # Each of these overrules those before it.
    for reason, flags in (
        (coverage.NOT_EEG, op.not_(is_judged)),
        (coverage.FAULTY, lacks_a_side),
        (coverage.LOST, op.and_(is_lost, lacks_a_side)),
        (coverage.NO_SIGNAL, inputs["held"]),
    ):
        reasons = op.where(flags, integers(coverage.REASONS.index(reason)), reasons)
    return {
        "reasons": reasons,
        "sound_pairs": sound_pairs,
        "suppressed": suppressed,
        "tells_voltage": tells_voltage,
        "tells_background": op.and_(is_judged, like_eeg),
        "tells_state": all_of(is_judged, like_eeg, op.less(silent_s, floats(PAGE_S / 2))),
        "has_alpha": op.greater(posterior_power(spectra, 8, 13), posterior_power(spectra, 3, 8)),
    }


def pairs_between(sound: Var) -> Var:
    """Whether both ends of each pair are `sound`. The last axis is of places, and then of pairs."""
    following = np.roll(np.arange(_PAIRS).reshape(2, RING), -1, axis=1).ravel()
    return op.and_(sound, op.gather(sound, integers(following), axis=-1))


def posterior_power(spectra: Var, low_hz: float, high_hz: float, sound: Var | None = None) -> Var:
    """Each page's mean power in a band, at the back of the head."""
    bins = np.arange(round(low_hz * PAGE_S), min(round(high_hz * PAGE_S), len(SPECTRUM_HZ)))
    power = sum_over(op.gather(spectra, integers(bins), axis=2), 2)
    weights = floats(np.tile(np.isin(range(RING), POSTERIOR_PAIRS), 2) / (2 * len(POSTERIOR_PAIRS)))
    if sound is not None:
        weights = op.mul(weights, sound)
    return op.add(sum_over(op.mul(power, weights), 1), floats(1e-6))


def _median(swings_uv: Var) -> Var:
    half = _PAIRS * PAGE_S // 2
    larger_half, _ = op.top_k(reshape(swings_uv, -1, 2 * half), integers([half + 1]), axis=1)
    return op.reduce_mean(
        op.gather(larger_half, integers([half - 1, half]), axis=1), axes=[1], keepdims=0
    )
