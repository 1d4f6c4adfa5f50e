"""Get a cohort's features, try a classifier on them, train a model with it, and test a shipped one.

python examples/research.py COHORT.tsv OUT_FOLDER

The table has the columns recording, subject and group, with two groups, of which one is control.
"""

import sys
from pathlib import Path

import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import StratifiedGroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline

import interictal_training as training

table, out = map(Path, sys.argv[1:])
cohort = pd.read_csv(table, sep="\t")
cohort["recording"] = [table.parent / name for name in cohort["recording"]]
forest = RandomForestClassifier(30, random_state=0)

rows = training.features(cohort, "combined-1020")
print(rows.groupby("group")["peak alpha frequency"].median())

# The folds keep each person's recordings together.
pipeline = make_pipeline(training.Features("combined-1020"), SimpleImputer(), forest)
aucs = cross_val_score(
    pipeline,
    cohort["recording"],
    cohort["group"] != "control",
    groups=cohort["subject"],
    cv=StratifiedGroupKFold(3),
    scoring="roc_auc",
    n_jobs=2,
)
print(f"The forest's AUC is {aucs.mean():.2f}")

model = training.train("network-dynamics", cohort, out / "own", classifier=forest)
print(f"Wrote {model.name}")
print(f"The shipped model's AUC is {training.validate('alpha-normality-1020', cohort)['auc']:.2f}")
