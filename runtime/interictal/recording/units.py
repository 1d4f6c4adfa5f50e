"""Units of voltage, as files spell them or as the amplitude suggests."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from interictal.errors import UsageError
from interictal.recording.source import Channel, Source

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
_PREFIXES = {"micro": "u", "milli": "m", "nano": "n", "µ": "u", "μ": "u", "\x83ê": "u"}
_CYRILLIC = {"нв": "nv", "мкв": "uv", "мв": "mv", "в": "v"}
_TYPICAL_UV = 15.0
PLAUSIBLE_UV = (0.5, 3000.0)  # for a second's standard deviation


@lru_cache(maxsize=64)
def microvolts_per(unit: str) -> float | None:
    """Microvolts in one `unit`; None if that is not a known voltage."""
    text = re.sub(r"\s|olts?$", "", unit.strip().lower())
    for long, short in _PREFIXES.items():
        text = text.replace(long, short)
    return _MICROVOLTS.get(_CYRILLIC.get(text, text))


def check_unit(unit: str) -> str:
    """Return a unit that a caller gave, if it is a voltage."""
    if not isinstance(unit, str) or microvolts_per(unit) is None:
        raise UsageError(f"the unit must be uV, mV, V or nV, not {unit!r}")
    return unit


def typical_deviation(
    source: Source, channels: Sequence[Channel], indices: Sequence[int], stored_s: float
) -> float | None:
    """The median deviation of a few seconds of some channels, in their own unit. None if flat."""
    deviations: list[float] = []
    sfreq = channels[indices[0]].sfreq
    alike = [index for index in indices if channels[index].sfreq == sfreq][:32]
    samples = round(stored_s * sfreq)
    length = min(samples, max(2, round(sfreq)))
    for start in np.linspace(0, samples - length, 9).astype(int).tolist():
        with np.errstate(all="ignore"):
            block = source.read(alike, start, start + length).std(axis=1)
        deviations += block[np.isfinite(block) & (block > 0)].tolist()
    return float(np.median(deviations)) if deviations else None


def judge_unit(deviation: float | None) -> str:
    """The unit that brings a typical deviation nearest to that of EEG."""
    if deviation is None:
        return "uV"
    wanted = np.log(_TYPICAL_UV) - np.log(deviation)
    return min(("uV", "mV", "V"), key=lambda unit: abs(np.log(_MICROVOLTS[unit.lower()]) - wanted))
