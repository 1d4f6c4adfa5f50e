"""Keep a device connected, and say what happens to it."""

import threading
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import groupby
from typing import Any

import numpy as np

from interictal.errors import RecordingError, one_line
from interictal.stream.sources import DeviceStatus
from interictal_bridge.sources.base import Description, Device, LossCounts, Piece

SILENCE_S = 5.0  # without a sample, after which a device counts as unplugged
RETRY_S = 1.0


class Connection:
    """A device that is absent at first is an error. One that goes away later is retried."""

    def __init__(self, device: Device, losses: LossCounts) -> None:
        self._device, self._losses = device, losses
        self._closed, self._in_use = threading.Event(), threading.Lock()
        try:
            self.description = self._open()
        except OSError as error:
            raise RecordingError(f"cannot connect: {one_line(error)}") from error

    def close(self) -> None:
        """Stop the device. Another thread may be inside `pieces`."""
        self._closed.set()
        with self._in_use:
            self._device.close()

    def pieces(self) -> Iterator[Piece | DeviceStatus]:
        told, heard_s, away = LossCounts(), time.monotonic(), False
        yield self._status("connected")
        while not self._closed.is_set():
            try:
                began_s = time.monotonic()
                arrived = self._read()
            except EOFError:
                break
            except OSError as error:
                if not away:
                    yield self._status("disconnected", f"{one_line(error)}; trying again")
                away = True
                self._reopen()
                continue
            if any(isinstance(piece, np.ndarray) for piece in arrived):
                if away:
                    yield self._status("connected")
                    yield round(began_s - heard_s, 3)
                heard_s, away = time.monotonic(), False
            yield from joined(arrived)
            if told != self._losses:
                told = replace(self._losses)
                yield self._status("damaged")

    def _status(self, state: str, reason: str | None = None) -> DeviceStatus:
        return DeviceStatus(state, reason, asdict(self._losses))

    def _open(self) -> Description:
        self._waited_s = 0.0
        try:
            return self._device.open()
        except BaseException:
            self._device.close()
            raise

    def _read(self) -> list[Piece]:
        """Only time spent waiting for the device counts as silence, so a busy host is none."""
        began_s = time.monotonic()
        with self._in_use:
            arrived = [] if self._closed.is_set() else self._device.read()
        self._waited_s = 0.0 if arrived else self._waited_s + time.monotonic() - began_s
        if self._waited_s > SILENCE_S:
            raise TimeoutError(f"no samples for {SILENCE_S:g} s")
        return arrived

    def _reopen(self) -> None:
        with self._in_use:
            self._device.close()
        while not self._closed.wait(RETRY_S):
            try:
                with self._in_use:
                    description = self.description if self._closed.is_set() else self._open()
            except OSError:
                continue
            if description != self.description:
                raise RecordingError("it came back with other channels or another rate")
            return


def joined(pieces: list[Piece]) -> list[Piece]:
    """Make one piece of neighbouring samples, and one of neighbouring gaps."""
    result: list[Piece] = []
    for _, group in groupby(pieces, type):
        alike: list[Any] = list(group)
        if isinstance(alike[0], float):
            result.append(float(sum(alike)))
        elif isinstance(alike[0], np.ndarray):
            result.append(np.hstack(alike))
        else:
            result += alike
    return result
