"""Tell when piped bytes have another number format, or another number of channels, than stated.

A channel resembles its own previous sample more than it does other channels. So along the stream,
values are most alike when they lie exactly one frame apart.
"""

import numpy as np

from interictal.errors import RecordingError
from interictal.recording.arrays import Floats
from interictal.recording.units import microvolts_per

_FORMATS = ("float32", "float64", "int16", "int32")
_CHECKED_S, _FEWEST_FRAMES = 2, 200
_FEWEST_TRIED = 72  # channels; or twice as many as were stated
# How much smaller the differences are at one distance than at those around it.
_CONFIRMS, _CONTRADICTS = 0.85, 0.75
_PLAUSIBLE_UV = (1e-7, 1e8)  # wide enough for a wrong unit, which is told later
_MOST_DECADES = 6


class FramingCheck:
    """Looks at each few seconds, until some confirm what was stated."""

    def __init__(self, form: str, channels: int, sfreq: float, unit: str) -> None:
        self._form, self._channels, self._sfreq = form, channels, sfreq
        self._scale = microvolts_per(unit) or 1.0
        frames = max(min(round(_CHECKED_S * sfreq), 1000), _FEWEST_FRAMES) // 4 * 4
        self._block_bytes = frames * channels * np.dtype(form).itemsize
        self._pending = b""
        self._is_confirmed = False

    def push(self, chunk: bytes) -> None:
        self._pending = b"" if self._is_confirmed else self._pending + chunk
        while len(self._pending) >= self._block_bytes and not self._is_confirmed:
            self._check(self._pending[: self._block_bytes])
            self._pending = self._pending[self._block_bytes :]

    def _check(self, block: bytes) -> None:
        stated = self._plausible(block, self._form)
        stated_dip = 1.0 if stated is None else _dip_in(stated, self._channels)
        if form := self._better_format(block, stated_dip):
            raise RecordingError(
                f"the samples look like {form}, and not {self._form}; try --format {form}"
            )
        if stated is not None and _dip(stated, self._channels) < _CONFIRMS:
            self._is_confirmed = True
            return
        if stated is None:
            raise RecordingError(
                f"as little-endian {self._form}, the samples are no voltages; is --format right?"
            )
        for count in range(3, max(_FEWEST_TRIED, 2 * self._channels) + 1):
            if _dip(stated, count) < _CONTRADICTS and not self._is_period_of_mains(count):
                raise RecordingError(
                    f"the samples look like frames of {count} values, but --channels names "
                    f"{self._channels}; is that right, and --format?"
                )

    def _better_format(self, block: bytes, stated_dip: float) -> str | None:
        if self._form == "float32" and _are_short_doubles(block):
            return "float64"
        for form in _FORMATS:
            # Too wide a format shows every second frame, so it can seem to fit as well.
            is_narrower = np.dtype(form).itemsize < np.dtype(self._form).itemsize
            if stated_dip < _CONFIRMS and not is_narrower:
                continue
            values = self._plausible(block, form)
            if values is not None and _dip_in(values, self._channels) < min(
                _CONTRADICTS, stated_dip
            ):
                return form
        return None

    def _plausible(self, block: bytes, form: str) -> Floats | None:
        """The values' ranks, so that no wild one decides; or None if they cannot be voltages."""
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(block, np.dtype(form).newbyteorder("<")).astype(float)
        values[~np.isfinite(values)] = 0
        sizes = np.abs(values[values != 0])
        if len(sizes) > len(values) / 4:
            small, usual, large = np.percentile(np.log10(sizes), [10, 50, 80])
            least, most = np.log10(np.array(_PLAUSIBLE_UV) / self._scale)
            if large - small > _MOST_DECADES or not least < usual < most:
                return None
        return np.searchsorted(np.sort(values), values).astype(float)

    def _is_period_of_mains(self, count: int) -> bool:
        """Strong mains interference repeats after a few frames too."""
        frames, left_over = divmod(count, self._channels)
        cycles = np.array([50, 60]) * frames / self._sfreq
        return not left_over and bool((np.abs(cycles - cycles.round().clip(1)) < 0.3).any())


def _dip(ranks: Floats, distance: int) -> float:
    """Where all channels share most of their signal, only their differences show the frames."""
    return min(_dip_in(ranks, distance), _dip_in(np.diff(ranks), distance))


def _dip_in(values: Floats, distance: int) -> float:
    def difference(apart: int) -> float:
        return float(np.abs(values[apart:] - values[:-apart]).mean()) + 1e-9

    if distance + 2 >= len(values):
        return 1.0
    around = [distance + offset for offset in (-2, -1, 1, 2) if distance + offset > 0]
    return difference(distance) / min(map(difference, around))


def _are_short_doubles(block: bytes) -> bool:
    """A float64 with few digits has a lower half that is nearly all zeros."""
    lower, upper = (np.frombuffer(block, "<u4").reshape(-1, 2) % 2**24).T
    return bool((lower == 0).mean() > 0.98 and (upper == 0).mean() < 0.5)
