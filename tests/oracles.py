"""Second implementations, in float64 with SciPy, that share no code with the product."""

from fractions import Fraction

import numpy as np
from scipy import signal

from interictal.recording.positions import position

PAIRS = ["F7-F3", "F8-F4", "T7-C3", "T8-C4", "P7-P3", "P8-P4", "O1-P3", "O2-P4"]


def filtered(x, sfreq, to_hz=128, band_hz=(1, 45), reach_s=None):
    """Resample, then run a Butterworth filter both ways, with its response cut at `reach_s`."""
    ratio = to_hz / Fraction(sfreq).limit_denominator(1000)
    up, down = ratio.numerator, ratio.denominator
    pad = down * int(np.ceil(20 * sfreq / down))
    x = np.pad(x - x[:, :1], ((0, 0), (pad, pad)), mode="edge")
    if ratio != 1:
        taps = signal.firwin(80 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 12))
        x = signal.resample_poly(x, up, down, axis=1, window=taps)
    sos = signal.butter(4, band_hz, "bandpass", fs=to_hz, output="sos")
    if reach_s is None:
        x = signal.sosfiltfilt(sos, x)
    else:
        middle, reach = 100 * to_hz, reach_s * to_hz
        response = signal.sosfiltfilt(sos, signal.unit_impulse(2 * middle, middle))
        response = response[middle - reach : middle + reach + 1]
        x = signal.oaconvolve(x, [response - response.mean()], "same")
    return x[:, pad * up // down : -pad * up // down]


def alpha_fractions(uv, electrodes, sfreq, reach_s=None):
    """``(windows, 8, 2)``, one window, channel and taper at a time."""
    rows = dict(zip(electrodes, uv, strict=True))
    bipolar = np.array([rows[p.split("-")[0]] - rows[p.split("-")[1]] for p in PAIRS])
    x = filtered(bipolar, sfreq, reach_s=reach_s)
    hz, tapers = np.fft.rfftfreq(2048, 1 / 128), signal.windows.dpss(1280, 3, 5)
    fractions = np.empty((x.shape[1] // 1280, 8, 2))
    for window, channel in np.ndindex(fractions.shape[:2]):
        part = x[channel, window * 1280 : (window + 1) * 1280]
        power = sum(np.abs(np.fft.rfft(taper * part, 2048)) ** 2 for taper in tapers)
        bands = [power[(hz >= low) & (hz < low + 3)].sum() for low in (7.5, 10.5)]
        fractions[window, channel] = bands / power[(hz >= 0.5) & (hz < 40)].sum()
    return fractions


def spread_noise(electrodes, samples, rms_uv, seed=0):
    """White noise with a field over the head, so that only its spectrum is unlike EEG's."""
    places = np.array([position(name) for name in electrodes])
    fields = np.exp(-np.square(places[:, None] - places).sum(axis=2) / 0.5)
    noise = fields @ np.random.default_rng(seed).normal(size=(len(places), samples))
    return noise * rms_uv / noise.std()
