"""How healthy people rank when their whole site is left out of a model's training.

python tests/benchmarks/site_effect.py DATA [MODEL...]
"""

import csv
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import interictal
from interictal.bundle.shipped import shipped
from interictal_training.commands.background import train
from interictal_training.config import EvaluationConfig, read_config
from interictal_training.measuring.cache import default_folder
from interictal_training.measuring.workers import Workers

RECIPES = Path(__file__).parents[2] / "recipes"
SITES = ("eegmat", "mumtaz", "ahepa")


def healthy(data):
    for cohort in ("healthy-1020", "ahepa"):
        with (data / cohort / "cohort.tsv").open() as file:
            for row in csv.DictReader(file, delimiter="\t"):
                if row["group"] == "control" and row["eyes"] == "closed":
                    yield row | {"recording": (data / cohort / row["recording"]).absolute()}


def left_out(data, name, site, folder):
    """The percentiles of a site's people. Those with interference lines are not counted."""
    rows, keys = list(healthy(data)), ("recording", "subject", "group", "site", "age")
    lines = ["\t".join(str(row[key]) for key in keys) for row in rows if row["site"] != site]
    (folder / "cohort.tsv").write_text("\n".join(["\t".join(keys), *lines]))
    config = read_config(name.rsplit("-", 1)[0], RECIPES / f"{name}.toml")
    config = replace(config, evaluation=EvaluationConfig())
    train(config, folder / "cohort.tsv", folder / "model", Workers(cache=default_folder()))
    model = interictal.load_model(folder / "model")
    results = [
        model.score(interictal.read(row["recording"])) for row in rows if row["site"] == site
    ]
    return np.array([r.percentile for r in results if "interference_hz" not in r.details])


def main(data, names):
    for_caps = [n for n in shipped() if n.endswith(("-1020", "-banana"))]
    for name in names or [n for n in for_caps if not n.startswith(("screen", "coherence"))]:
        with tempfile.TemporaryDirectory() as scratch:
            by_site = [left_out(data, name, site, Path(scratch)) for site in SITES]
        lowest = -1 if name.startswith("combined") else 5  # only high unusualness is unusual
        outside = [(x < lowest) | (x > 95) for x in by_site]
        cells = [f"{out.sum()} of {len(out)}" for out in outside]
        print(
            f"| `{name}` | {' | '.join(cells)} | {np.concatenate(outside).mean():.0%} |", flush=True
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
