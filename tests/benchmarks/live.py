"""Push 24 simulated hours, a second at a time, on one core. It exits with 1 on a missed target."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from pathlib import Path

import numpy as np

import interictal
from interictal_training.simulation.eeg import simulate


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def push_for(name, hours):
    eeg = simulate(0, 600, 256)
    stream, chunks = (
        interictal.load_model(name).stream(256, eeg.electrodes),
        np.split(eeg.uv, 600, axis=1),
    )
    seconds, early_mb = np.ones(3600 * hours), 0
    for second in range(len(seconds)):
        start = time.perf_counter()
        stream.push(chunks[second % 600])
        seconds[second] = time.perf_counter() - start
        early_mb = resident_mb() if second == 1200 else early_mb
    share, slow_ms, growth_mb = (
        seconds.mean(),
        1000 * np.percentile(seconds, 99),
        resident_mb() - early_mb,
    )
    print(
        f"{name:24}{hours:3} h {share:7.2%} of real time; "
        f"99% under {slow_ms:5.1f} ms; {growth_mb:+.1f} MB",
        flush=True,
    )
    return share < 0.02 and slow_ms < 20 and growth_mb < 2


if __name__ == "__main__":
    methods = (
        "alpha-normality",
        "spectral-entropy",
        "network-dynamics",
        "tensor-factors",
        "screen",
    )
    met = [push_for(f"{method}-1020", 1) for method in methods]
    sys.exit(not all([*met, push_for("combined-core", 1), push_for("coherence-seizure-1020", 24)]))
