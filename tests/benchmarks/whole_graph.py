"""The graphs of `export-onnx` against `score --segments all`, on real recordings.

python tests/benchmarks/whole_graph.py DATA [EVERY]    with EVERY of 3, each third recording
"""

import sys
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

import interictal
from interictal.assessment.model_set import ModelSet
from interictal.bundle.graphs import Graph
from interictal_training.export.whole import file, vectors


@cache
def graph_for(model, sfreq, labels):
    return Graph(file.build(model._bundle, sfreq, labels).SerializeToString(), model.name)


def compare(model, recording):
    """The runtime's result, and what the graph gets wrong."""
    labels, sfreq = tuple(c.label for c in recording.channels), recording.channels[0].sfreq
    uv = recording.read_uv(range(len(labels)), 0, round(recording.duration_s * sfreq))
    result = model.score(recording, "all")
    outputs = graph_for(model, sfreq, labels).run({"eeg_uv": uv.astype(np.float32)})
    return result, vectors.disagreements(vectors.as_outputs(result), outputs)


def main(data, every):
    models, wrong = ModelSet([]), 0
    for cohort in ("guinea-bissau", "healthy-1020", "ahepa"):
        counts, paths = Counter(), sorted((data / cohort).glob("*.edf"))[::every]
        for path in paths:
            recording = interictal.read(path)
            for model in map(models.load, models.shipped_for(recording.wiring)):
                result, differences = compare(model, recording)
                counts["differ" if differences else result.status] += 1
                if differences:
                    print(path.name, model.name, differences, flush=True)
        print(cohort, len(paths), "recordings:", dict(counts), flush=True)
        wrong += counts["differ"]
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1))
