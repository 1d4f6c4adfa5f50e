"""The network features of 20 simulated minutes, beside a per-window loop on the same windows."""

import os
import statistics
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parent.parent))

import numpy as np

import interictal
import network_oracle
from interictal.bundle.graphs import run_head
from interictal.recording.spans import ALL_TIME
from interictal_training.simulation.eeg import simulate


def speed_over_the_loop(runs=3):
    bundle, recording = (
        interictal.load_model("network-dynamics-1020")._bundle,
        simulate(0, 1200, 256).recording(),
    )
    preprocessing, working = bundle.preprocessing, np.ones(14, bool)
    cutter = preprocessing.cutter(
        preprocessing.montage(recording.wiring, recording.channels), recording.channels
    )
    batches = [
        w.counts for w in cutter.cut(recording.read_uv, cutter.ranges(recording.runs, ALL_TIME))
    ]

    def ours():
        features = np.concatenate(
            [bundle.feature_graph.features(counts, working) for counts in batches]
        )
        run_head(bundle.head, bundle.tables, features, working)

    def loop():
        for matrix in network_oracle.metric_matrices(np.hstack(np.concatenate(batches)) / 256):
            network_oracle.features(matrix, [range(6), range(6, 10), [10, 11], [12, 13]])

    def seconds(work):
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    pairs = [(seconds(ours), seconds(loop)) for _ in range(runs)]
    return [statistics.median(column) for column in zip(*pairs, strict=True)]


if __name__ == "__main__":
    print(*speed_over_the_loop())
