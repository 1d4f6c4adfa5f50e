"""Rank windows by how eyes-closed they look, as in the runtime's ``usable/eyes/ranking.py``."""

from spox import Var

from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.usable.eyes import ranking as rules
from interictal_training.export.whole import arithmetic as ar
from interictal_training.export.whole.faults import band_power, working_channels
from interictal_training.export.whole.front_end import SlidingProduct
from interictal_training.export.whole.windows import Amplifier, CutterGraph, either
from interictal_training.graphs.building import integers, op, reshape, sum_over

_SPOILED = 1e4  # more than any window's blinks


def ranked(eyes: rules.EyeChannels, amplifier: Amplifier, starts: Var, most: int) -> Var:
    """The starts of the `most` windows likeliest to be eyes-closed, best first."""
    signal, occipital = eyes.cutter.signal, eyes.occipital
    channels, cutter = eyes.cutter.montage.outputs, CutterGraph(eyes.cutter, amplifier, None)
    taps = rules.smoothing(signal.sfreq)
    smoother = SlidingProduct.for_filter(taps)
    after = smoother.inputs_for(signal.window) - signal.window - len(taps) // 2

    def of_window(first: Var) -> list[Var]:
        window = cutter.cut(first)
        uv = window.counts / COUNTS_PER_UV
        padded = op.pad(uv, integers([0, len(taps) // 2, 0, after]))
        return [
            band_power(uv, signal.sfreq, rules.ALPHA_HZ),
            window.faulty,
            either([found for name, found in window.faults.items() if name != "mains"]),
            reshape(smoother.apply(padded, channels, signal.window), channels, signal.window),
        ]

    power, faulty, has_any_fault, smooth = ar.for_each(starts, of_window)
    faulty = ar.part(faulty, 0, occipital)
    working = working_channels(faulty, occipital, occipital - 1)
    alpha = sum_over(ar.part(power, 0, occipital) * ar.as_double(working), 1)
    # One number that sorts by faults, then by blinks, and then by alpha.
    order = ar.as_double(ar.any_of(faulty & working, 1)) * _SPOILED + op.reciprocal(alpha + 2)
    if channels > occipital:
        faulty_windows = ar.as_double(ar.count(ar.part(has_any_fault, occipital), 0))
        cleaner_side = op.arg_min(faulty_windows, keepdims=0) + occipital
        order = order + _blinks(ar.take(smooth, cleaner_side, axis=1), signal.window)
    _, best_first = ar.lowest(order, ar.at_most(ar.length(starts), most))
    return ar.shaped(ar.take(starts, best_first), None)


def _blinks(smooth: Var, samples: int) -> Var:
    """How often each of ``(windows, samples)`` rises by a blink's height, and then falls by it."""
    high, low = ar.largest(smooth, 0, 1), ar.smallest(smooth, 0, 1)
    least_uv, most_uv = rules.BLINK_HEIGHT_UV
    height = ar.at_most(ar.at_least((high - low) / rules.BLINK_RANGE_PARTS, least_uv), most_uv)
    upright = op.transpose(op.where(ar.below(high, -low), -smooth, smooth), perm=[1, 0])
    first = ar.shaped(ar.take(upright, 0), None)

    def step(number: Var, goes_on: Var, peaks: Var, extreme: Var, way: Var) -> list[Var]:
        """`way` is 1 while the signal rises, and -1 while it falls."""
        value = ar.take(upright, reshape(number))
        further = (value - extreme) * way
        turns = ~ar.below(-further, height)
        return [
            op.identity(goes_on),
            ar.shaped(peaks + ar.as_double(turns & ar.above(way, 0)), None),
            ar.shaped(op.where(turns | ar.above(further, 0), value, extreme), None),
            ar.shaped(op.where(turns, -way, way), None),
        ]

    start = [ar.shaped(first * 0, None), first, ar.shaped(first * 0 - 1, None)]
    peaks, _, _ = op.loop(ar.after(integers([samples]), height), ar.flags([True]), start, body=step)
    return ar.shaped(peaks, None)
