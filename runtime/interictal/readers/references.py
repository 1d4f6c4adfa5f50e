"""References that a file names outside its labels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from interictal.recording.electrodes import with_references
from interictal.recording.recording import Recording

_MOST_HEADER_BYTES = 1 << 20


def with_named_references(recording: Recording, references: Sequence[str]) -> Recording:
    """One for each channel, which may be empty."""
    labels = [channel.label for channel in recording.channels]
    named = with_references(labels, references)
    if named == labels:
        return recording
    pairs = zip(recording.channels, named, strict=True)
    return recording.changed([replace(channel, label=label) for channel, label in pairs])


def with_brainvision_references(recording: Recording, header: Path) -> Recording:
    """Each channel's line may name its own, and the recorder's comment may name one for all."""
    with header.open("rb") as file:
        text = file.read(_MOST_HEADER_BYTES).decode("latin-1")
    infos = re.search(r"(?ims)^\[Channel Infos\](.*?)(?=^\[|\Z)", text)
    own = dict(re.findall(r"(?im)^Ch(\d{1,5})=[^,\n]*,([^,\r\n]*)", infos[1] if infos else ""))
    for_all = re.search(r"(?im)^Reference Channel Name *= *(\S+)", text)
    numbers = map(str, range(1, len(recording.channels) + 1))
    return with_named_references(
        recording, [own.get(number) or (for_all[1] if for_all else "") for number in numbers]
    )
