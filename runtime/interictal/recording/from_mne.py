"""Describe an MNE Raw object, without importing MNE."""

import datetime
import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from interictal.errors import RecordingError, UsageError, one_line
from interictal.recording.age import age_on, kept_age
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import parse_label
from interictal.recording.marks.annotations import Annotation, annotate, decode_texts
from interictal.recording.marks.redaction import redactor
from interictal.recording.source import Channel, Run, runs_between
from interictal.recording.units import microvolts_per
from interictal.text.code_pages import as_bytes

# How MNE, EEGLAB and BrainVision mark the place where two stretches were joined.
_JOINT = re.compile(r"((bad|edge)[ _])?boundary|new segment/.*", re.IGNORECASE)
_VOLTAGES = {"eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs"}
_READING = threading.Lock()  # MNE's level of logging is global, and each read changes it


@dataclass(frozen=True)
class _RawSource:
    raw: Any
    per_volt: Floats  # MNE gives volts, and each channel is described in the file's own unit

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        try:
            with _READING:
                block = self.raw.get_data(list(channels), start, stop, verbose="error")
        except MemoryError:
            raise
        except Exception as error:  # MNE's readers raise many kinds on a damaged file
            raise RecordingError(f"MNE cannot read the samples: {one_line(error)}") from error
        return np.asarray(block, dtype=np.float64) * self.per_volt[list(channels), None]


@dataclass(frozen=True)
class RawContents:
    """What a Recording needs to know of a Raw."""

    source: _RawSource
    channels: list[Channel]
    runs: list[Run]
    annotations: list[Annotation]
    warnings: list[str]
    started: datetime.datetime | None
    redact: Callable[[str], str]
    age_years: int | None


def files_of(source: object) -> list[Path]:
    """The files from which MNE reads the samples, which a header may have named."""
    if not isinstance(source, _RawSource):
        return []
    return [Path(name) for name in source.raw.filenames if name]


def describe_raw(raw: Any) -> RawContents:
    if not all(hasattr(raw, name) for name in ("info", "n_times", "first_time", "annotations")):
        raise UsageError(f"from_mne needs an mne.io.Raw, not {type(raw).__name__}")
    sfreq, samples = float(raw.info["sfreq"]), int(raw.n_times)
    redact = _redactor(raw)
    marks, joints = [], set()
    texts, warnings = decode_texts([as_bytes(str(text)) for text in raw.annotations.description])
    for mark, text in zip(raw.annotations, texts, strict=True):
        onset_s = float(mark["onset"] - raw.first_time)
        if not _JOINT.fullmatch(text):
            duration_s = float(np.nan_to_num(mark["duration"]))
            marks.append(annotate(onset_s, duration_s, text, redact, mark.get("ch_names") or ()))
        elif 1 < round(onset_s * sfreq) < samples:
            joints.add(round(onset_s * sfreq))
    started = raw.info["meas_date"]
    keeps_age = "to preserve age" in str(raw.info.get("description"))  # as MNE's anonymiser says
    channels = _channels(raw)
    per_volt = np.array([1e6 / (microvolts_per(channel.unit) or 1e6) for channel in channels])
    return RawContents(
        source=_RawSource(raw, per_volt),
        channels=channels,
        warnings=warnings,
        runs=runs_between([(sample, 0.0) for sample in sorted(joints)], samples, sfreq),
        annotations=marks,
        started=started.replace(tzinfo=None) if started else None,
        redact=redact,
        age_years=(kept_age if keeps_age else age_on)(started, _birthday(raw)),
    )


def _channels(raw: Any) -> list[Channel]:
    passband_hz = float(raw.info["highpass"] or 0), float(raw.info["lowpass"] or np.inf)
    channels = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        # An EOG lead or a depth contact called C3 is not the scalp electrode.
        misleading = kind != "eeg" and parse_label(label)
        stated_unit = str((getattr(raw, "_orig_units", None) or {}).get(label, ""))
        unit = stated_unit if microvolts_per(stated_unit) else "V"
        channel = Channel(
            label=f"{kind.upper()} {label}" if misleading else label,
            sfreq=float(raw.info["sfreq"]),
            unit=unit if kind in _VOLTAGES else "",
            dropped="it is marked bad" if label in raw.info["bads"] else None,
            passband_hz=passband_hz,
        )
        channels.append(channel)
    return channels


def _redactor(raw: Any) -> Callable[[str], str]:
    person = raw.info.get("subject_info") or {}
    keys = ("first_name", "middle_name", "last_name", "his_id")
    names = [str(person.get(key) or "") for key in keys]
    return redactor(names, _birthday(raw))


def _birthday(raw: Any) -> datetime.date | None:
    birthday = (raw.info.get("subject_info") or {}).get("birthday")
    return birthday if isinstance(birthday, datetime.date) else None
