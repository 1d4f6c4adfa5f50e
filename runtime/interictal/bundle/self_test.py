"""Prove on simulated input that a bundle computes here what it did when it was exported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.contents import Bundle
from interictal.bundle.manifest import sha256
from interictal.errors import BundleError
from interictal.recording import Recording
from interictal.recording.spans import ALL_TIME
from interictal.usable.windows import join_windows

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Expected:
    """How to read the input, and what must come of it. The front end must match to the bit."""

    sfreq: float
    channels: tuple[str, ...]
    front_end_sha256: str
    features: tuple[float, ...]
    scores: tuple[float, ...]


def compute(bundle: Bundle, uv: NDArray[Any], sfreq: float, channels: tuple[str, ...]) -> Expected:
    """Run every window of `uv` through the front end and both graphs."""
    recording = Recording.from_array(uv, sfreq, channels)
    montage = bundle.preprocessing.montage(recording.wiring, recording.channels)
    cutter = bundle.preprocessing.cutter(montage, recording.channels)
    windows = join_windows(cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME)))
    working = np.ones(montage.outputs, dtype=bool)
    measured = bundle.feature_graph.run({"windows": windows.counts, "live": working.astype("f4")})
    scores = bundle.outputs(measured["features"], working)["scores"]
    return Expected(
        sfreq=sfreq,
        channels=channels,
        front_end_sha256=sha256(windows.counts.astype("<i4").tobytes()),
        features=tuple(np.concatenate(list(measured.values()), axis=None, dtype=float).tolist()),
        scores=tuple(scores.ravel().tolist()),
    )


def verify(bundle: Bundle, uv: NDArray[Any], expected: Expected) -> None:
    computed = compute(bundle, uv, expected.sfreq, expected.channels)
    if computed.front_end_sha256 != expected.front_end_sha256:
        raise BundleError("the self-test failed: the front end gives other bits than at export")
    for name in ("features", "scores"):
        here, at_export = getattr(computed, name), getattr(expected, name)
        if len(here) != len(at_export) or not np.allclose(here, at_export, _TOLERANCE, _TOLERANCE):
            raise BundleError(f"the self-test failed: the {name} differ from those at export")
