"""From a recording to the features of its usable windows. Training and scoring both call this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.graphs import FeatureGraph
from interictal.recording import Recording
from interictal.recording.arrays import Flags, Floats, Singles
from interictal.recording.spans import Span, union
from interictal.usable.choice import WindowChoice, choose_windows
from interictal.usable.cleaning.steps import clean
from interictal.usable.examined_time import ORIGIN_WARNINGS, Origin, choose_time
from interictal.usable.preprocessing import Preprocessing
from interictal.usable.quality.faults import Faults
from interictal.usable.settings import Segments
from interictal.usable.sharing import SharedWork

# From ``(windows, channels, samples)`` counts, and the channels that work, to features.
ComputeFeatures = Callable[[NDArray[np.int32], Flags], Singles]


@dataclass(frozen=True)
class Measurement:
    """Features of the windows in use, ``(windows, ...)``, and how those windows were chosen.

    `working` flags the channels that count. `faults` covers every window that was examined, and
    `examined_s` has their onsets. `details` and `warnings` go into the result.
    """

    features: Singles
    onsets_s: Floats
    working: Flags
    origin: Origin
    faults: Faults
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    examined_s: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def suits_a_reference(self) -> bool:
        """Whether it may stand for healthy EEG: not with open eyes, nor with interference."""
        return self.origin != "eyes-open" and not self.details.get("interference_hz")


def measure(
    recording: Recording,
    preprocessing: Preprocessing,
    graph: FeatureGraph,
    segments: Segments | None = None,
    shared: SharedWork | None = None,
    left_out: Sequence[Span] = (),
) -> Measurement:
    """The steps from a recording to features. A refusal continues a sentence about the model."""
    channels = recording.channels
    montage = preprocessing.montage(recording.wiring, channels)
    cleaning = clean(recording, montage, preprocessing)
    cutter = preprocessing.cutter(cleaning.montage, channels)
    time = choose_time(
        recording, preprocessing, cutter, segments, union([*cleaning.asleep, *left_out])
    )
    shared = shared or SharedWork()
    survey = shared.survey(recording, time.spans)
    choice = choose_windows(recording, preprocessing, cutter.without(survey.isolated), time, shared)
    measurement = measure_windows(choice, graph.features)

    lowest_sfreq = min(channels[source].sfreq for source in cleaning.montage.sources)
    signal = {"filter_hz": preprocessing.band_hz(lowest_sfreq)}
    if survey.spoiling_hz:
        signal["interference_hz"] = survey.spoiling_hz
    filter_warnings = preprocessing.filter_warnings(montage, channels)
    return replace(
        measurement,
        details=cleaning.details | measurement.details | signal,
        warnings=(*measurement.warnings, *survey.warnings(), *filter_warnings, *cleaning.warnings),
    )


def measure_windows(choice: WindowChoice, compute_features: ComputeFeatures) -> Measurement:
    """Put the chosen windows through the feature graph, a batch at a time."""
    rejection = choice.rejection
    features, used_s, examined_s = [], [], []
    for windows, use in choice.batches:
        examined_s.append(windows.onsets_s)
        if use.any():
            features.append(compute_features(windows.counts[use], rejection.working))
            used_s.append(windows.onsets_s[use])
    rejection.check_enough()

    warnings = rejection.warnings()
    if choice.origin in ORIGIN_WARNINGS:
        warnings.insert(0, ORIGIN_WARNINGS[choice.origin])
    return Measurement(
        features=np.concatenate(features),
        onsets_s=np.concatenate(used_s),
        working=rejection.working,
        origin=choice.origin,
        faults=rejection.faults,
        warnings=tuple(warnings),
        details=choice.details,
        examined_s=np.concatenate(examined_s),
    )
