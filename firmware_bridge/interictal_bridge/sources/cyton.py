"""The OpenBCI Cyton, with or without Daisy, through its USB dongle.

Its packets have no checksum, so a changed bit inside a value cannot be seen. Lost and added bytes
can: a packet is believed only once the next one follows it in the right place, with the next count.
"""

import time

import numpy as np

from interictal.recording.daisy import daisy_warning
from interictal_bridge.sources.base import BURST_S, OPEN_S, Description, LossCounts, Piece, Request
from interictal_bridge.sources.serial_port import Port, integers

UV_PER_STEP = 4.5e6 / 24 / (2**23 - 1)  # at the gain that a reset leaves

_SIZE, _HEADER, _PACKETS_PER_S = 33, 0xA0, 250


class CytonDecoder:
    """From bytes, in any chunks and with any damage, to samples and gaps."""

    def __init__(self, daisy: bool, losses: LossCounts) -> None:
        self._daisy, self._losses = daisy, losses
        self._pending, self._locked = b"", False
        self._last: int | None = None  # the counter of the last packet that was believed
        self._half: bytes | None = None  # channels 1 to 8, waiting for the Daisy's
        self._missed, self._broken, self._silence_s = 0, False, 0.0
        self._started = False

    def feed(self, data: bytes, silence_s: float = 0.0) -> list[Piece]:
        """`silence_s` is the time in which nothing came before `data`."""
        if silence_s > BURST_S:  # the counter cannot show a loss of 256 packets
            self._pending, self._locked, self._silence_s = b"", False, self._silence_s + silence_s
        buffer, at = self._pending + data, 0
        pieces: list[Piece] = []
        # Values can look like a header and a count, so finding the place takes a longer chain.
        while len(buffer) - at >= (chain := 2 if self._locked else 3) * _SIZE:
            packets = [buffer[at + i * _SIZE : at + (i + 1) * _SIZE] for i in range(chain)]
            if _follow(packets):
                self._locked, at = True, at + _SIZE
                pieces += self._take(packets[0])
            elif self._locked and packets[0] == packets[1]:
                self._losses.repeated_packets += 1
                self._broken, at = True, at + _SIZE
            else:
                whole = _follow(packets[:1]) and _follow(packets[1:2])
                self._losses.corrupt_packets += self._locked and not whole
                self._broken |= self._locked
                next_header = buffer.find(_HEADER, at + 1)
                self._locked, at = False, next_header if next_header >= 0 else len(buffer)
        self._pending = buffer[at:]
        return pieces

    def _take(self, packet: bytes) -> list[Piece]:
        counter, values = packet[1], packet[2:26]
        step = 1 if self._last is None else (counter - self._last) % 256
        laps = max(round((self._silence_s * _PACKETS_PER_S - step) / 256), 0)
        if not laps and not self._silence_s and (step == 0 or step > 256 - 16):
            self._losses.repeated_packets += 1
            self._broken = True
            return []
        missed = (step - 1) % 256 + 256 * max(laps - (step == 0), 0)
        self._last, self._silence_s = counter, 0.0
        self._missed += missed
        if self._daisy:
            half, self._half = self._half, values if counter % 2 else None
            paired = half is not None and not missed and not counter % 2
            if not paired:
                self._missed += (half is not None) + (not counter % 2)
                return []
            values = (half or b"") + values
        lost = self._missed // (1 + self._daisy) if self._started else 0
        gap = self._started and (lost or self._broken)
        self._losses.lost_samples += lost
        self._missed, self._broken, self._started = 0, False, True
        uv = integers(values, 3, ">")[:, np.newaxis] * np.float64(UV_PER_STEP)
        return [lost * (1 + self._daisy) / _PACKETS_PER_S, uv] if gap else [uv]


def _follow(packets: list[bytes]) -> bool:
    return all(
        packet[0] == _HEADER and packet[-1] >> 4 == 0xC and packet[1] == (packets[0][1] + i) % 256
        for i, packet in enumerate(packets)
    )


class Cyton:
    def __init__(self, request: Request, losses: LossCounts) -> None:
        request.allow()
        self._request, self._losses = request, losses
        self._port = Port(request.address, 115_200)

    def open(self) -> Description:
        self._port.open()
        self._port.write(b"s")  # it may still be streaming
        self._port.read()
        self._port.write(b"v")
        heard, deadline_s = b"", time.monotonic() + OPEN_S
        while b"$$$" not in (greeting := heard.partition(b"OpenBCI")[2]):
            if time.monotonic() > deadline_s:
                raise TimeoutError("no Cyton answered; is the board on, and the dongle at GPIO 6?")
            heard = heard[-4096:] + self._port.read()
        daisy = b"Daisy" in greeting
        labels = self._request.labels(16 if daisy else 8)
        self._decoder, self._silence_s = CytonDecoder(daisy, self._losses), 0.0
        self._port.write(b"b")
        if daisy:
            return Description(_PACKETS_PER_S / 2, labels, (daisy_warning("after"),))
        return Description(float(_PACKETS_PER_S), labels)

    def read(self) -> list[Piece]:
        began_s = time.monotonic()
        if not (data := self._port.read()):
            self._silence_s += time.monotonic() - began_s
            return []
        silence_s, self._silence_s = self._silence_s, 0.0
        return self._decoder.feed(data, silence_s)

    def close(self) -> None:
        self._port.close(last_words=b"s")
