"""Find wakefulness with YASA's sleep staging (Vallat and Walker 2021)."""

import warnings

import numpy as np

from interictal.errors import RefusalError, one_line
from interictal.extras import require
from interictal.frontend.coefficients import design
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.frontend.frontend import FrontEnd
from interictal.frontend.montage import from_paths
from interictal.recording import Recording
from interictal.recording.spans import Span, union

ADVISED_S = 300
_SFREQ = 100
_STAGE_S = 30
_SHORTEST_S = 60


def wake_spans(recording: Recording, electrode: str) -> list[Span]:
    """The time staged as wake from `electrode`, with a frontal electrode for the eyes."""
    mne = require("mne", "clean", "sleep staging")
    yasa = require("yasa", "clean", "sleep staging")
    wiring = recording.wiring
    frontal = [name for name in ("Fp1", "Fp2", "Fpz", "AF3", "AF4") if name in wiring.electrodes]
    eyes = frontal[:1]
    paths = [wiring.path(name, wiring.hub(name)) or {} for name in (electrode, *eyes)]
    if not paths[0] or any(recording.channels[channel].dropped for channel in paths[0]):
        raise RefusalError(f"stages sleep from {electrode}, which this recording lacks")
    names = ["EEG", "EOG"][: len(paths)]
    coefficients = design(_SFREQ, (0.3, 40.0), length_s=12.0)
    front_end = FrontEnd(coefficients, _SFREQ, from_paths(names, paths), recording.channels)
    spans = []
    for run in recording.runs:
        if run.duration_s < _SHORTEST_S:
            continue
        counts = front_end.read(recording.read_uv, run, 0, front_end.length(run))
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            info = mne.create_info(names, _SFREQ, "eeg")
            raw = mne.io.RawArray(counts * (1e-6 / COUNTS_PER_UV), info)
            try:
                staging = yasa.SleepStaging(raw, "EEG", eog_name="EOG" if eyes else None)
                stages = staging.predict().hypno
            except (ValueError, AssertionError, ZeroDivisionError) as error:
                raise RefusalError(f"stages sleep, which failed: {one_line(error)}") from error
        starts = run.onset_s + _STAGE_S * np.flatnonzero(np.asarray(stages == "WAKE"))
        spans += [(start, start + _STAGE_S) for start in starts.tolist()]
    return union(spans)
