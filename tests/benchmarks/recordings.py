"""Write the benchmarks' recordings into a folder: 19 channels at 256 Hz, with and without a mark.

They are real if $INTERICTAL_DATA has `ahepa`: healthy people's EEG, joined and resampled. Otherwise
they are simulated. Longer ones repeat the first 20 minutes.
"""

import csv
import os
import sys
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import resample_poly

from interictal.recording.electrodes import TEN_TWENTY, Wiring
from interictal_training.simulation.eeg import simulate

AHEPA = Path(os.environ.get("INTERICTAL_DATA", "../shared/data")) / "ahepa"
REPEATS = {"20min": 1, "1h": 3, "24h": 72}


def twenty_minutes():
    """The labels, and ``(channels, samples)`` microvolts."""
    if not AHEPA.is_dir():
        eeg = simulate(0, 1200, 256)
        return eeg.electrodes, eeg.uv
    with (AHEPA / "cohort.tsv").open() as file:
        people = [row for row in csv.DictReader(file, delimiter="\t") if row["group"] == "control"]
    parts = [edfio.read_edf(AHEPA / row["recording"]) for row in people[:4]]
    wiring = Wiring(parts[0].labels)
    rows = [list(map(wiring.electrode, range(19))).index(name) for name in TEN_TWENTY]
    uv = np.hstack([[part.signals[row].data for row in rows] for part in parts])
    return TEN_TWENTY, resample_poly(uv[:, : 1200 * 128], 2, 1, axis=1)


def write(folder, names):
    labels, uv = twenty_minutes()
    short = [edfio.EdfSignal(row, 256) for row in uv]
    for name in names:
        signals = [
            edfio.EdfSignal.from_digital(
                np.tile(signal.digital, REPEATS[name]),
                256,
                label=label,
                physical_dimension="uV",
                physical_range=signal.physical_range,
            )
            for label, signal in zip(labels, short, strict=True)
        ]
        marks = [edfio.EdfAnnotation(0, 1200 * REPEATS[name], "eyes closed")]
        edfio.Edf(signals, annotations=marks).write(folder / f"{name}.edf")
        edfio.Edf(signals, annotations=[]).write(folder / f"{name}-unmarked.edf")


if __name__ == "__main__":
    write(Path(sys.argv[1]), sys.argv[2:] or REPEATS)
    print("The EEG is", "real." if AHEPA.is_dir() else "simulated.")
