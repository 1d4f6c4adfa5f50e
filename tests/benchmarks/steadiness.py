"""How far a percentile moves with what should not matter, and how often intervals hold.

python tests/benchmarks/steadiness.py DATA [MODEL...]
"""

import csv
import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy import signal
from site_effect import healthy

import interictal
from interictal_training.measuring.halves import halves_of, without_eyes_closed_marks

METHODS = ("alpha-normality", "spectral-entropy", "network-dynamics", "tensor-factors", "combined")
SECONDS = 240


def filtered(uv, sfreq, order, hz, kind):
    return signal.sosfilt(signal.butter(order, hz, kind, fs=sfreq, output="sos"), uv)


def mains(uv, sfreq, rng):
    wave = np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(uv.shape[1]) / sfreq)
    return uv + rng.uniform(0, 10, (len(uv), 1)) * wave


CHANGES = {
    "gain of 2": lambda uv, sfreq, rng: 2 * uv,
    "1 µV of noise": lambda uv, sfreq, rng: uv + rng.normal(0, 1, uv.shape),
    "mains, up to 10 µV": mains,
    "high-pass at 0.5 Hz": lambda uv, sfreq, rng: filtered(uv, sfreq, 1, 0.5, "high"),
    "low-pass at 35 Hz": lambda uv, sfreq, rng: filtered(uv, sfreq, 2, 35, "low"),
    "half the time": lambda uv, sfreq, rng: uv[:, : uv.shape[1] // 2],
}


def shifts(data, model):
    """``(people, changes)``: by how many points each change moves the percentile."""
    rng, by_person = np.random.default_rng(0), []
    for row in list(healthy(data))[::3]:
        recording = interictal.read(row["recording"])
        sfreq, labels = recording.channels[0].sfreq, [c.label for c in recording.channels]
        uv = recording.read_uv(range(19), 0, round(min(SECONDS, recording.duration_s) * sfreq))
        versions = [uv, *(change(uv, sfreq, rng) for change in CHANGES.values())]
        marks = [(0, 0, "eyes closed")]
        percentiles = [
            model.score(
                interictal.Recording.from_array(x, sfreq, labels, annotations=marks)
            ).percentile
            for x in versions
        ]
        percentiles = np.array(percentiles, dtype=float)
        by_person.append(np.abs(percentiles[1:] - percentiles[0]))
    return np.array(by_person)


def patients(data):
    """People who are in no reference, and so had no part in setting the intervals."""
    with (data / "ahepa/cohort.tsv").open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [data / "ahepa" / row["recording"] for row in rows if row["dementia"] == "yes"]


def coverage(paths, model, detected=False):
    """How often one half's interval covers the other half's score."""
    covered = []
    for path in paths:
        halves = halves_of(interictal.read(path))
        results = [model.score(without_eyes_closed_marks(x) if detected else x) for x in halves]
        if all(result.interval for result in results):
            for one, other in (results, results[::-1]):
                covered.append(one.interval[0] <= other.score <= one.interval[1])
    return np.mean(covered)


def main(data, names):
    print("median and 90th percentile of the shift;", "; ".join(CHANGES), "; coverage")
    for name in names or [f"{method}-1020" for method in METHODS]:
        model = interictal.load_model(name)
        middle, high = np.nanpercentile(shifts(data, model), [50, 90], axis=0)
        cells = [f"{a:.0f}, {b:.0f}" for a, b in zip(middle, high, strict=True)]
        cells += [f"{coverage(patients(data), model, detected):.0%}" for detected in (False, True)]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
