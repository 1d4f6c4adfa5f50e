"""A serial port, and the 24-bit numbers that amplifiers send over one."""

from contextlib import suppress
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from interictal.errors import UsageError, one_line
from interictal.extras import require
from interictal_bridge.sources.base import READ_S


class Port:
    """Every failure of the port is an `OSError`."""

    def __init__(self, name: str, baud: int) -> None:
        self._serial = require("serial", "bridge", "a serial port")
        self._name, self._baud = name, baud
        self._port: Any = None

    def open(self) -> None:
        try:
            self._port = self._serial.Serial(
                self._name, self._baud, timeout=READ_S, write_timeout=1, exclusive=True
            )
        except ValueError as error:
            raise UsageError(one_line(error)) from error
        except Exception as error:  # such as termios.error, while a device is coming up
            raise OSError(one_line(error)) from error

    def read(self) -> bytes:
        """Up to a tenth of a second's worth. Reading packet by packet would cost far more."""
        return self._port.read(max(self._port.in_waiting, 4096))

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def close(self, last_words: bytes = b"") -> None:
        if self._port is not None:
            with suppress(OSError):
                self.write(last_words)
            with suppress(OSError):
                self._port.close()
        self._port = None


def integers(data: bytes, width: int, order: Literal["<", ">"]) -> NDArray[np.int32]:
    """Two's-complement numbers of `width` bytes, 3 or 4."""
    padded = np.zeros((len(data) // width, 4), dtype=np.uint8)
    high = slice(4 - width, 4) if order == "<" else slice(width)
    padded[:, high] = np.frombuffer(data, np.uint8).reshape(-1, width)
    return padded.view(f"{order}i4")[:, 0] >> 8 * (4 - width)
