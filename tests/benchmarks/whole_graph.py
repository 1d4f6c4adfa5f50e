"""The graphs of `export-onnx` against `screen` and `score --segments all`, on real recordings.

python tests/benchmarks/whole_graph.py DATA [EVERY]    with EVERY of 3, each third recording
"""

import os
import sys
from collections import Counter
from functools import cache
from pathlib import Path

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1]))

import onnxruntime

import interictal
from cohorts import COHORTS, samples_of, unmarked
from interictal.assessment.model_set import ModelSet
from interictal_training.export.whole import file, product, vectors
from interictal_training.export.whole.screen import product as screen_product


@cache
def graph_for(model, sfreq, labels):
    """As a function from inputs to outputs, in a session with onnxruntime's own optimisation."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    content = file.build(model._bundle, sfreq, labels).SerializeToString()
    session = onnxruntime.InferenceSession(content, options)
    names = [node.name for node in session.get_outputs()]
    return lambda **inputs: dict(zip(names, session.run(None, inputs), strict=True))


def compare(model, recording):
    """The runtime's result, and what the graph gets wrong."""
    uv, sfreq, labels = samples_of(recording)
    if model.method == "screen":
        result = model.screen(recording)
        expected = screen_product.as_outputs(result)
    else:
        result = model.score(recording, "all")
        expected = product.as_outputs(result)
    return result, vectors.disagreements(expected, graph_for(model, sfreq, labels)(eeg_uv=uv))


def count(cohort, paths, models_for, read):
    counts = Counter()
    for path in paths:
        recording = read(path)
        for model in models_for(recording):
            result, differences = compare(model, recording)
            counts["differ" if differences else result.status] += 1
            if differences:
                print(path.name, model.name, differences, flush=True)
    print(cohort, len(paths), "recordings:", dict(counts), flush=True)
    return counts["differ"]


def main(data, every):
    models, screen, wrong = ModelSet([]), interictal.load_model("screen-1020"), 0
    paths = {cohort: sorted((data / cohort).glob("*.edf"))[::every] for cohort in COHORTS}
    for cohort in COHORTS:
        wrong += count(f"the screen, {cohort}", paths[cohort], lambda _: [screen], unmarked)

    def shipped_for(recording):
        return map(models.load, models.shipped_for(recording.wiring))

    for cohort in ("guinea-bissau", "healthy-1020", "ahepa"):
        wrong += count(f"the scores, {cohort}", paths[cohort], shipped_for, interictal.read)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1))
