"""Run an ONNX graph quietly: no telemetry, one thread, no spinning."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from interictal.errors import BundleError, one_line
from interictal.recording.arrays import Flags, Singles

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read once, when onnxruntime is first imported

import onnxruntime

onnxruntime.disable_telemetry_events()

# One arena for all graphs. With one each, their peaks of memory add up. With none, onnxruntime's
# aligned blocks can fragment glibc's heap by gigabytes.
with suppress(RuntimeError):  # the program around us has its own, which serves as well
    onnxruntime.create_and_register_allocator(
        onnxruntime.OrtMemoryInfo(
            "Cpu",
            onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR,
            0,
            onnxruntime.OrtMemType.DEFAULT,
        ),
        onnxruntime.OrtArenaCfg(0, -1, -1, -1),  # the defaults
    )

Arrays = Mapping[str, NDArray[Any]]

_CONVOLUTION = b'"\x04Conv'  # as a node's type stands in the file

# Bundles of one method often have the same feature graph. It is loaded once, while any has it.
_SESSIONS: WeakValueDictionary[bytes, Any] = WeakValueDictionary()


class Graph:
    """A loaded graph. `name` is what errors call it."""

    _simplify = False  # that doubles the time to load, and pays only in a graph that runs often

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self._name = content, name
        if b"location" in content:  # the key by which ONNX names a tensor's own file
            raise BundleError(f"{name} points to data outside itself")
        try:
            self._session = _SESSIONS.get(content) or _open(content, self._simplify)
            _SESSIONS[content] = self._session
        except Exception as error:  # onnxruntime's errors share no base class
            raise BundleError(f"{name} cannot be loaded: {one_line(error)}") from error
        self._inputs = [node.name for node in self._session.get_inputs()]
        self._optional = [node.name for node in self._session.get_overridable_initializers()]
        self.outputs = [node.name for node in self._session.get_outputs()]

    def __reduce__(self) -> tuple[Any, ...]:
        """A session cannot be pickled, so another process loads the graph itself."""
        return type(self), (self.content, self._name)

    def run(self, inputs: Arrays) -> Arrays:
        """Every output by name. Of `inputs`, only those that the graph has are used."""
        given = [*self._inputs, *(name for name in self._optional if name in inputs)]
        try:
            values = self._session.run(None, {name: inputs[name] for name in given})
        except Exception as error:
            raise BundleError(f"{self._name} cannot be run: {one_line(error)}") from error
        return dict(zip(self.outputs, values, strict=True))


class FeatureGraph(Graph):
    """The graph that measures each window. Its input ``live`` is 1 for each working channel."""

    _simplify = True

    def features(self, counts: NDArray[np.int32], working: Flags) -> Singles:
        """``(windows, ...)`` from ``(windows, channels, samples)``."""
        return self.run({"windows": counts, "live": working.astype(np.float32)})["features"]


def run_head(head: Graph, tables: Arrays, features: Singles, working: Flags) -> Arrays:
    """A head graph's outputs for one recording's windows."""
    return head.run({**tables, "features": features, "live": working.astype(np.float32)})


def _open(content: bytes, simplify: bool) -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    options.log_severity_level = 4
    options.add_session_config_entry("session.use_env_allocators", "1")
    options.enable_mem_pattern = False  # it would keep a plan for each number of windows
    # Higher levels load more slowly and run no faster, and older releases fail on what they fuse.
    levels = onnxruntime.GraphOptimizationLevel
    options.graph_optimization_level = (
        levels.ORT_ENABLE_BASIC if simplify else levels.ORT_DISABLE_ALL
    )
    if simplify and _CONVOLUTION in content:  # but the highest runs these twice as fast
        options.graph_optimization_level = levels.ORT_ENABLE_ALL
    # Its fallback to another provider would print to standard output.
    return onnxruntime.InferenceSession(
        content, options, ["CPUExecutionProvider"], enable_fallback=False
    )
