"""Apply what the user says of a recording's labels and unit. Neither is ever ignored in silence."""

from collections.abc import Sequence
from dataclasses import replace

from interictal.errors import RecordingError
from interictal.recording.recording import Recording
from interictal.recording.units import PLAUSIBLE_UV, microvolts_per, typical_deviation

_TRIGGER_LABELS = ("status", "trigger", "sti 014", "stim")


def with_labels(recording: Recording, labels: Sequence[str]) -> Recording:
    """One label for each channel. A trigger channel, such as BioSemi's Status, may go without."""
    channels = list(recording.channels)
    named = list(range(len(channels)))
    if len(labels) < len(channels):
        named = [i for i in named if channels[i].label.casefold() not in _TRIGGER_LABELS]
    if len(labels) != len(named):
        raise RecordingError(
            f"--channels names {len(labels)} channels, but the file has {len(channels)}; "
            "write - for each one to leave out"
        )
    for index, label in zip(named, labels, strict=True):
        channels[index] = replace(channels[index], label=label)
    return recording.changed(channels)


def with_unit(recording: Recording, unit: str | None) -> Recording:
    """`unit` replaces a stated unit only where that gives an amplitude that EEG never has."""
    if unit is None:
        return recording
    channels, warnings = list(recording.channels), []
    by_stated_unit: dict[str, list[int]] = {}
    for index, channel in enumerate(channels):
        if microvolts_per(channel.unit) is None:
            continue
        is_eeg = recording.wiring.links[index] and not channel.dropped
        if is_eeg and microvolts_per(channel.unit) != microvolts_per(unit):
            by_stated_unit.setdefault(channel.unit, []).append(index)
    for stated, indices in by_stated_unit.items():
        deviation = typical_deviation(recording.source, channels, indices, recording.duration_s)
        stated_uv = (deviation or 0.0) * (microvolts_per(stated) or 1.0)
        if PLAUSIBLE_UV[0] <= stated_uv <= PLAUSIBLE_UV[1]:
            warnings.append(
                f"--unit {unit} is not applied, since the file's own unit, {stated}, gives a "
                f"plausible amplitude of {stated_uv:.3g} uV"
            )
            continue
        for index in indices:
            channels[index] = replace(channels[index], unit=unit)
        warnings.append(
            f"read as {unit}, since the file's own unit, {stated}, gives an implausible amplitude "
            f"of {stated_uv:.3g} uV"
        )
    return recording.changed(channels, warnings=warnings) if warnings else recording
