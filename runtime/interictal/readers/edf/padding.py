"""Tell when a writer filled the end of every data record with one value, in place of samples."""

from itertools import accumulate
from typing import BinaryIO

from interictal.readers.edf.header import Header
from interictal.recording.electrodes import parse_label

_LOOKED_AT = 4  # records, and signals in each
_FEWEST_SAMPLES = 4


def padding_warnings(file: BinaryIO, header: Header) -> list[str]:
    width = header.sample_bytes
    starts = accumulate((signal.samples * width for signal in header.signals), initial=0)
    eeg = [(s, at) for s, at in zip(header.signals, starts, strict=False) if parse_label(s.label)]
    padded = []
    for record in {step * header.records // _LOOKED_AT for step in range(_LOOKED_AT)}:
        for signal, start in eeg[:_LOOKED_AT]:
            file.seek(header.header_bytes + record * header.record_bytes + start)
            content = file.read(signal.samples * width)
            held = _held_at_the_end(content, width)
            if held < signal.samples:  # a signal that is held throughout says nothing
                padded.append((held, signal.samples))
    if len(padded) < _LOOKED_AT or header.records < 2 or min(padded)[0] < _FEWEST_SAMPLES:
        return []
    held, samples = min(padded)
    if padded.count((held, samples)) <= len(padded) / 2:
        return []
    return [
        f"each data record ends in padding: {held} of its {samples} samples hold one value. The "
        "header's rate or record length is probably wrong, so export the recording again"
    ]


def _held_at_the_end(content: bytes, width: int) -> int:
    held, last = 0, content[-width:]
    while content and content.endswith(last, 0, len(content) - held * width):
        held += 1
    return held
