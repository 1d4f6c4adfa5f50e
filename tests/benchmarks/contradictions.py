"""How often each check of the signal against the file warns, wrongly and rightly.

python tests/benchmarks/contradictions.py DATA

It exits with 1 if a check warns on over 2% of the public recordings.
"""

import os
import sys
from collections import defaultdict
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import interictal
from interictal.recording.electrodes import TEN_TWENTY
from interictal.usable.survey.running import survey_as_live

CHECKS = {
    "places": "fit their places",
    "gain": "wrong gain",
    "polarity": "polarity",
    "rate": "rate",
}
TEMPORAL = np.isin(TEN_TWENTY, ("T7", "T8", "P7", "P8"))[:, None]
SWAPPED = [{"Fp1": "O1", "O1": "Fp1"}.get(name, name) for name in TEN_TWENTY]
# Each gives samples, a rate and labels, and names the check that should then warn.
FAULTS = {
    "labels in alphabetical order": ("places", lambda uv, sfreq: (uv, sfreq, sorted(TEN_TWENTY))),
    "Fp1 and O1 swapped": ("places", lambda uv, sfreq: (uv, sfreq, SWAPPED)),
    "four gains of 3": ("gain", lambda uv, sfreq: (uv * (1 + 2 * TEMPORAL), sfreq, TEN_TWENTY)),
    "inverted": ("polarity", lambda uv, sfreq: (-uv, sfreq, TEN_TWENTY)),
    "twice the rate": ("rate", lambda uv, sfreq: (uv, 2 * sfreq, TEN_TWENTY)),
}


def warning_checks(recording):
    said = " ".join(survey_as_live(recording).contradictions)
    return {check for check, words in CHECKS.items() if words in said}


def with_fault(recording, fault):
    rows = [recording.electrodes.index(name) for name in TEN_TWENTY]
    sfreq = recording.channels[0].sfreq
    uv = recording.read_uv(rows, 0, round(min(recording.duration_s, 240) * sfreq))
    return interictal.Recording.from_array(*FAULTS[fault][1](uv, sfreq))


def main(data):
    wrong, right = defaultdict(list), defaultdict(list)
    for path in sorted(path for path in data.glob("*/*.edf") if path.parent.name != "formats"):
        recording = interictal.read(path)
        warning = warning_checks(recording)
        for check in CHECKS:
            wrong[check].append(check in warning)
        for fault in FAULTS if path.parent.name in ("healthy-1020", "ahepa", "children") else ():
            right[fault].append(FAULTS[fault][0] in warning_checks(with_fault(recording, fault)))
    for name, warned in (wrong | right).items():
        print(f"{name}: warns on {sum(warned)} of {len(warned)} ({np.mean(warned):.1%})")
    return all(np.mean(warned) <= 0.02 for warned in wrong.values())


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1])) else 1)
