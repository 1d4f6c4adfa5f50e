"""Measurements on disk, keyed by a recording's content, the settings and the code.

An entry holds features, and no name, label or path. It is an ``.npz`` without pickles, behind its
own SHA-256.
"""

import hashlib
import io
import json
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import interictal
from interictal import atomic
from interictal.background.measurement import Measurement
from interictal.errors import InterictalError
from interictal.frontend.frontend import CHUNK_SAMPLES
from interictal.recording import Recording
from interictal_training.cohort import CohortEntry
from interictal_training.measuring.measured import MeasuredRecording

_MEASUREMENTS = ("measurement", "detected", "opened")
_PAIRS = ("halves", "detected_halves")
_ARRAYS = ("features", "onsets_s", "working", "faults", "examined_s")


def default_folder() -> Path:
    if chosen := os.environ.get("INTERICTAL_CACHE"):
        return Path(chosen)
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or os.path.expanduser("~/.cache"), "interictal")  # noqa: PTH111


def path_of(folder: Path, recording: Recording, recipe: bytes) -> Path:
    """The key is what was read, so it covers companion files and sidecars, whatever the format."""
    marks = [(m.onset_s, m.duration_s, m.meaning, m.by_reader) for m in recording.annotations]
    digest = hashlib.sha256(_code() + recipe)
    digest.update(repr((recording.channels, recording.runs, marks, recording.age_years)).encode())
    eeg = [index for index, link in enumerate(recording.wiring.links) if link]
    for rate in sorted({recording.channels[index].sfreq for index in eeg}):
        channels = [index for index in eeg if recording.channels[index].sfreq == rate]
        samples, step = round(recording.duration_s * rate), max(1, CHUNK_SAMPLES // len(channels))
        for start in range(0, samples, step):
            digest.update(recording.read_uv(channels, start, min(start + step, samples)).tobytes())
    key = digest.hexdigest()
    return folder / key[:2] / f"{key[2:]}.features"


def load(path: Path, entry: CohortEntry) -> MeasuredRecording | None:
    """None if the entry is absent or damaged."""
    if (content := read_checked(path)) is None:
        return None
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        values = json.loads(arrays["values"].item())
        measurements = {}
        for name, fields in values.pop("measurements").items():
            fields |= {part: arrays[f"{name}.{part}"] for part in _ARRAYS}
            measurements[name] = Measurement(**fields | {"warnings": tuple(fields["warnings"])})
        values |= {name: measurements.get(name) for name in _MEASUREMENTS}
        for name in _PAIRS:
            if f"{name}0" in measurements:
                values[name] = measurements[f"{name}0"], measurements[f"{name}1"]
        return MeasuredRecording(entry, sketch=arrays["sketch"], **values)


def store(path: Path, measured: MeasuredRecording) -> None:
    values: dict[str, Any] = {
        "duration_s": measured.duration_s,
        "kind": measured.kind,
        "asleep_s": measured.asleep_s,
        "measurements": {},
        "age_years": measured.age_years,
        "blinks_per_min": measured.blinks_per_min,
    }
    arrays: dict[str, Any] = {"sketch": measured.sketch}
    measurements = {name: getattr(measured, name) for name in _MEASUREMENTS}
    for name in _PAIRS:
        measurements |= {f"{name}{i}": x for i, x in enumerate(getattr(measured, name) or ())}
    for name, measurement in measurements.items():
        if measurement:
            values["measurements"][name] = {
                "origin": measurement.origin,
                "warnings": measurement.warnings,
                "details": measurement.details,
            }
            arrays |= {f"{name}.{part}": getattr(measurement, part) for part in _ARRAYS}
    content = io.BytesIO()
    np.savez(content, values=json.dumps(values), **arrays)
    write_checked(path, content.getvalue())


def read_checked(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content[32:] if hashlib.sha256(content[32:]).digest() == content[:32] else None


def write_checked(path: Path, content: bytes) -> None:
    """A cache that cannot be written costs time, and is no reason to stop."""
    with suppress(OSError, InterictalError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        atomic.write_file(path, hashlib.sha256(content).digest() + content)


@cache
def _code() -> bytes:
    """A digest of the source that measures, so that no change to it can leave stale entries."""
    here = Path(__file__).parent
    sources = [*Path(interictal.__file__).parent.rglob("*.py"), *here.glob("*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).digest()
