"""Tell when the one channel that holds only zeros is the reference, and not a dead electrode.

If it is the reference, the other channels are smaller the nearer they lie to it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from interictal.recording.arrays import Floats
from interictal.recording.electrodes import COMMON, Wiring
from interictal.recording.positions import distances
from interictal.recording.source import Channel

_FEWEST_CHANNELS = 8
_PIECES, _PIECE_S = 8, 2.0
_ZERO_UV = 0.5  # a file's nearest number to zero
# The least correlation of size with distance. It is lower where a reference often lies.
_AT_A_USUAL_PLACE, _ELSEWHERE = 0.3, 0.6
_USUAL_PLACES = ("Fz", "FCz", "Cz", "CPz", "Pz", "C3", "C4")
# No reference lies here, and the alpha rhythm alone makes channels grow away from these.
_NEVER_THERE = ("Fp1", "Fp2", "AF3", "AF4", "AF7", "AF8", "F7", "F8")


def zero_reference(
    read_uv: Callable[[Sequence[int], int, int], Floats],
    channels: Sequence[Channel],
    wiring: Wiring,
    stored_s: float,
) -> int | None:
    """That channel's number, if there is one."""
    eeg = [i for i, link in enumerate(wiring.links) if link and not channels[i].dropped]
    references = {link[1] for link in wiring.links if link}
    rates = {channels[index].sfreq for index in eeg}
    if len(eeg) < _FEWEST_CHANNELS or references != {COMMON} or len(rates) > 1:
        return None
    sfreq = rates.pop()
    length, lag = round(_PIECE_S * sfreq), max(round(sfreq / 32), 1)
    if stored_s < _PIECE_S + 1:
        return None
    sizes, is_zero = [], np.ones(len(eeg), dtype=bool)
    for start in np.linspace(0, int(stored_s * sfreq) - length, _PIECES).astype(int).tolist():
        uv = read_uv(eeg, start, start + length)
        is_zero &= (uv == uv[:, :1]).all(axis=1) & (np.abs(uv[:, 0]) < _ZERO_UV)
        if not is_zero.any():
            return None
        with np.errstate(all="ignore"):
            sizes.append(np.abs(uv[:, lag:] - uv[:, :-lag]).mean(axis=1))
    if is_zero.sum() > 1:
        return None

    names, zero = [str(wiring.electrode(index)) for index in eeg], int(is_zero.argmax())
    if names[zero] in _NEVER_THERE:
        return None
    apart = distances(names)[zero, ~is_zero]
    with np.errstate(all="ignore"):
        correlation = np.corrcoef(np.log(np.median(sizes, axis=0)[~is_zero]), apart)[0, 1]
    least = _AT_A_USUAL_PLACE if names[zero] in _USUAL_PLACES else _ELSEWHERE
    return eeg[zero] if correlation > least else None
