"""Read the annotation signals of EDF+: the marks, and the time stamps that reveal gaps.

edfio joins the gaps of EDF+D and keeps every record's annotations in memory, so this is ours.
"""

import re
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import BinaryIO

from interictal import limits
from interictal.errors import RecordingError
from interictal.limits import check_limit
from interictal.readers.edf.header import Header
from interictal.recording import Annotation, Run
from interictal.recording.marks.annotations import annotate, decode_texts

_TIME = rb"\d{1,15}(?:[.,]\d{0,30})?"
_LIST = re.compile(rb"([+-]%b)(?:\x15(%b)?)?\x14([^\0]*)" % (_TIME, _TIME))


def read_timeline(
    file: BinaryIO, header: Header, redact: Callable[[str], str]
) -> tuple[list[Run], list[Annotation], list[str]]:
    """The runs, annotations and warnings of a file. Time counts from its first sample."""
    clock = _Clock(header)
    raw_marks: list[tuple[float, float, bytes]] = []
    for record, signals in enumerate(_annotation_bytes(file, header)):
        stamp = None
        for number, content in enumerate(signals):
            for place, (onset, duration, texts) in enumerate(_LIST.findall(content)):
                if number == place == 0 and texts.startswith(b"\x14"):
                    stamp = _seconds(onset)
                if texts != b"\x14":
                    raw_marks += _marks(onset, duration, texts)
        clock.tick(record, stamp)
        if len(raw_marks) > limits.MAX_ANNOTATIONS:
            check_limit(len(raw_marks), limits.MAX_ANNOTATIONS, "annotations or more")
    runs, warnings = clock.runs()
    decoded, unreadable = decode_texts([text for _, _, text in raw_marks])
    marks = [
        annotate(round(onset_s - clock.origin_s, 9), duration_s, text, redact)
        for (onset_s, duration_s, _), text in zip(raw_marks, decoded, strict=True)
    ]
    return runs, marks, warnings + unreadable


def _marks(onset: bytes, duration: bytes, texts: bytes) -> list[tuple[float, float, bytes]]:
    # Some writers leave out the NUL between two lists, so a text may be the next list's time.
    marks = []
    for text in texts.split(b"\x14"):
        if texts.startswith(b"\x14") and (timing := _LIST.fullmatch(text + b"\x14")):
            onset, duration = timing[1], timing[2]
        elif text.strip():
            marks.append((_seconds(onset), _seconds(duration or b"0"), text))
    return marks


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b"."))


def _annotation_bytes(file: BinaryIO, header: Header) -> Iterator[list[bytes]]:
    sizes = [signal.samples * header.sample_bytes for signal in header.signals]
    starts = accumulate(sizes, initial=header.header_bytes)
    places = [
        (start, size)
        for signal, start, size in zip(header.signals, starts, sizes, strict=False)
        if signal.holds_annotations
    ]
    step = header.record_bytes
    for record in range(header.records if places else 0):
        contents = []
        for start, size in places:
            file.seek(start + record * step)
            contents.append(file.read(size).rstrip(b"\0"))
        yield contents


class _Clock:
    """Follows the records' time stamps, and starts a run wherever they jump ahead."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._starts = [(0, 0.0)]
        self._expected_s: float | None = None
        self._trouble = "" if any(s.holds_annotations for s in header.signals) else "absent"
        self.origin_s = 0.0
        most = max(signal.samples for signal in header.signals if not signal.holds_annotations)
        self._tolerance_s = max(0.5 * header.record_s / most, 0.0011)  # stamps may be in ms

    def tick(self, record: int, stamp_s: float | None) -> None:
        if self._trouble:
            return
        if stamp_s is None:
            self._trouble = f"missing in record {record + 1}"
            return
        if self._expected_s is None:
            self.origin_s = stamp_s
        elif stamp_s < self._expected_s - self._tolerance_s:
            self._trouble = f"out of order in record {record + 1}"
        elif stamp_s > self._expected_s + self._tolerance_s:
            self._starts.append((record, stamp_s - self.origin_s))
            check_limit(len(self._starts) - 1, limits.MAX_GAPS, "gaps or more")
        self._expected_s = stamp_s + self._header.record_s

    def runs(self) -> tuple[list[Run], list[str]]:
        header, starts, warnings = self._header, self._starts, []
        if self._trouble and header.discontinuous:
            raise RecordingError(
                f"the file is EDF+D, but the time stamps that place its gaps are {self._trouble}"
            )
        if self._trouble not in ("", "absent"):
            starts = starts[:1]
            warnings.append(f"time stamps are {self._trouble}; the file is read as continuous")
        elif len(starts) > 1 and not header.discontinuous:
            warnings.append("the header says continuous, but the time stamps show gaps")
        stops = [record for record, _ in starts[1:]] + [header.records]
        runs = [
            Run(onset_s, (stop - start) * header.record_s, start * header.record_s)
            for (start, onset_s), stop in zip(starts, stops, strict=True)
        ]
        return runs, warnings
