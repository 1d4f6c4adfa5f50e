"""Whether a stream's last summary says what ``screen`` says of the same file.

python tests/benchmarks/live_against_file.py DATA

It exits with 1 if any recording differs.
"""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1]))

import interictal
from cohorts import COHORTS
from interictal.assessment.session import LiveSession
from interictal.stream.sources import replay


def differences(screen, recording):
    """The keys that differ. A confidence may differ in its last digit, with the size of batches."""
    lines = list(LiveSession(replay(recording, False), [screen], "usual", None).lines())
    live, of_file = lines[-2]["screen"], screen.screen(recording).to_dict()
    if of_file["status"] == "not judged":
        return [] if live["status"] == "not judged" else ["status"]
    for finding, other in zip(live["findings"], of_file["findings"], strict=False):
        if abs(finding["confidence"] - other["confidence"]) < 0.002:
            finding["confidence"] = other["confidence"]
    return [key for key in of_file if live[key] != of_file[key]]


def main(data):
    screen, differing = interictal.load_model("screen-1020"), 0
    for cohort in COHORTS:
        paths = sorted((data / cohort).glob("*.edf"))
        found = {path.name: differences(screen, interictal.read(path)) for path in paths}
        found = {name: keys for name, keys in found.items() if keys}
        print(f"{cohort}: {len(found)} of {len(paths)} differ", found or "", flush=True)
        differing += len(found)
    return differing


if __name__ == "__main__":
    sys.exit(1 if main(Path(sys.argv[1])) else 0)
