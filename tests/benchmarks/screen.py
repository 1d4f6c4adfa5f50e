"""The shipped screen on experts' examples, and on spikes and pops planted in real healthy EEG.

python tests/benchmarks/screen.py DATA
"""

import csv
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import interictal
from interictal.screen.method import LIMITS, MEASURES
from interictal_training.simulation import transients

FAMILIES = {
    "seizure": "seizure",
    **dict.fromkeys(("lpd", "gpd"), "periodic"),
    **dict.fromkeys(("lrda", "grda"), "rhythmic"),
}
UNDER = ("T7", "F8", "C3", "P8", "F7", "T8", "F3", "O2", "P7", "F4", "Fp1", "P4")


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def examples(data):
    """Each clip and unanimous page, with its family and the time that its label is for."""
    for row in rows(data / "patterns/cohort.tsv"):
        if row["pattern"] in FAMILIES:
            yield row["recording"], FAMILIES[row["pattern"]], (20, 30)
    for row in rows(data / "patterns/votes.tsv"):
        voted = [name for name in ("other", *FAMILIES) if int(row[name])]
        if len(voted) == 1:
            yield row["recording"], FAMILIES[voted[0]], (0, 10)


def on_examples(data, model):
    """For each: any finding, the right family, and that family within the labelled time."""
    outcomes = {}
    for name, family, (start_s, stop_s) in examples(data):
        findings = model.screen(interictal.read(data / "patterns" / name)).findings
        right = [finding for finding in findings if finding.kind == family]
        in_time = any(f.onset_s < stop_s and f.onset_s + f.duration_s > start_s for f in right)
        outcomes[name] = bool(findings), bool(right), in_time
    return outcomes


def without_site(site):
    """The shipped screen, with the limits that its training set without a site."""
    model = interictal.load_model("screen-1020")
    limits = model._bundle.manifest.validation["limits_without"][site]
    tables = model._bundle.tables | {LIMITS: np.array([limits[name] for name in MEASURES])}
    model._bundle = replace(model._bundle, tables=tables)
    return model


def healthy(data):
    for cohort in ("healthy-1020", "ahepa"):
        for row in rows(data / cohort / "cohort.tsv"):
            if row["group"] == "control" and row["eyes"] == "closed":
                yield data / cohort / row["recording"], row["site"]


def planted(model, path, seed, times_background, is_spike):
    """How many transients are planted in 90 s, how many are found, and how many on their side."""
    recording, rng = interictal.read(path), np.random.default_rng(seed)
    sfreq, names = recording.channels[0].sfreq, [recording.wiring.electrode(i) for i in range(19)]
    uv = recording.read_uv(range(19), 0, round(min(90, recording.duration_s) * sfreq))
    under = UNDER[seed % len(UNDER)]
    field = np.array([name == under for name in names], dtype=float)
    if is_spike:
        field = transients.dipole_field(names, under, rng)
    field *= times_background * transients.background_uv(uv, names.index(under), sfreq)
    times_s = np.arange(5, uv.shape[1] / sfreq - 8, 11) + rng.uniform(0, 2)
    wave = (transients.spike_and_wave if is_spike else transients.pop)(sfreq, rng)
    transients.plant(uv, sfreq, field, wave, times_s)
    findings = model.screen(interictal.Recording.from_array(uv, sfreq, names)).findings
    side = "left" if under[-1] in "1357" else "right"
    sides = [
        [f.side for f in findings if any(abs(time_s - peak_s) < 0.1 for peak_s in f.examples_s)]
        for time_s in times_s
    ]
    return len(sides), sum(map(bool, sides)), sum(found[:1] == [side] for found in sides)


def on_planted(data, times_background, is_spike, every=1):
    people = list(healthy(data))[::every]
    models = {site: without_site(site) for site in {site for _, site in people}}
    counts = [
        planted(models[site], path, seed, times_background, is_spike)
        for seed, (path, site) in enumerate(people)
    ]
    return np.sum(counts, axis=0)


def main(data):
    model = interictal.load_model("screen-1020")
    outcomes = on_examples(data, model)
    print("examples: any, family, in time", np.sum(list(outcomes.values()), axis=0), len(outcomes))
    print("  not the family:", *(name for name, outcome in outcomes.items() if not outcome[1]))
    for times, is_spike in ((3, True), (2, True), (3, False), (10, False)):
        what = "spikes" if is_spike else "pops"
        print(f"{what} at {times} times: planted, found, sided", on_planted(data, times, is_spike))
    headset = [r for r in rows(data / "guinea-bissau/cohort.tsv") if r["group"] == "control"]
    others = {
        "healthy, without marks or ages": [
            *(path for path, _ in healthy(data)),
            *(data / "healthy-1020").glob("*-open.edf"),
        ],
        "headset controls": [data / "guinea-bissau" / row["recording"] for row in headset],
        "siena baselines": sorted((data / "siena").glob("*-background.edf")),
    }
    for name, paths in others.items():
        found = {}
        for path in paths:
            recording = interictal.read(path)
            recording = recording.changed(annotations=()) if "marks" in name else recording
            if findings := model.screen(recording).findings:
                found[path.stem] = sorted({finding.kind for finding in findings})
        print(f"{name}: {len(found)} of {len(paths)}", found)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
