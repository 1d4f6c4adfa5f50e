"""The peer: the alpha-normality features of an EDF, as a plain MNE script would compute them."""

import sys

import mne
import numpy as np

PAIRS = ["F7-F3", "F8-F4", "T7-C3", "T8-C4", "P7-P3", "P8-P4", "O1-P3", "O2-P4"]

mne.set_log_level("error")
anodes, cathodes = zip(*(pair.split("-") for pair in PAIRS), strict=True)
raw = mne.io.read_raw_edf(sys.argv[1], include=list({*anodes, *cathodes}), preload=True)
raw.filter(1, 45, method="iir", iir_params={"order": 4, "ftype": "butter", "output": "sos"})
bipolar = raw.get_data(list(anodes)) - raw.get_data(list(cathodes))
length = round(10 * raw.info["sfreq"])
windows = bipolar[:, : bipolar.shape[1] // length * length].reshape(len(PAIRS), -1, length)
power, hz = mne.time_frequency.psd_array_multitaper(
    windows, raw.info["sfreq"], fmin=0.5, fmax=40, bandwidth=0.6
)
bands = [power[..., (hz >= low) & (hz < low + 3)].sum(axis=-1) for low in (7.5, 10.5)]
print(np.log(bands / power.sum(axis=-1)).mean(axis=-1))
