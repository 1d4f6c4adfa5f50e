"""The file in which a reader's review is kept, beside the recording or in the user's own folder."""

import hashlib
import json
import os
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from interictal import atomic
from interictal.errors import InterictalError, RecordingError, one_line
from interictal.readers.endings import REVIEW_ENDING
from interictal.readers.packed import misread_names
from interictal.recording.recording import Recording
from interictal.recording.review import Review
from interictal.text.schema import build

FORMAT, VERSIONS = "interictal-review", (1, 2)
_OF_VERSION_1 = ("age_years", "spans", "bad_electrodes", "decisions")
_KINDS_OF_VERSION_1 = ("eyes closed", "artefact", "seizure")
_MOST_BYTES = 8 << 20


@dataclass(frozen=True)
class Fingerprint:
    """Of one second of samples. It tells when another recording has taken the file's name."""

    at_s: int
    sha256: str


@dataclass(frozen=True)
class _Contents:
    format: str
    version: int
    fingerprint: Fingerprint
    review: Review


def beside(path: Path) -> Path:
    """For a recording inside an archive, that is beside the archive."""
    archive = next((parent for parent in path.parents if parent.is_file()), None)
    if archive is None:
        return path.with_name(path.name + REVIEW_ENDING)
    return archive.with_name(".".join(path.relative_to(archive.parent).parts) + REVIEW_ENDING)


def elsewhere(path: Path) -> Path:
    """For a read-only folder. The name is a hash, since a path may name a patient."""
    return own_folder() / (hashlib.sha256(bytes(path.resolve())).hexdigest()[:32] + REVIEW_ENDING)


def own_folder() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME"
    own = Path(os.environ.get(variable) or os.path.expanduser("~/.local/share"))  # noqa: PTH111
    return Path(os.environ.get("INTERICTAL_REVIEWS") or own / "interictal" / "reviews")


def find(path: Path) -> Path | None:
    """The newest, if there are several."""
    places = (at(name) for name in (path, *misread_names(path)) for at in (beside, elsewhere))
    present = [place for place in places if os.path.isfile(place)]  # noqa: PTH113
    return max(present, key=lambda place: place.stat().st_mtime_ns, default=None)


def load(path: Path, recording: Recording) -> Review | None:
    """None if there is no review of this very recording. A damaged one is an error."""
    place = find(path)
    if place is None:
        return None
    contents = _parse(place)
    while not is_of(contents.fingerprint, recording):
        if recording.read_before is None:
            return None
        recording = recording.read_before()
    return contents.review


def with_review(recording: Recording, path: Path) -> Recording:
    review = load(path, recording)
    if review is not None:
        return recording.reviewed(review)
    if find(path):
        warning = "a review under this file's name is of another recording, so it is not used"
        return recording.changed(warnings=[warning])
    return recording


def save(path: Path, recording: Recording, review: Review) -> Path:
    """Beside the recording if that can be written, and otherwise elsewhere. Returns the place."""
    earlier = find(path)
    if earlier and load(path, recording) is None:
        _keep_a_copy(earlier)
    try:
        atomic.write_file(beside(path), content(recording, review))
    except atomic.InUseError:
        raise  # to save it elsewhere would hide it from colleagues, and the folder is not at fault
    except InterictalError as error:
        place = elsewhere(path)
        try:
            place.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as second:
            raise InterictalError(f"{error}, nor {place.parent}: {one_line(second)}") from second
        atomic.write_file(place, content(recording, review))
        return place
    return beside(path)


def content(recording: Recording, review: Review) -> bytes:
    """In version 1 if that can hold it all, so that a colleague's release 0.2 can read it too."""
    values = asdict(_Contents(FORMAT, 2, fingerprint_of(recording), review))
    plain = {key: values["review"][key] for key in _OF_VERSION_1}
    plain["spans"] = [
        {"kind": span.kind, "onset_s": span.onset_s, "duration_s": span.duration_s}
        for span in review.spans
        if span.kind in _KINDS_OF_VERSION_1
    ]
    if build(Review, plain, "the review") == review:
        values |= {"version": 1, "review": plain}
    return json.dumps(values, indent=1).encode()


def fingerprint_of(recording: Recording) -> Fingerprint:
    return _fingerprint(recording, int(recording.duration_s / 2))


def is_of(fingerprint: Fingerprint, recording: Recording) -> bool:
    """It still is when the recording has grown."""
    return fingerprint == _fingerprint(recording, fingerprint.at_s)


def _keep_a_copy(of_another_recording: Path) -> None:
    old = of_another_recording.read_bytes()
    name = f"{hashlib.sha256(old).hexdigest()[:8]}.{of_another_recording.name}"
    if os.access(of_another_recording.parent, os.W_OK):  # otherwise it cannot be replaced either
        atomic.write_file(of_another_recording.with_name(name), old)


def _parse(place: Path) -> _Contents:
    try:
        with place.open("rb") as file:
            values = json.loads(file.read(_MOST_BYTES))
        if not isinstance(values, dict) or values.get("format") != FORMAT:
            raise ValueError("it is not a review")
        if values.get("version") not in VERSIONS:
            raise ValueError(f"it is of version {values.get('version')!r:.20}; upgrade Interictal")
        return build(_Contents, values, "it")
    except (OSError, ValueError, RecursionError) as error:
        raise RecordingError(
            f"its review cannot be read ({one_line(error)}). Mend {place}, or move it away"
        ) from error


def _fingerprint(recording: Recording, at_s: int) -> Fingerprint:
    digest = hashlib.sha256()
    for index, channel in enumerate(recording.channels[:4]):
        samples = round(recording.duration_s * channel.sfreq)
        start = round(min(max(at_s, 0), recording.duration_s) * channel.sfreq)
        stop = min(start + round(channel.sfreq), samples)
        if start < stop:
            # To single precision, so that another processor's last bit does not matter.
            with np.errstate(over="ignore"):
                values = recording.source.read([index], start, stop).astype("<f4")
            digest.update(np.nan_to_num(values).tobytes())
    return Fingerprint(at_s, digest.hexdigest())
