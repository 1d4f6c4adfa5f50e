"""How much of the difference between the two healthy sites `calibrate` removes.

Each model is first given the other site's people as its reference, as a clinic would receive it.
It is then calibrated on the site itself, in five folds, so that nobody is ranked among themselves.

python tests/benchmarks/site_effect.py DATA
"""

import csv
import os
import sys
import tempfile
from pathlib import Path

from interictal_training.commands.calibrate import calibrate

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import interictal
from interictal_training.measuring.workers import Workers

MODELS = {
    "alpha-normality-1020": "all",
    "spectral-entropy-1020": "band",
    "network-dynamics-1020": "fragility-sd",
    "tensor-factors-1020": "alpha-power",
}


def percentiles(name, variant, reference, tested, folder):
    rows = "".join(f"{path}\t{path.stem}\tcontrol\n" for path in reference)
    (folder / "cohort.tsv").write_text("recording\tsubject\tgroup\n" + rows)
    calibrate(
        name, folder / "cohort.tsv", folder / "local", workers=Workers(cache=folder / "cache")
    )
    model = interictal.load_model(folder / "local")
    results = [model.score(interictal.read(path)) for path in tested]
    return [r.details["variants"][variant]["percentile"] for r in results if r.status == "ok"]


def compare(data, name, variant, folder):
    """Each site's percentiles, with the other site as the reference and with its own."""
    with (data / "healthy-1020/cohort.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["eyes"] == "closed"]
    sites = [
        [
            (data / "healthy-1020" / row["recording"]).absolute()
            for row in rows
            if row["site"] == site
        ]
        for site in ("eegmat", "mumtaz")
    ]
    foreign, local = [], []
    for own, other in (sites, sites[::-1]):
        foreign.append(percentiles(name, variant, other, own, folder))
        folds = [([p for p in own if p not in own[i::5]], own[i::5]) for i in range(5)]
        local.append([x for fold in folds for x in percentiles(name, variant, *fold, folder)])
    return foreign, local


def outside(sites):
    return np.mean(np.abs(np.concatenate(sites) - 50) > 45)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for model_name, measure in MODELS.items():
            both = compare(Path(sys.argv[1]), model_name, measure, Path(scratch))
            cells = [f"{np.mean(x[0]):.0f}, {np.mean(x[1]):.0f} | {outside(x):.0%}" for x in both]
            print(f"| `{model_name}` | {' | '.join(cells)} |", flush=True)
