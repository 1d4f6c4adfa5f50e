"""What the baseline detector would add to the screen.

python tests/benchmarks/screen.py DATA
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import interictal

ROOT = Path(__file__).parent.parent.parent


def joined(*paths):
    """One after the other, as one recording. Also gives the time at which the last begins."""
    parts = [interictal.read(path) for path in paths]
    sfreq, labels = parts[0].channels[0].sfreq, [channel.label for channel in parts[0].channels]
    uv = [p.read_uv(range(len(labels)), 0, round(p.duration_s * sfreq)) for p in parts]
    last_s = sum(part.duration_s for part in parts[:-1])
    return interictal.Recording.from_array(np.hstack(uv), sfreq, labels), last_s


def what_the_detector_adds(data, folder):
    """On people that the screen did not learn from. The detector learned from all of `siena`."""
    subprocess.run([sys.executable, ROOT / "recipes/screen_cohort.py", data, folder], check=True)
    with (folder / "cohort.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["role"] != "training"]
    models = [interictal.load_model(name) for name in ("screen-1020", "coherence-seizure-1020")]

    def alarms(recording, from_s):
        for model in models:
            try:
                events = model.detect(recording).events
            except interictal.InterictalError:
                events = ()
            yield any(event.onset_s + event.duration_s > from_s for event in events)

    answers = {"siena, after a baseline": [], "chb-mit, after EEG without one": [], "quiet": []}
    for row in rows:
        path = row["recording"]
        if row["site"] == "siena" and row["side"]:
            lead_in = path.replace("-seizure.edf", "-background.edf")
            answers["siena, after a baseline"].append([*alarms(*joined(lead_in, path))])
        elif row["site"] == "chb-mit" and row["events"]:
            lead_in = Path(path.replace("-seizure.edf", "-after.edf"))
            if lead_in.exists() and interictal.read(lead_in).duration_s >= 60:
                answers["chb-mit, after EEG without one"].append([*alarms(*joined(lead_in, path))])
        elif row["site"] not in ("siena", "chb-mit", "patterns"):
            answers["quiet"].append([*alarms(interictal.read(path), 0)])
    for name, pairs in answers.items():
        by_screen, by_detector = np.array(pairs).T
        print(
            f"{name}: of {len(pairs)}, the screen gives a seizure in {by_screen.sum()}, the "
            f"detector in {by_detector.sum()}, and it alone in {(by_detector & ~by_screen).sum()}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        what_the_detector_adds(Path(sys.argv[1]), Path(scratch))
