"""Describe an MNE Raw object, without importing MNE."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from interictal.errors import RecordingError, UsageError, one_line
from interictal.recording.annotations import Annotation, annotate, redactor
from interictal.recording.electrodes import parse_label
from interictal.recording.source import Channel, Floats, Run, runs_between

# How MNE, EEGLAB and BrainVision mark the place where two stretches were joined.
_JOINT = re.compile(r"((bad|edge)[ _])?boundary|new segment/.*", re.IGNORECASE)
_VOLTAGES = {"eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs"}


@dataclass(frozen=True)
class _RawSource:
    raw: Any

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        try:
            block = self.raw.get_data(list(channels), start, stop, verbose="error")
        except Exception as error:  # MNE's readers raise many kinds on a damaged file
            raise RecordingError(f"MNE cannot read the samples: {one_line(error)}") from error
        return np.array(block, dtype=np.float64)


def describe_raw(raw: Any) -> tuple[_RawSource, list[Channel], list[Run], list[Annotation]]:
    """The arguments of a Recording of `raw`."""
    if not all(hasattr(raw, name) for name in ("info", "n_times", "first_time", "annotations")):
        raise UsageError(f"from_mne needs an mne.io.Raw, not {type(raw).__name__}")
    sfreq = float(raw.info["sfreq"])
    band_hz = float(raw.info["highpass"] or 0), float(raw.info["lowpass"] or np.inf)
    channels = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        dropped = "it is marked bad" if label in raw.info["bads"] else None
        # An EOG lead or a depth contact called C3 is not the scalp electrode.
        name = f"{kind.upper()} {label}" if kind != "eeg" and parse_label(label) else label
        channels.append(Channel(name, sfreq, "V" if kind in _VOLTAGES else "", dropped, band_hz))

    redact = redactor_of(raw)
    marks, joints = [], set()
    for mark in raw.annotations:
        onset_s, text = float(mark["onset"] - raw.first_time), str(mark["description"])
        if not _JOINT.fullmatch(text):
            marks.append(annotate(onset_s, float(np.nan_to_num(mark["duration"])), text, redact))
        elif 1 < (sample := round(onset_s * sfreq)) < raw.n_times:
            joints.add(sample)
    runs = runs_between([(sample, 0.0) for sample in sorted(joints)], int(raw.n_times), sfreq)
    return _RawSource(raw), channels, runs, marks


def redactor_of(raw: Any) -> Callable[[str], str]:
    person = raw.info.get("subject_info") or {}
    names = (person.get(key) for key in ("first_name", "middle_name", "last_name", "his_id"))
    birthday = person.get("birthday")
    return redactor(
        (str(name or "") for name in names),
        birthday if isinstance(birthday, datetime.date) else None,
    )
