"""XDF, the format of LabRecorder, through pyxdf. The file is read into memory."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from interictal import limits
from interictal.errors import RecordingError
from interictal.extras import require
from interictal.limits import check_limit
from interictal.readers.text.clock import TimeGaps
from interictal.readers.vendors.quiet import quietly
from interictal.recording.arrays import Floats
from interictal.recording.electrodes import Wiring
from interictal.recording.marks.annotations import annotate
from interictal.recording.recording import Recording
from interictal.recording.source import ArraySource, Channel, runs_between, time_of
from interictal.recording.units import microvolts_per


def read_xdf(path: Path, unit: str | None) -> Recording:
    """The stream that names most electrodes, with the text streams as its annotations."""
    pyxdf = require("pyxdf", "clinic", "the XDF format")
    check_limit(path.stat().st_size, limits.MAX_WHOLE_FILE_BYTES, "bytes")
    with quietly("pyxdf", "XDF"), _logged_errors() as errors:
        # Evening out the time stamps would hide short gaps.
        streams, _ = pyxdf.load_xdf(str(path), dejitter_timestamps=False)
        sampled = [stream for stream in streams if _is_sampled(stream)]
        if not sampled:
            raise RecordingError("the XDF file holds no stream of regular samples")
        eeg = max(sampled, key=_likeness_to_eeg)
        channels = _channels(eeg, unit)
    stamps_s, sfreq = eeg["time_stamps"], channels[0].sfreq
    clock = TimeGaps("s", from_host=False)
    clock.add(stamps_s, 0)
    clock.keep_true_gaps(lambda start, stop: stamps_s[start:stop], len(stamps_s), sfreq)
    breaks = [(sample, max(jump_s - 1 / sfreq, 0.0)) for sample, jump_s in clock.jumps_s.items()]
    runs = runs_between(breaks, len(stamps_s), sfreq)

    warnings = []
    if errors:
        warnings.append("the XDF file is damaged or cut short; what could be read of it is used")
    if (measured := clock.sfreq()) and abs(measured - sfreq) > 0.02 * sfreq:
        warnings.append(f"read at {sfreq:g} Hz, although the time stamps give {measured:g} Hz")
    if sum(1 for stream in sampled if Wiring(_labels(stream)).electrodes) > 1:
        warnings.append("several streams name electrodes; the one that names most is read")
    rising_s = np.maximum.accumulate(_mended(stamps_s, clock.strays, sfreq))
    marks = []
    for stream in streams:
        if _field(stream["info"], "channel_format") == "string":
            for texts, stamp_s in zip(stream["time_series"], stream["time_stamps"], strict=True):
                sample = int(np.searchsorted(rising_s, stamp_s - 0.5 / sfreq))
                marks.append(annotate(time_of(runs, sample / sfreq), 0.0, " ".join(texts)))
    return Recording(ArraySource(eeg["time_series"].T), channels, runs, marks, warnings)


def _mended(stamps_s: Floats, strays: list[range], sfreq: float) -> Floats:
    """Each stray stamp is counted on from a sound neighbour."""
    mended_s = stamps_s.copy()
    for stray in strays:
        sound = stray.start - 1 if stray.start else stray.stop
        mended_s[stray] = mended_s[sound] + (np.array(stray) - sound) / sfreq
    return mended_s


@contextmanager
def _logged_errors() -> Iterator[list[logging.LogRecord]]:
    """pyxdf logs a damaged part, with a traceback, and reads on."""
    errors = []

    def keep_quiet(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            errors.append(record)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(keep_quiet)
    try:
        yield errors
    finally:
        logger.removeFilter(keep_quiet)


def _field(element: Any, name: str) -> Any:
    """An XML element's first child of that name, or an empty text."""
    children = element.get(name) if isinstance(element, dict) else None
    return (children[0] if children else None) or ""


def _is_sampled(stream: Any) -> bool:
    info = stream["info"]
    is_regular = float(_field(info, "nominal_srate") or 0) >= 1
    return (
        is_regular and _field(info, "channel_format") != "string" and len(stream["time_stamps"]) > 1
    )


def _likeness_to_eeg(stream: Any) -> tuple[int, bool, int]:
    is_called_eeg = _field(stream["info"], "type").upper() == "EEG"
    return len(Wiring(_labels(stream)).electrodes), is_called_eeg, stream["time_series"].size


def _descriptions(stream: Any) -> list[Any]:
    """One XML element for each channel; empty ones if the stream does not describe them all."""
    count = stream["time_series"].shape[1]
    channels = _field(_field(stream["info"], "desc"), "channels")
    described = channels.get("channel", []) if channels else []
    return described if len(described) == count else [{}] * count


def _labels(stream: Any) -> list[str]:
    descriptions = enumerate(_descriptions(stream), 1)
    return [_field(channel, "label") or f"channel {number}" for number, channel in descriptions]


def _channels(stream: Any, unit: str | None) -> list[Channel]:
    sfreq = float(_field(stream["info"], "nominal_srate"))
    channels = []
    for label, description in zip(_labels(stream), _descriptions(stream), strict=True):
        stated = _field(description, "unit")
        channels.append(Channel(label, sfreq, stated if microvolts_per(stated) else unit or ""))
    return channels
