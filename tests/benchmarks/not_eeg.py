"""What the tests for signal that is not EEG cost real recordings, and what they catch.

python tests/benchmarks/not_eeg.py DATA [COHORT...]
"""

import sys
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np

import interictal
from interictal.seizures.features import steps_by_run
from interictal.usable.quality.faults import NOT_EEG
from interictal.usable.survey import Survey

COHORTS = ("healthy-1020", "ahepa", "guinea-bissau", "siena", "patterns")
METHODS = ("alpha-normality", "spectral-entropy", "network-dynamics", "tensor-factors")


def without_the_tests():
    def no_faults(counts, *_):
        return np.zeros(len(counts), dtype=np.uint16)

    return (
        mock.patch("interictal.usable.windows.not_eeg_faults", no_faults),
        mock.patch("interictal.usable.sharing.survey", lambda *_: Survey()),
    )


def cost(folder, model):
    """The seconds that a model uses of a cohort without those tests, and with them."""
    recordings = [interictal.read(path) for path in sorted(folder.glob("*.edf"))]

    def seconds():
        return sum(model.score(recording).seconds_used for recording in recordings)

    spatial, surveyed = without_the_tests()
    with spatial, surveyed:
        before_s = seconds()
    return before_s, seconds()


def with_slow_noise(recording, electrodes, noise_uv, rng):
    sfreq = recording.channels[0].sfreq
    uv = recording.read_uv(range(len(recording.channels)), 0, round(recording.duration_s * sfreq))
    labels = [channel.label for channel in recording.channels]
    hz = np.fft.rfftfreq(uv.shape[1], 1 / sfreq)
    for index in range(len(labels)):
        if recording.wiring.electrode(index) in electrodes:
            spectrum = np.fft.rfft(rng.standard_normal(uv.shape[1])) * ((hz > 0.5) & (hz < 6))
            noise = np.fft.irfft(spectrum, uv.shape[1])
            uv[index] += noise_uv * noise / noise.std()
    marks = [(mark.onset_s, mark.duration_s, mark.text) for mark in recording.annotations]
    return interictal.Recording.from_array(uv, sfreq, labels, annotations=marks)


def main(data, cohorts):
    for cohort in cohorts or COHORTS:
        layouts = {"guinea-bissau": "epoc", "siena": None}
        if layout := layouts.get(cohort, "1020"):
            for name in (f"{method}-{layout}" for method in METHODS):
                before_s, after_s = cost(data / cohort, interictal.load_model(name))
                print(f"{cohort:14} {name:22} {1 - after_s / before_s:6.1%} of {before_s:.0f} s")
    detector = interictal.load_model("coherence-seizure-1020")
    lost = total = 0
    for path in sorted((data / "siena").glob("*.edf")):
        recording = interictal.read(path)
        preprocessing = detector._bundle.preprocessing
        montage = preprocessing.montage(recording.wiring, recording.channels)
        for _, batches in steps_by_run(preprocessing, montage, recording):
            for steps in batches:
                lost += np.count_nonzero((steps.faults & NOT_EEG.value).any(axis=1))
                total += len(steps.faults)
    print(f"{'siena':14} {detector.name:22} {lost / total:6.1%} of {total} s")

    rows = [
        line.split("\t") for line in (data / "guinea-bissau/cohort.tsv").read_text().split("\n")
    ]
    controls = [interictal.read(data / "guinea-bissau" / r[0]) for r in rows if "control" in r]
    model, rng = interictal.load_model("combined-core"), np.random.default_rng(0)
    for noise_uv in (0, 13, 20, 30):
        noisy = [with_slow_noise(control, ("T8", "P8"), noise_uv, rng) for control in controls]
        means = []
        for patches in (without_the_tests(), (nullcontext(), nullcontext())):
            with patches[0], patches[1]:
                scores = [model.score(recording).score for recording in noisy]
            means.append(np.mean([score for score in scores if score is not None]))
        print(f"{noise_uv} uV at T8 and P8: {means[0]:.2f} without the tests, {means[1]:.2f} with")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
