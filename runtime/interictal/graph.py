"""Run an ONNX graph quietly: no telemetry, one thread, no spinning."""

import os
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from interictal.errors import BundleError, one_line

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read once, when onnxruntime is first imported

import onnxruntime

onnxruntime.disable_telemetry_events()

Arrays = Mapping[str, NDArray[Any]]


class Graph:
    """A loaded graph. `name` is what errors call it."""

    def __init__(self, content: bytes, name: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        options.add_session_config_entry("session.inter_op.allow_spinning", "0")
        options.log_severity_level = 4
        self.content, self._name = content, name
        try:
            self._session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no base class
            raise BundleError(f"{name} cannot be loaded: {one_line(error)}") from error
        self._inputs = [node.name for node in self._session.get_inputs()]
        self._outputs = [node.name for node in self._session.get_outputs()]

    def run(self, inputs: Arrays) -> Arrays:
        """Every output by name. Of `inputs`, only those that the graph has are used."""
        try:
            values = self._session.run(None, {name: inputs[name] for name in self._inputs})
        except Exception as error:
            raise BundleError(f"{self._name} cannot be run: {one_line(error)}") from error
        return dict(zip(self._outputs, values, strict=True))
