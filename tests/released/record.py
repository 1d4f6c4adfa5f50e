"""Keep what a release promised: ``python tests/released/record.py CHECKOUT``.

CHECKOUT is a folder with the released commit. Its own code fits one small bundle of each method on
simulated people, and writes the bundles, their outputs and its interface to a folder named after
its version. The shipped screen is kept too, and a review file. That folder is
committed, and never changes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from interictal.recording.electrodes import CORE
from interictal_training.simulation import transients
from interictal_training.simulation.eeg import Episode, Person, simulate

HERE = Path(__file__).resolve().parent
LOBES = {"left": ("F7", "T7", "P7"), "right": ("F8", "T8", "P8")}
SHARED_SETTINGS = """
[evaluation]
folds = 2
repeats = 1
[card]
trained_on = "simulated people. It is for tests only."
"""
SETTINGS = {
    "alpha-normality": '[signal]\nchannels = ["O1-P7", "O2-P8"]\nwindow_s = 4.0',
    "spectral-entropy": """[signal]
channels = ["O1", "O2", "P7", "P8"]
sfreq = 100
band_hz = [1.0, 40.0]
filter_s = 4.0
window_s = 4.0
[method]
segment = 128
overlap = 32
local_top_hz = 20.0
permutations = 100
fold_permutations = 100""",
    "network-dynamics": """[signal]
channels = ["F7", "F8", "T7", "T8", "O1", "O2"]
reference = ["F3", "F4"]
sfreq = 100
window_s = 4.0
[method]
lobes = { temporal = ["T7", "T8"], occipital = ["O1", "O2"] }
bands_hz = { alpha = [8, 12] }""",
    "tensor-factors": """[signal]
channels = ["F7", "F8", "T7", "T8", "O1", "O2"]
sfreq = 100
band_hz = [1.0, 40.0]
filter_s = 4.0
window_s = 4.0
[method]
top_hz = 35""",
    "combined": """[signal]
channels = ["F7", "F8", "T7", "T8", "O1", "O2"]
sfreq = 100
window_s = 4.0
[method]
regions = { front = ["F7", "F8"], back = ["O1", "O2"] }
alpha_pairs = ["O1-T7", "O2-T8"]""",
    "coherence-seizure": """[signal]
channels = ["F7-T7", "T7-P7", "P7-O1", "F8-T8", "T8-P8", "P8-O2"]
[method]
baseline = 20
buffer = 10
components = 10""",
    "screen": "",
}
# The release's own code runs this, on patterns.edf.
SAVE_A_REVIEW = """
import sys
from pathlib import Path
import interictal
from interictal.readers import review_file
from interictal.recording.review import Decision, Review, ReviewedSpan

path = Path(sys.argv[1])
recording = interictal.read(path)
findings = {f.kind: f for f in interictal.load_model("screen-1020").screen(recording).findings}
decisions = tuple(
    Decision(verdict, f.kind, f.side, f.electrodes, f.onset_s, f.duration_s)
    for verdict, f in (("accepted", findings["periodic"]), ("dismissed", findings["rhythmic"]))
)
spans = (
    ReviewedSpan("eyes closed", 0.0, 40.0),
    ReviewedSpan("artefact", 146.0, 2.0),
    ReviewedSpan("seizure", 116.0, 18.0),
)
review_file.save(path, recording, Review(34, spans, ("Cz",), decisions))
"""


def with_seizure(seed, duration_s, onset_s, side):
    person = Person(alpha_uv=12, episodes=(Episode(onset_s, 15, LOBES[side]),))
    return simulate(seed, duration_s, electrodes=CORE, person=person)


def with_patterns():
    """Spikes, periodic discharges, rhythmic delta, and spike-and-wave, one after the other."""
    eeg, rng = simulate(101, 150), np.random.default_rng(1)
    discharge = transients.spike_and_wave(eeg.sfreq, rng)
    for under, times_s in (
        ("T7", np.arange(4, 36, 6.3)),
        ("P8", np.arange(45, 65, 1.0)),
        ("Fz", np.arange(115, 135, 1 / 3)),
    ):
        field = 200 * transients.dipole_field(eeg.electrodes, under, rng)
        transients.plant(eeg.uv, eeg.sfreq, field, discharge, times_s)
    delta = np.sin(2 * np.pi * 2 * np.arange(20 * eeg.sfreq) / eeg.sfreq)
    field = 90 * transients.dipole_field(eeg.electrodes, "T7", rng)
    transients.plant(eeg.uv, eeg.sfreq, field, delta, [90])
    return eeg


def write_background_cohort(folder):
    rows, rng = ["recording\tsubject\tgroup"], np.random.default_rng(0)
    for number in range(24):
        group, alpha_uv = ("control", 13) if number < 12 else ("epilepsy", 6)
        person = Person(alpha_uv=alpha_uv * rng.uniform(0.8, 1.2))
        eeg = simulate(number, 40, electrodes=CORE, person=person)
        (folder / f"{number}.edf").write_bytes(eeg.edf())
        rows.append(f"{number}.edf\t{number}\t{group}")
    (folder / "background.tsv").write_text("\n".join(rows) + "\n")
    return folder / "background.tsv"


def write_seizure_cohort(folder):
    rows = ["recording\tsubject\tside\tevents"]
    (folder / "events.tsv").write_text("onset\tduration\ttrial_type\n200\t15\tseizure\n")
    for number, side in enumerate(["left", "right"] * 3):
        (folder / f"seizure{number}.edf").write_bytes(with_seizure(number, 240, 200, side).edf())
        rows.append(f"seizure{number}.edf\t{number}\t{side}\tevents.tsv")
    (folder / "seizures.tsv").write_text("\n".join(rows) + "\n")
    return folder / "seizures.tsv"


def record(checkout, scratch):
    packages = ("runtime", "training", "exported_models", "firmware_bridge")
    search_path = os.pathsep.join(str(checkout / name) for name in packages)

    def run_released(*arguments):
        command = [sys.executable, *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": search_path}
        return subprocess.check_output(command, env=environment, text=True)

    release = HERE / run_released("-m", "interictal", "--version").split()[-1]
    release.mkdir()
    (release / "simulated.edf").write_bytes(with_seizure(100, 60, 40, "left").edf())
    background, seizures = write_background_cohort(scratch), write_seizure_cohort(scratch)
    for method, settings in SETTINGS.items():
        config = release / f"{method}.toml"
        config.write_text(settings + SHARED_SETTINGS)
        cohort = seizures if method == "coherence-seizure" else background
        options = ["--config", config, "--out", release / method, "--no-cache", "--jobs", "1"]
        run_released("-m", "interictal", "train", method, cohort, *options)
    shipped_screen = checkout / "exported_models/interictal_models/screen-1020"
    shutil.copytree(shipped_screen, release / shipped_screen.name)
    (release / "patterns.edf").write_bytes(with_patterns().edf())
    run_released("-c", SAVE_A_REVIEW, release / "patterns.edf")
    run_released(HERE / "interface.py", release, background)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
