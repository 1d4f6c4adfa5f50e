"""Remove artefacts with ICA and ICLabel (Pion-Tonachini et al. 2019).

The decomposition is fitted on a bounded sample of the recording. Removing components is linear,
so it is folded into the montage's weights, and the recording is still read in chunks.
"""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from interictal.errors import RefusalError, listed, one_line
from interictal.extras import require
from interictal.frontend.coefficients import design
from interictal.frontend.fixed_point import COUNTS_PER_UV, check_weights
from interictal.frontend.montage import Montage, from_paths
from interictal.frontend.settings import SignalSettings
from interictal.recording import Recording
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import EARS
from interictal.recording.spans import ALL_TIME
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.faults import rejecting_faults, working_channels
from interictal.usable.settings import CleaningSettings, QualitySettings
from interictal.usable.windows import WindowCutter, join_windows

_BRAIN, _EYE, _HEART = 0, 2, 3  # columns of ICLabel's output
_FEWEST_ELECTRODES, _MOST_COMPONENTS = 8, 40
_FEWEST_WINDOWS, _MOST_WINDOWS = 3, 90
_SHIFT = 16
# ICA is there to see blinks and muscle, so only what is not a mix of sources is left out.
_FIT_QUALITY = QualitySettings(huge_uv=1000.0, reject=("flat", "clipped", "huge"))


def cleaned_montage(
    recording: Recording, montage: Montage, preprocessing: Preprocessing
) -> tuple[Montage, dict[str, int]]:
    """`montage` with the artefact components taken out, and how many of how many they are."""
    mne = require("mne", "clean", "cleaning with ICA")
    require("picard", "clean", "cleaning with ICA")
    iclabel = require("mne_icalabel.iclabel", "clean", "cleaning with ICA")
    wiring = recording.wiring
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        positions = mne.channels.make_standard_montage("colin27_1005")
        scalp = [name for name in wiring.electrodes if name in positions.ch_names]
        hub = wiring.hub(preprocessing.signal.electrodes[0])
        paths = {name: wiring.path(name, hub) for name in sorted(scalp) if name not in EARS}
        if unlinked := [name for name, path in paths.items() if path is None]:
            raise RefusalError(
                f"cleans with ICA, but {listed(unlinked)} share no reference with {hub}"
            )
        electrodes = from_paths(list(paths), [path or {} for path in paths.values()])
        names, volts, sfreq = _fitting_sample(recording, electrodes)
        raw = mne.io.RawArray(volts - volts.mean(axis=0), mne.create_info(names, sfreq, "eeg"))
        raw.set_montage(positions)
        try:
            artefacts, removed, total = _artefact_operator(
                mne, iclabel, raw, preprocessing.cleaning
            )
        except (ValueError, RuntimeError, np.linalg.LinAlgError) as error:
            raise RefusalError(f"cleans with ICA, which failed: {one_line(error)}") from error
    cleaned = _fold(montage, electrodes, names, artefacts, len(recording.channels))
    return cleaned, {"components": total, "removed": removed}


def _fitting_sample(recording: Recording, electrodes: Montage) -> tuple[list[str], Floats, int]:
    """The working electrodes, their ``(electrodes, samples)`` volts at 1 to 100 Hz, the rate."""
    sfreq = min(256, *(int(recording.channels[source].sfreq) for source in electrodes.sources))
    if sfreq < 100:
        raise RefusalError("cleans with ICA, which needs every electrode at 100 Hz or more")
    signal = SignalSettings(sfreq=sfreq, band_hz=(1.0, min(100.0, 0.47 * sfreq)))
    coefficients = design(sfreq, signal.band_hz)
    cutter = WindowCutter(signal, _FIT_QUALITY, coefficients, electrodes, recording.channels)
    sample = cutter.spread(cutter.ranges(recording.runs, ALL_TIME), _MOST_WINDOWS)
    too_little = RefusalError(
        f"cleans with ICA, which needs {_FEWEST_WINDOWS * signal.window_s:g} s of "
        f"{_FEWEST_ELECTRODES} or more working electrodes"
    )
    if len(sample) < _FEWEST_WINDOWS:
        raise too_little
    windows = join_windows(cutter.cut(recording.read_uv, sample))
    faulty = (windows.faults & rejecting_faults(_FIT_QUALITY)) > 0
    working = working_channels(faulty, len(electrodes.names) // 4)
    clean = ~faulty[:, working].any(axis=1)
    counts = windows.counts[clean][:, working]
    if len(counts) < _FEWEST_WINDOWS or working.sum() < _FEWEST_ELECTRODES:
        raise too_little
    names = [name for name, works in zip(electrodes.names, working, strict=True) if works]
    return names, np.hstack(list(counts)) * (1e-6 / COUNTS_PER_UV), sfreq


def _artefact_operator(
    mne: Any, iclabel: Any, raw: Any, settings: CleaningSettings
) -> tuple[Floats, int, int]:
    """The matrix that gives each electrode's artefact from all electrodes, in any reference."""
    variances = np.linalg.eigvalsh(np.cov(raw.get_data()))
    rank = min(int((variances > 1e-5 * variances[-1]).sum()), _MOST_COMPONENTS)
    ica = mne.preprocessing.ICA(
        rank,
        method="picard",
        fit_params={"ortho": False, "extended": True},
        random_state=settings.seed,
    ).fit(raw)
    chances = iclabel.iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    if settings.ica == "non-brain":
        drop = chances[:, _BRAIN] < settings.min_brain
    else:
        drop = np.isin(chances.argmax(axis=1), (_EYE, _HEART))
    if drop.all():
        raise ValueError("ICLabel found no component that looks like brain activity")
    # With one channel type, MNE's pre-whitening is a single scale, which cancels here.
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:rank]
    operator = ica.get_components()[:, drop] @ unmixing[drop]
    return operator - operator.mean(axis=1, keepdims=True), int(drop.sum()), rank


def _fold(
    montage: Montage, electrodes: Montage, names: list[str], artefacts: Floats, channels: int
) -> Montage:
    """Subtract each signal's share of the artefacts from its weights."""
    shares = np.zeros((len(montage.names), len(names)))
    for row, signal in zip(shares, montage.names, strict=True):
        for electrode, sign in zip(signal.split("-"), (1, -1), strict=False):
            if electrode in names:
                row[names.index(electrode)] = sign
    weights, carries = np.zeros((len(shares), channels)), np.zeros((len(shares), channels), bool)
    weights[:, montage.sources], carries[:, montage.sources] = montage.weights, montage.carries
    rows = [electrodes.names.index(name) for name in names]
    weights[:, electrodes.sources] -= shares @ artefacts @ electrodes.weights[rows]
    weights = np.rint(weights * 2**_SHIFT)
    check_weights(weights, "ICA projection")
    used = np.flatnonzero(weights.any(axis=0) | carries.any(axis=0))
    return replace(
        montage,
        sources=tuple(used.tolist()),
        weights=weights[:, used],
        carries=carries[:, used],
        shift=_SHIFT,
    )
