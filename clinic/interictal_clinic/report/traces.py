"""A page of EEG as readers know it: longitudinal bipolar, negative up, left over right."""

from collections.abc import Collection

import numpy as np

from interictal.frontend.coefficients import RESAMPLER_PASSBAND, design
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.frontend import FrontEnd
from interictal.frontend.montage import from_paths
from interictal.output.wording import clock
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal_clinic.report.drawing import GREY, PALE, Picture, drawing
from interictal_clinic.traces.montages import as_recorded, double_banana, old_names, respelled

PAGE_S = 10


_SFREQ, _MOST_ROWS = 256, 24
_ROW_UV = (100, 200, 400)
_MOST_SET_OFF = 6


def page(
    recording: Recording,
    onset_s: float,
    what: str,
    mark_s: float | None = None,
    electrodes: Collection[str] = (),
) -> Picture | None:
    """Ten seconds from about `onset_s`, within one run. None if no channel can be drawn.

    The channels of a few `electrodes` are set off.
    """
    chains = double_banana(recording) or [as_recorded(recording, _MOST_ROWS)]
    paths = {name: path for chain in chains for name, path in chain.items()}
    if not paths:
        return None
    montage = from_paths(list(paths), list(paths.values()))
    slowest = min(recording.channels[source].sfreq for source in montage.sources)
    top_hz = min(70.0, RESAMPLER_PASSBAND * slowest)
    front_end = FrontEnd(design(_SFREQ, (1.0, 70.0), 2), _SFREQ, montage, recording.channels)
    within_s = onset_s if mark_s is None else mark_s
    run = next((run for run in recording.runs if run.end_s > within_s), recording.runs[-1])
    count = min(PAGE_S * _SFREQ, front_end.length(run))
    first = int(np.clip(round((onset_s - run.onset_s) * _SFREQ), 0, front_end.length(run) - count))
    if count < 2:
        return None
    uv = front_end.read(recording.read_unmasked_uv, run, first, count) / COUNTS_PER_UV
    start_s = run.onset_s + first / _SFREQ
    uv, notch = _without_mains(uv)
    # Large waves get a smaller gain, as a reader would give them.
    swing_uv = np.median(np.ptp(uv, axis=1))
    row_uv = next((uv for uv in _ROW_UV if swing_uv < 2 * uv), _ROW_UV[-1])
    rows = np.arange(len(paths)) + 0.6 * np.repeat(range(len(chains)), list(map(len, chains)))
    names = old_names(recording)
    picture = Picture(
        f"{respelled(what, names)}. From {clock(start_s)}; negative up; "
        f"1 to {top_hz:.0f} Hz, {notch}; a line each second."
    )
    with drawing(picture, 0.7 + 0.165 * (rows[-1] + 1)) as figure:
        axes = figure.subplots()
        # The axis points down, so a positive voltage does too.
        lines = rows + np.clip(uv.T / row_uv, -3, 3)
        axes.plot(np.arange(count) / _SFREQ, lines, color="black", linewidth=0.4)
        axes.set(xlim=(0, PAGE_S), ylim=(rows[-1] + 2.2, -1.2), xticks=range(PAGE_S + 1))
        axes.set_yticks(rows, [respelled(name, names)[:20] for name in paths])
        for name, row, label in zip(paths, rows, axes.get_yticklabels(), strict=True):
            if len(electrodes) <= _MOST_SET_OFF and set(name.split("-")) & set(electrodes):
                label.set_fontweight("bold")
                axes.axhspan(row - 0.5, row + 0.5, color="#fdf0d5", linewidth=0, zorder=0)
        axes.tick_params(length=0, labelbottom=False)
        axes.grid(axis="x", color=PALE, linewidth=0.5)
        axes.spines[:].set_visible(False)
        low = rows[-1] + 2
        axes.plot([9, 9.98, 9.98], [low, low, low - 1], color="black", linewidth=1)
        axes.text(8.92, low, f"1 s, {row_uv} µV", ha="right", va="center")
        if mark_s is not None:
            axes.axvline(mark_s - start_s, color=GREY, linestyle="--", linewidth=1.2)
    return picture


def _without_mains(uv: Floats) -> tuple[Floats, str]:
    """A notch is used only if the mains would hide the EEG."""
    spectra, hz = np.fft.rfft(uv), np.fft.rfftfreq(uv.shape[1], 1 / _SFREQ)
    power = np.square(np.abs(spectra))
    for mains_hz in (50, 60):
        near = np.abs(hz - mains_hz) <= 1.5
        if (power[:, near].sum(axis=1) > 0.1 * power.sum(axis=1)).mean() > 0.1:
            return np.fft.irfft(spectra * ~near, uv.shape[1]), f"with a notch at {mains_hz} Hz"
    return uv, "without a notch"
