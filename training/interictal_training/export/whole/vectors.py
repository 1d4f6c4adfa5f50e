"""Simulated inputs with the runtime's answers, by which a graph proves itself anywhere."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interictal.background.result import Result
from interictal.background.scoring import Scorer
from interictal.bundle.contents import Bundle
from interictal.recording import Recording
from interictal.recording.arrays import Singles
from interictal.recording.electrodes import EARS, Wiring
from interictal.recording.recording import describe_channels
from interictal.usable.sharing import SharedWork
from interictal_training.export.whole.answer import CATEGORIES
from interictal_training.simulation.eeg import Person, simulate

TOLERANCE = 1e-3


def simulated_inputs(bundle: Bundle, sfreq: float, labels: Sequence[str]) -> dict[str, Singles]:
    settings, wiring = bundle.settings, Wiring(labels)
    seconds = (settings.segments.min_windows + 3) * settings.signal.window_s + 0.7
    electrodes = [name for name in wiring.electrodes if name not in EARS]
    simulated = simulate(0, seconds, sfreq, electrodes, Person(alpha_uv=8)).uv
    at = dict(zip(electrodes, simulated, strict=True))
    clean = np.zeros((len(labels), simulated.shape[1]), dtype=np.float32)
    for row, link in zip(clean, wiring.links, strict=True):
        if link:
            row += at.get(link[0], 0) - at.get(link[1], 0)

    faulty = clean.copy()
    faulty[:, round(sfreq / 2)] += 2000 * np.arange(len(labels))
    montage = bundle.preprocessing.montage(wiring, describe_channels(sfreq, labels, "uV"))
    faulty[montage.sources[0]] = 50  # dead. Zeros could be taken for the reference
    too_short = clean[:, : round(settings.signal.window_s * sfreq / 2)]
    return {"clean": clean, "faulty": faulty, "too-short": too_short}


def runtime_answer(bundle: Bundle, uv: Singles, sfreq: float, labels: Sequence[str]) -> Result:
    recording = Recording.from_array(uv, sfreq, labels)
    return Scorer(bundle).score(recording, "all", SharedWork()).result


def as_outputs(result: Result) -> dict[str, float | None]:
    """What the graph must give for this result. None stands for NaN."""
    return {
        "score": result.score,
        "percentile": result.percentile,
        "seconds_used": result.seconds_used or 0.0,
        "category": CATEGORIES.index(result.category) if result.category else -1,
    }


def disagreements(
    expected: Mapping[str, float | None], outputs: Mapping[str, NDArray[Any]]
) -> list[str]:
    wrong = []
    for name, value in expected.items():
        found = float(outputs[name])
        agrees = math.isnan(found) if value is None else abs(found - value) <= TOLERANCE
        if not agrees:
            wrong.append(f"{name} is {found:.6g}, and should be {value}")
    return wrong
