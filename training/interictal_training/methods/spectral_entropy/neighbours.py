"""Which channels are neighbours on a real head."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import mne
import numpy as np
from scipy import sparse

from interictal.recording.arrays import Floats
from interictal.recording.positions import STAND_INS


@cache
def _places() -> dict[str, Floats]:
    montage = mne.channels.make_standard_montage("colin27_1005")
    montage.apply_trans(mne.channels.compute_native_head_t(montage, verbose="error"))
    return dict(montage.get_positions()["ch_pos"])


def _channel_info(channels: Sequence[str]) -> Any:
    """An MNE description with positions. A pair lies midway between its electrodes."""
    places = {
        name: np.mean([_places()[STAND_INS.get(part, part)] for part in name.split("-")], axis=0)
        for name in channels
    }
    info = mne.create_info(list(channels), 100, "eeg")
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    return info.set_montage(montage, verbose="error")


def adjacency(channels: Sequence[str]) -> Any:
    """Neighbours, by MNE's triangulation of the positions. Three or fewer all touch."""
    if len(channels) < 4:
        return sparse.coo_array(np.ones((len(channels), len(channels))))
    with mne.use_log_level("error"):
        return mne.channels.find_ch_adjacency(_channel_info(channels), "eeg")[0]
