"""Simulated inputs with the runtime's answers, by which a graph proves itself anywhere."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.bundle.graphs import Arrays
from interictal.recording.arrays import Floats, Singles
from interictal.recording.electrodes import Wiring

TOLERANCE = 1e-3


def as_recorded(uv: Floats, electrodes: Sequence[str], wiring: Wiring) -> Singles:
    """What an amplifier with this wiring gives for some electrodes' potentials."""
    at = dict(zip(electrodes, uv, strict=True))
    recorded = np.zeros((len(wiring.links), uv.shape[1]), dtype=np.float32)
    for row, link in zip(recorded, wiring.links, strict=True):
        if link:
            row += at.get(link[0], 0) - at.get(link[1], 0)
    return recorded


def case(name: str, uv: Singles, expected: Mapping[str, Any]) -> dict[str, Any]:
    samples = base64.b64encode(uv.astype("<f4").tobytes()).decode()
    return {"name": name, "shape": uv.shape, "expected": expected, "eeg_uv": samples}


def described(inputs: Arrays) -> dict[str, Any]:
    """Some inputs as JSON, in which null stands for NaN."""
    return {
        name: {
            "type": value.dtype.name,
            "shape": value.shape,
            "values": [None if np.isnan(x) else x for x in value.ravel().tolist()],
        }
        for name, value in inputs.items()
    }


def codes(names: Sequence[str]) -> str:
    return "; ".join(f"{number}: {name}" for number, name in enumerate(names))


def disagreements(expected: Mapping[str, Any], outputs: Mapping[str, NDArray[Any]]) -> list[str]:
    """An expected value is a number, None for NaN, or a list of rows."""
    wrong = []
    for name, value in expected.items():
        found, wanted = outputs[name].ravel(), np.array(value, dtype=float).ravel()
        if len(found) != len(wanted) or not np.allclose(found, wanted, 0, TOLERANCE, True):
            wrong.append(f"{name} is {outputs[name].round(6).tolist()}, and should be {value}")
    return wrong
