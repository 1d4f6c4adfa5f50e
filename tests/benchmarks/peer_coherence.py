"""The peer: an EDF's coherence and band power against a baseline, in vectorised NumPy and MNE."""

import sys
from itertools import pairwise

import mne
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal.windows import dpss

CHAINS = [
    "Fp1 F7 T7 P7",
    "Fp2 F8 T8 P8",
    "Fp1 F3 C3 P3",
    "Fp2 F4 C4 P4",
    "Fz Cz Pz",
    "T7 C3 Cz C4 T8",
]

mne.set_log_level("error")
anodes, cathodes = zip(*(pair for chain in CHAINS for pair in pairwise(chain.split())), strict=True)
raw = mne.io.read_raw_edf(sys.argv[1], preload=True)
rate, rows = round(raw.info["sfreq"]), dict(zip(raw.ch_names, raw.get_data(), strict=True))
bipolar = np.array([rows[a] - rows[b] for a, b in zip(anodes, cathodes, strict=True)])
windows = sliding_window_view(bipolar, 2 * rate, axis=1)[:, ::rate]
hz, tapers, upper = np.arange(2, 80) / 2, dpss(2 * rate, 2, 3), np.triu_indices(len(bipolar), 1)
bands = np.array([(hz >= low) & (hz < high) for low, high in pairwise((1, 4, 8, 12, 30, 40))])
bands = bands / bands.sum(axis=1, keepdims=True)
features = []
for start in range(0, windows.shape[1], 120):
    spectra = np.fft.rfft(windows[:, start : start + 120, None] * tapers)[..., 2:80].transpose(
        1, 3, 0, 2
    )
    power = np.square(np.abs(spectra)).sum(axis=-1)
    unit = spectra / np.sqrt(power)[..., None]
    coherence = np.abs((unit @ unit.conj().swapaxes(2, 3))[..., upper[0], upper[1]])
    features.append(np.concatenate([bands @ coherence, np.log(bands @ power)], axis=2))
features = np.concatenate(features)
medians = [np.median(features[at - 180 : at - 61], axis=0) for at in range(180, len(features), 10)]
print((features[180:] / np.repeat(medians, 10, axis=0)[: len(features) - 180] - 1).mean())
