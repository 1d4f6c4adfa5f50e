"""What the screen costs beside release 0.2.0, and what the baseline detector would add to it.

python tests/benchmarks/screen.py DATA

It needs the project's git history, and exits with 1 if a target is missed.
"""

import csv
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import edfio
import numpy as np
from speed import measure

import interictal

ROOT = Path(__file__).parent.parent.parent
RELEASE = "679c41e"
MOST_BYTES = 1.5e6


def write_20_real_minutes(data, path):
    parts = [edfio.read_edf(file) for file in sorted(data.glob("ahepa/*.edf"))[:4]]
    signals = [
        edfio.EdfSignal(
            np.concatenate([part.signals[row].data for part in parts])[: 1200 * 128],
            128,
            label=signal.label,
            physical_dimension="uV",
        )
        for row, signal in enumerate(parts[0].signals)
    ]
    edfio.Edf(signals).write(path)


def cost(data, folder):
    """Whether both targets are met."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    write_20_real_minutes(data, folder / "real.edf")
    screen = [sys.executable, "-m", "interictal", "screen", "--json", folder / "real.edf"]
    released = ["env", f"PYTHONPATH={folder}/runtime:{folder}/exported_models", *screen]
    found = measure({"now": ["env", *screen], "0.2.0": released}, 15)
    for name, rounds in found.items():
        print(f"{name}: {statistics.median(s for s, _ in rounds):.2f} s")
    ratio = statistics.median(a[0] / b[0] for a, b in zip(*found.values(), strict=True))
    files = (ROOT / "exported_models/interictal_models/screen-1020").rglob("*")
    size = sum(path.stat().st_size for path in files if path.is_file())
    print(f"screen, 20 real minutes: {ratio:.2f} times the time of 0.2.0 (at most 1)")
    print(f"the bundle: {size / 1e6:.2f} MB (under {MOST_BYTES / 1e6:g})")
    return ratio <= 1 and size < MOST_BYTES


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
        is_met = cost(Path(sys.argv[1]), Path(scratch))
        what_the_detector_adds(Path(sys.argv[1]), Path(scratch))
    sys.exit(0 if is_met else 1)
