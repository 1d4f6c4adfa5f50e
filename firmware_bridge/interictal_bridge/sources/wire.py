"""The receiving side of our wire protocol, which docs/wire-protocol.md specifies."""

import struct
import time
import zlib
from dataclasses import dataclass

import numpy as np

from interictal import limits
from interictal.errors import RecordingError
from interictal.screen import coverage
from interictal.screen.findings import ALL_SIDES, KINDS
from interictal.stream.sources import DeviceAlarm, DeviceFinding, DeviceJudging
from interictal_bridge.sources.base import OPEN_S, Description, LossCounts, Piece, Request
from interictal_bridge.sources.serial_port import Port, integers

_VERSION, _DESCRIPTION, _SAMPLES, _ALARM, _FINDING, _SCREEN_STATE = 1, 1, 2, 3, 4, 5
_SIDES = ("undetermined", "left", "right")  # of an alarm
_CHANGES = ("finding", "finding_updated", "finding_withdrawn")
_REASONS = (
    coverage.TOO_SHORT,
    None,
    coverage.NO_SIGNAL,
    coverage.LOST,
    coverage.FAULTY,
    coverage.NOT_EEG,
)
_MAX_FRAME = 4096 + 4096 // 254 + 1


@dataclass(frozen=True)
class Layout:
    """A description packet. Its CRC is the `tag` that its samples carry."""

    tag: int
    sfreq: float
    value_bytes: int
    labels: tuple[str, ...]
    uv_per_step: tuple[float, ...]


class WireDecoder:
    """From bytes, in any chunks and with any damage, to samples and gaps."""

    def __init__(self, losses: LossCounts) -> None:
        self.layout: Layout | None = None
        self._losses, self._pending = losses, b""
        self._next: int | None = None
        self._judging: DeviceJudging | None = None

    def feed(self, data: bytes) -> list[Piece]:
        *frames, pending = (self._pending + data).split(b"\0")
        self._pending = pending[: _MAX_FRAME + 1]
        pieces: list[Piece] = []
        for frame in filter(None, frames):
            try:
                pieces += self._packet(_unstuff(frame))
            except (struct.error, ZeroDivisionError, _Corrupt):
                # A host joins in the middle of a frame, which is nobody's fault.
                self._losses.corrupt_packets += self.layout is not None
        return pieces

    def _packet(self, packet: bytes) -> list[Piece]:
        body, (crc,) = packet[:-4], struct.unpack("<I", packet[-4:])
        version, kind = struct.unpack_from("BB", body)
        if zlib.crc32(body) != crc:
            raise _Corrupt
        if version != _VERSION:
            raise RecordingError(
                f"it speaks version {version} of the wire protocol, and this release speaks "
                f"{_VERSION}; upgrade Interictal"
            )
        if kind == _DESCRIPTION:
            layout = _layout(body[2:], crc)
            if self.layout not in (None, layout):
                raise RecordingError("it changed its channels, rate or scale; start again")
            self.layout = layout
        if kind == _ALARM:
            return [_alarm(body[2:])]
        if kind == _FINDING:
            return [_finding(body[2:])]
        if kind == _SCREEN_STATE:
            before, self._judging = self._judging, _judging(body[2:])
            return [] if self._judging == before else [self._judging]
        return self._samples(body[2:], self.layout) if kind == _SAMPLES and self.layout else []

    def _samples(self, payload: bytes, layout: Layout) -> list[Piece]:
        tag, counter = struct.unpack_from("<II", payload)
        count, left_over = divmod(len(payload) - 8, layout.value_bytes * len(layout.labels))
        if tag != layout.tag or left_over or not count:
            raise _Corrupt
        ahead = 0 if self._next is None else (counter - self._next + 2**31) % 2**32 - 2**31
        if -layout.sfreq <= ahead < 0:
            self._losses.repeated_packets += 1
            return [0.0]
        self._next = (counter + count) % 2**32
        self._losses.lost_samples += max(ahead, 0)  # further back, the device has restarted
        steps = integers(payload[8:], layout.value_bytes, "<").reshape(count, -1)
        missing = steps == -(1 << 8 * layout.value_bytes - 1)
        uv = np.where(missing, np.nan, steps * np.array(layout.uv_per_step)).T
        return [max(ahead, 0) / layout.sfreq, uv] if ahead else [uv]


class _Corrupt(Exception):
    pass


def _unstuff(frame: bytes) -> bytes:
    """Undo COBS (Cheshire and Baker 1999)."""
    packet, at = bytearray(), 0
    if len(frame) > _MAX_FRAME:
        raise _Corrupt
    while at < len(frame):
        code = frame[at]
        packet += frame[at + 1 : at + code]
        at += code
        if code < 255 and at < len(frame):
            packet.append(0)
    if at > len(frame):
        raise _Corrupt
    return bytes(packet)


def _alarm(payload: bytes) -> DeviceAlarm:
    has_ended, side, per_mille, ago_ms, duration_ms = struct.unpack("<BBHII", payload)
    if has_ended > 1 or side >= len(_SIDES) or per_mille > 1000:
        raise _Corrupt
    return DeviceAlarm(
        has_ended=bool(has_ended),
        side=_SIDES[side],
        confidence=per_mille / 1000,
        onset_ago_s=ago_ms / 1000,
        duration_s=duration_ms / 1000,
    )


def _finding(payload: bytes) -> DeviceFinding:
    number, change, kind, side, per_mille, ago_ms, duration_ms, count = struct.unpack(
        "<IBBBHIII", payload
    )
    if change >= len(_CHANGES) or kind >= len(KINDS) or side >= len(ALL_SIDES) or per_mille > 1000:
        raise _Corrupt
    return DeviceFinding(
        change=_CHANGES[change],
        id=number,
        finding=KINDS[kind],
        side=ALL_SIDES[side],
        confidence=per_mille / 1000,
        onset_ago_s=ago_ms / 1000,
        duration_s=duration_ms / 1000,
        count=count,
    )


def _judging(payload: bytes) -> DeviceJudging:
    (state,) = struct.unpack("B", payload)
    return DeviceJudging(_REASONS[state] if state < len(_REASONS) else "unknown to this release")


def _layout(payload: bytes, tag: int) -> Layout:
    rate, per, value_bytes, count = struct.unpack_from("<IIBB", payload)
    labels, scales, at = [], [], 10
    for _ in range(count):
        uv, steps, length = struct.unpack_from("<IIB", payload, at)
        at += 9 + length
        labels.append(payload[at - length : at].decode(errors="replace"))
        scales.append(uv / steps)
    valid = (
        at == len(payload) and value_bytes in (3, 4) and 1 <= rate / per <= limits.MAX_READ_SFREQ
    )
    if not (valid and scales and all(scales)):
        raise _Corrupt
    return Layout(tag, rate / per, value_bytes, tuple(labels), tuple(scales))


class Wire:
    def __init__(self, request: Request, losses: LossCounts) -> None:
        request.allow("baud")
        self._request, self._losses = request, losses
        self._port = Port(request.address, request.whole_number("baud", 921_600))

    def open(self) -> Description:
        self._port.open()
        self._decoder, deadline_s = WireDecoder(self._losses), time.monotonic() + OPEN_S
        self._early: list[Piece] = []
        while (layout := self._decoder.layout) is None:
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"no stream description in {OPEN_S:g} s; is --set baud= right?")
            self._early += self._decoder.feed(self._port.read())
        device_labels = layout.labels if any(layout.labels) else ()
        return Description(layout.sfreq, self._request.labels(len(layout.labels), device_labels))

    def read(self) -> list[Piece]:
        early, self._early = self._early, []
        return early or self._decoder.feed(self._port.read())

    def close(self) -> None:
        self._port.close()
