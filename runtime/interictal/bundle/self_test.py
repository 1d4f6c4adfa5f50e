"""Prove on simulated input that a bundle computes here what it did when it was exported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.manifest import sha256
from interictal.errors import BundleError
from interictal.recording import Recording
from interictal.scoring import Parts, run_head
from interictal.usable.spans import ALL_TIME

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Expected:
    """How to read the input, and what must come of it. The front end must match to the bit."""

    sfreq: float
    channels: tuple[str, ...]
    front_end_sha256: str
    features: tuple[float, ...]
    scores: tuple[float, ...]


def compute(scorer: Parts, uv: NDArray[Any], sfreq: float, channels: tuple[str, ...]) -> Expected:
    """Run every window of `uv` through the front end and both graphs."""
    recording, extractor = Recording.from_array(uv, sfreq, channels), scorer.extractor
    montage = extractor.montage(recording.wiring, recording.channels)
    cutter = extractor.cutter(montage, recording.channels)
    batches = list(cutter.cut(recording.read_uv, cutter.stretches(recording.runs, ALL_TIME)))
    counts = np.concatenate([windows.counts for windows in batches])
    live = np.ones(montage.outputs, dtype=bool)
    features = extractor.features(counts, live)
    scores = run_head(scorer.head, scorer.tables, features, live)["scores"]
    digest = sha256(counts.astype("<i4").tobytes())
    return Expected(
        sfreq, channels, digest, tuple(features.ravel().tolist()), tuple(scores.ravel().tolist())
    )


def verify(scorer: Parts, uv: NDArray[Any], expected: Expected) -> None:
    found = compute(scorer, uv, expected.sfreq, expected.channels)
    if found.front_end_sha256 != expected.front_end_sha256:
        raise BundleError("the self-test failed: the front end gives other bits than at export")
    for name in ("features", "scores"):
        ours, theirs = getattr(found, name), getattr(expected, name)
        if len(ours) != len(theirs) or not np.allclose(ours, theirs, _TOLERANCE, _TOLERANCE):
            raise BundleError(f"the self-test failed: the {name} differ from those at export")
