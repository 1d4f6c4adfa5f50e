"""The integer front end for one window, in float64, which holds every sum exactly."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from spox import Var

from interictal.errors import RefusalError
from interictal.frontend.coefficients import Coefficients
from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.frontend.montage import Montage
from interictal.frontend.resampler import Resampler
from interictal.frontend.settings import SignalSettings
from interictal.recording.arrays import Floats
from interictal_training.export.whole import arithmetic as ar
from interictal_training.graphs.building import doubles, integers, op, reshape

_BLOCK = 128  # outputs of one matrix product
_MOST_CELLS = 1 << 21


@dataclass(frozen=True)
class FilteredWindow:
    """`recorded` is ``(sources, input samples)``, and `signals` is ``(signals, samples)``.

    `missing` flags each source with a missing sample that the filters carry into the window.
    """

    recorded: Var
    missing: Var
    signals: Var


def saturated(counts: Var) -> Var:
    return op.clip(counts, doubles(-FULL_SCALE), doubles(FULL_SCALE))


def read(eeg_uv: Var, first: Var, samples: int, channels: tuple[int, ...]) -> Var:
    """Beyond its ends, the recording's first and last samples are repeated."""
    numbers = ar.up_to(integers(samples)) + first
    within = ar.at_most(ar.at_least(numbers, 0), ar.length(eeg_uv, 1) - 1)
    uv = ar.take(ar.take(eeg_uv, within, axis=1), channels)
    return reshape(ar.as_double(uv), len(channels), samples)


class SlidingProduct:
    """A matrix, applied every `step` inputs. Each application gives a block of outputs."""

    def __init__(self, matrix: Var, rows: int, block: int, step: int) -> None:
        self.block, self.step = block, step
        self._matrix, self._slabs = matrix, rows // step

    @classmethod
    def for_filter(cls, taps: Floats) -> "SlidingProduct":
        """The matrix is built in the graph, since it would weigh megabytes in the file."""
        rows = _BLOCK * math.ceil((len(taps) - 1) / _BLOCK + 1)
        padded = doubles(np.pad(taps, (_BLOCK, rows - len(taps))))
        lags = ar.column(ar.up_to(integers(rows))) - ar.up_to(integers(_BLOCK))
        return cls(reshape(ar.take(padded, lags + _BLOCK), rows, _BLOCK), rows, _BLOCK, _BLOCK)

    def inputs_for(self, outputs: int) -> int:
        return (math.ceil(outputs / self.block) + self._slabs - 1) * self.step

    def apply(self, x: Var, signals: int, outputs: int) -> Var:
        """`x` has `inputs_for` so many outputs."""
        blocks = math.ceil(outputs / self.block)
        slabs_of_block = ar.column(ar.up_to(integers(blocks))) + ar.up_to(integers(self._slabs))
        frames = ar.take(reshape(x, signals, -1, self.step), slabs_of_block, axis=1)
        sums = op.matmul(reshape(frames, signals * blocks, self._slabs * self.step), self._matrix)
        return ar.part(reshape(sums, signals, blocks * self.block), 0, outputs)


class FrontEndGraph:
    def __init__(
        self, coefficients: Coefficients, signal: SignalSettings, montage: Montage, sfreq: float
    ) -> None:
        self._window, self._montage = signal.window, montage
        self.ratio = Resampler(coefficients, sfreq, signal.sfreq).ratio
        self._half = len(coefficients.filter) - 1
        taps = coefficients.filter_taps().astype(float) * 2.0**-coefficients.filter_shift
        self._filter = SlidingProduct.for_filter(taps)
        self._resampler, self._reach = None, 0
        if self.ratio != 1:
            self._reach = coefficients.resampler_reach(self.ratio)
            self._resampler = _resampling(coefficients, self.ratio, sfreq)

    def needs(self, first: Var) -> tuple[Var, Var]:
        """The first and the last input sample on which the window from `first` depends."""
        earliest, latest = first - self._half, first + (self._window + self._half - 1)
        if not self._resampler:
            return earliest, latest
        return self._position(earliest) + (1 - self._reach), self._position(latest) + self._reach

    @property
    def most_needed(self) -> int:
        return math.ceil((self._window + 2 * self._half) / self.ratio) + 2 * self._reach

    def window(self, eeg_uv: Var, first: Var) -> FilteredWindow:
        """The window that starts at output sample `first`."""
        signals, earliest = len(self._montage.names), first - self._half
        to_filter = self._filter.inputs_for(self._window)
        if resampler := self._resampler:
            # The taps repeat with each block, so resampling starts at the start of one.
            block = ar.floor_divide(earliest, resampler.block)
            start = block * resampler.step + (1 - self._reach)
            samples = resampler.inputs_for(to_filter + resampler.block)
        else:
            start, samples = earliest, to_filter
        low, high = self.needs(first)

        uv = read(eeg_uv, start, samples, self._montage.sources)
        is_number = ar.below(op.abs(uv), math.inf)
        counts = op.floor(saturated(op.where(is_number, uv, doubles(0)) * COUNTS_PER_UV) + 0.5)
        numbers = ar.up_to(integers(samples)) + start
        is_needed = ~(ar.below(numbers, low) | ar.above(numbers, high))

        derived = saturated(op.matmul(doubles(self._montage.weights), counts))
        if resampler:
            sums = resampler.apply(derived, signals, to_filter + resampler.block)
            early = earliest - block * resampler.block
            derived = _from(saturated(op.floor(sums + 0.5)), early, signals, to_filter)
        filtered = saturated(op.floor(self._filter.apply(derived, signals, self._window) + 0.5))
        sources, size = len(self._montage.sources), int(self._window / self.ratio)
        return FilteredWindow(
            recorded=_from(counts, self._position(first) - start, sources, size),
            missing=ar.any_of(~is_number & is_needed, 1),
            signals=reshape(filtered, signals, self._window),
        )

    def _position(self, output: Var) -> Var:
        return ar.floor_divide(output * self.ratio.denominator, self.ratio.numerator)


def _from(x: Var, start: Var, rows: int, samples: int) -> Var:
    piece = op.slice(x, reshape(start, 1), reshape(start + samples, 1), integers([1]))
    return reshape(piece, rows, samples)


def _resampling(coefficients: Coefficients, ratio: Fraction, sfreq: float) -> SlidingProduct:
    periods = math.ceil(32 / ratio.numerator)
    block, step = periods * ratio.numerator, periods * ratio.denominator
    starts, phases = np.divmod(np.arange(block) * ratio.denominator, ratio.numerator)
    length = 2 * coefficients.resampler_reach(ratio)
    rows = step * math.ceil((starts[-1] + length) / step)
    if rows * block > _MOST_CELLS:
        raise RefusalError(f"would need a huge resampler at {sfreq:g} Hz; choose a rounder --sfreq")
    matrix = np.zeros((rows, block), dtype=np.int32)
    for output, taps in enumerate(coefficients.resampler_taps(ratio, phases)):
        matrix[starts[output] : starts[output] + length, output] = taps
    scaled = ar.as_double(op.constant(value=matrix)) * 2.0**-coefficients.kernel_shift
    return SlidingProduct(scaled, rows, block, step)
