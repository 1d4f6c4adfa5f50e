"""Marks of artefact that are about some channels. They take no time from the others."""

from collections.abc import Sequence

from interictal.recording.electrodes import Wiring, parse_label
from interictal.recording.marks.annotations import Annotation
from interictal.recording.marks.periods import marked_spans
from interictal.recording.source import Channel
from interictal.recording.spans import Span


def split_by_channel(
    annotations: Sequence[Annotation], channels: Sequence[Channel], wiring: Wiring
) -> tuple[list[Annotation], dict[int, list[Span]]]:
    """The marks that are about all channels, and each channel's own bad time.

    A mark that names an unknown channel is taken to be about all.
    """
    general: list[Annotation] = []
    own: dict[int, list[Annotation]] = {}
    known: dict[str, list[int]] = {}
    for mark in annotations:
        for name in set(mark.channels) - set(known):
            known[name] = _channels_called(name, channels, wiring)
        named = [known[name] for name in mark.channels]
        if mark.meaning.subject != "artefact" or not named or not all(named):
            general.append(mark)
            continue
        for channel in {channel for found in named for channel in found}:
            own.setdefault(channel, []).append(mark)
    return general, {channel: marked_spans(marks).excluded for channel, marks in own.items()}


def _channels_called(name: str, channels: Sequence[Channel], wiring: Wiring) -> list[int]:
    """By label, or else those that record its electrode."""
    by_label = [i for i, channel in enumerate(channels) if channel.label.lower() == name.lower()]
    link = parse_label(name)
    if by_label or link is None:
        return by_label
    if link in wiring.links:
        return [wiring.links.index(link)]
    return [
        index
        for index, own in enumerate(wiring.links)
        if own and link[0] in (own[:1] if wiring.electrode(index) else own)
    ]
