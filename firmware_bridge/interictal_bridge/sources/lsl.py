"""A Lab Streaming Layer stream, found by its name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from interictal.errors import InterictalError, RecordingError, UsageError, listed, one_line
from interictal.extras import require
from interictal.recording.electrodes import parse_label
from interictal.recording.units import microvolts_per
from interictal_bridge.sources.base import OPEN_S, READ_S, Description, LossCounts, Piece, Request
from interictal_bridge.sources.continuity import Continuity

_EXPONENTS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}  # as MNE-LSL writes units
# liblsl falls back to the whole site if it cannot parse this: no comments, no empty values.
_THIS_MACHINE = """\
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[ports]
IPv6 = disable
[log]
level = -3
"""


class Lsl:
    def __init__(self, request: Request, losses: LossCounts) -> None:
        request.allow()
        self._request, self._losses = request, losses
        self._inlet: Any = None
        if (named := os.environ.get("LSLAPICFG")) and not Path(named).is_file():
            # liblsl would pass over it, and search the whole site.
            raise UsageError(f"LSLAPICFG names {named}, which is not a file")
        try:
            self._library = require("pylsl", "bridge", "LSL")
            if not named:
                self._library.set_config_content(_THIS_MACHINE)
        except RuntimeError as error:
            raise InterictalError(f"liblsl cannot be used: {one_line(error)}") from error

    def open(self) -> Description:
        with self._as_os_error():
            self._inlet = self._library.StreamInlet(self._find(), recover=False)
            info = self._inlet.info(OPEN_S)  # only the inlet has the labels
            if info.nominal_srate() <= 0 or info.channel_format() == self._library.cf_string:
                raise RecordingError("it is not a stream of numbers at a regular rate")
            stream_labels, units = (_each_channel(info, key) for key in ("label", "unit"))
            named = any(map(parse_label, stream_labels))
            labels = self._request.labels(info.channel_count(), stream_labels if named else ())
            # By label, since some outlets call their counters and clocks EEG.
            self._rows = [row for row, label in enumerate(labels) if parse_label(label)]
            if not self._rows:
                raise UsageError("none of the labels in --channels names an electrode")
            scales = [self._scale(labels[row], units[row]) for row in self._rows]
            self._scales = np.array(scales)[:, None]
            self._inlet.open_stream(OPEN_S)
        self._continuity = Continuity(info.nominal_srate(), self._losses)
        return Description(info.nominal_srate(), tuple(labels[row] for row in self._rows))

    def read(self) -> list[Piece]:
        with self._as_os_error():
            samples, stamps_s = self._inlet.pull_chunk(READ_S, 4096, as_numpy=True)
        return self._continuity.split(samples.T[self._rows] * self._scales, stamps_s)

    def close(self) -> None:
        self._inlet = None

    def _find(self) -> Any:
        name, seen = self._request.address, []
        for _ in range(round(OPEN_S)):
            seen = self._library.resolve_streams(1.0)
            if len(matches := [info for info in seen if info.name() == name]) > 1:
                raise RecordingError(
                    f"{len(matches)} streams have that name; it may be another person's"
                )
            if matches:
                return matches[0]
        raise TimeoutError(f"no stream has that name (found: {listed(i.name() for i in seen)})")

    def _scale(self, label: str, unit: str) -> float:
        scale = microvolts_per(_EXPONENTS.get(unit, unit)) or microvolts_per(
            self._request.unit or ""
        )
        if scale is None:
            said = f"has the unit {unit!r}" if unit else "has no unit"
            raise UsageError(f"{label} {said}; give --unit")
        return scale

    @contextmanager
    def _as_os_error(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:  # all of pylsl's are
            raise OSError(one_line(error)) from error


def _each_channel(info: Any, key: str) -> list[str]:
    """Empty texts, unless the description has exactly one entry for each channel."""
    texts, channel = [], info.desc().child("channels").child("channel")
    while not channel.empty():
        texts.append(channel.child_value(key).strip())
        channel = channel.next_sibling("channel")
    return texts if len(texts) == info.channel_count() else [""] * info.channel_count()
