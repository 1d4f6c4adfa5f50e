"""Run whichever of the two cleaning steps a model was trained with. Most have neither."""

from dataclasses import dataclass
from typing import Any

from interictal.frontend.montage import Montage
from interictal.recording import Recording
from interictal.recording.spans import ALL_TIME, Span, seconds_of, without
from interictal.usable.cleaning import ica, wake
from interictal.usable.preprocessing import Preprocessing


@dataclass(frozen=True)
class Cleaning:
    """`montage` has ICA's artefacts taken out. `details` and `warnings` go into the result."""

    montage: Montage
    asleep: list[Span]
    details: dict[str, Any]
    warnings: list[str]


def clean(recording: Recording, montage: Montage, preprocessing: Preprocessing) -> Cleaning:
    settings = preprocessing.cleaning
    details: dict[str, Any] = {}
    asleep, warnings = [], []
    if settings.ica != "off":
        montage, details["ica"] = ica.cleaned_montage(recording, montage, preprocessing)
    if settings.wake_only:
        awake = wake.wake_spans(recording, settings.staging_electrode)
        asleep = without(ALL_TIME, awake)
        details["wake_s"] = seconds_of(awake)
        if recording.duration_s < wake.ADVISED_S:
            warnings.append("sleep staging is unreliable on less than five minutes")
    return Cleaning(montage=montage, asleep=asleep, details=details, warnings=warnings)
