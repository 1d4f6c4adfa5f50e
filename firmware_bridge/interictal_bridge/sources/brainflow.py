"""Any board that BrainFlow drives."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from interictal.errors import RecordingError, UsageError, one_line
from interictal.extras import require
from interictal.recording.daisy import daisy_warning
from interictal.recording.units import microvolts_per
from interictal_bridge.sources.base import READ_S, Description, LossCounts, Piece, Request
from interictal_bridge.sources.continuity import Continuity

_SYNTHETIC, _PLAYBACK, _CYTON, _DAISY = -1, -3, 0, 2
# The boards whose unit is known to be the microvolt, and the step of their 8-bit counter.
_KNOWN = {_SYNTHETIC: 1, _CYTON: 1, _DAISY: 2}
_WARNINGS = {
    _SYNTHETIC: ("the synthetic board's signal is simulated, and is not EEG",),
    _DAISY: (
        daisy_warning("before"),
        "BrainFlow hides the loss of half a Daisy sample; cyton:PORT shows it",
    ),
}


class BrainFlow:
    def __init__(self, request: Request, losses: LossCounts) -> None:
        self._library = library = require("brainflow.board_shim", "bridge", "BrainFlow")
        self._request, self._losses = request, losses
        self._board: Any = None
        self._id, self._parameters = self._board_id(request.address), library.BrainFlowInputParams()
        request.allow(*vars(self._parameters))
        for name, text in request.options.items():
            value: int | str = text
            if name == "master_board":
                value = self._board_id(text)
            elif isinstance(getattr(self._parameters, name), int):
                value = request.whole_number(name, 0)
            setattr(self._parameters, name, value)
        if self._id == _PLAYBACK and not {"file", "master_board"} <= request.options.keys():
            raise UsageError("playback needs --set file=FILE and --set master_board=BOARD")

    def open(self) -> Description:
        shim, request = self._library.BoardShim, self._request
        with self._as_os_error():
            shim.disable_board_logger()
            self._board = shim(self._id, self._parameters)
            master = self._board.get_board_id()
            self._layout = layout = shim.get_board_descr(master)
            if "eeg_channels" not in layout:
                raise UsageError("that board has no EEG channels")
            # BrainFlow's own names are the same for every user, wherever the electrodes are.
            labels = request.labels(len(layout["eeg_channels"]))
            if master not in _KNOWN and not request.unit:
                raise UsageError("BrainFlow does not promise this board's unit; give --unit")
            self._scale = 1.0 if master in _KNOWN else microvolts_per(request.unit or "") or 1.0
            self._left = None
            if self._id == _PLAYBACK:
                self._left = _samples_in(Path(self._parameters.file), layout["num_rows"])
            self._board.prepare_session()
            if self._id == _PLAYBACK:
                self._board.config_board("old_timestamps")  # so that the file's gaps show
            self._board.start_stream()
        sfreq = float(layout["sampling_rate"])
        self._continuity = Continuity(sfreq, self._losses, _KNOWN.get(master, 0))
        return Description(sfreq, labels, _WARNINGS.get(master, ()))

    def read(self) -> list[Piece]:
        if self._left == 0:
            raise EOFError
        time.sleep(READ_S)
        with self._as_os_error():
            rows = self._board.get_board_data()
        layout = self._layout
        if self._left is not None:
            self._left -= rows.shape[1]
            if not rows.size:
                return [rows[layout["eeg_channels"]]]  # a pause in a file is no unplugging
        return self._continuity.split(
            rows[layout["eeg_channels"]] * self._scale,
            rows[layout["timestamp_channel"]],
            rows[layout.get("package_num_channel", 0)],
        )

    def close(self) -> None:
        with suppress(OSError), self._as_os_error():
            if self._board is not None and self._board.is_prepared():
                self._board.release_session()
        self._board = None

    def _board_id(self, text: str) -> int:
        name = (
            text.upper().replace("-", "_").replace("PLAYBACK", "PLAYBACK_FILE", text == "playback")
        )
        for board in self._library.BoardIds:
            if board.name in (name, f"{name}_BOARD") or text == str(board.value):
                return int(board.value)
        raise UsageError(
            f"BrainFlow has no board {text!r}; give its number, or a name such as cyton-daisy"
        )

    @contextmanager
    def _as_os_error(self) -> Iterator[None]:
        try:
            yield
        except self._library.BrainFlowError as error:
            raise OSError(one_line(error)) from error


def _samples_in(path: Path, columns: int) -> int:
    """Playback skips a bad line, and repeats the last value for a bad number, without a word."""
    count = 0
    with path.open("rb") as file:
        for count, line in enumerate(file, 1):
            try:
                values = [float(cell) for cell in line.split(b"\t" if b"\t" in line else b",")]
            except ValueError:
                values = []
            if len(values) != columns:
                raise RecordingError(
                    f"line {count} of {path} is not {columns} numbers; is master_board right?"
                )
    return count
