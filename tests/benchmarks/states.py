"""What default ``score`` says of people who fall asleep, of open eyes, and of dementia.

python tests/benchmarks/states.py DATA

Each sleeper meets weights for the state that were fitted without them.
"""

import csv
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "tests"))

from sklearn.metrics import roc_auc_score  # noqa: E402

import interictal  # noqa: E402
from interictal.assessment.assess import shipped_models  # noqa: E402
from interictal.screen.method import STATE_WEIGHTS  # noqa: E402
from interictal_training.cohort import read_cohort  # noqa: E402
from interictal_training.config import CohortConfig  # noqa: E402
from interictal_training.methods.screen.states import fit  # noqa: E402
from sleepers import falling_asleep, real_sleepers  # noqa: E402


def those_who_fall_asleep(data):
    screen = shipped_models().screen
    shipped = screen._bundle
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, ROOT / "recipes/screen_cohort.py", data, folder], check=True
        )
        entries = read_cohort(Path(folder), CohortConfig())
        examples = fit.examples_in(shipped, fit.go_through(shipped, filter(fit.stage_of, entries)))
    for person in real_sleepers(data):
        weights = fit.fit_weights([x for x in examples if x.subject != person.lower()])
        screen._bundle = replace(shipped, tables={**shipped.tables, STATE_WEIGHTS: weights})
        answer = interictal.assess(falling_asleep(data, person))
        standing = answer.overall.percentile if answer.overall else answer.not_ranked
        print(f"{person}: findings {[f.kind for f in answer.screen.findings]}; overall {standing}")
    screen._bundle = shipped


def open_eyes_without_marks(data):
    paths = sorted(data.glob("healthy-1020/*-open.edf"))
    answers = [interictal.assess(interictal.read(path).changed(annotations=())) for path in paths]
    ranked = [answer.overall for answer in answers if answer.overall]
    unusual = sum(overall.unusual for overall in ranked)
    print(f"open eyes, unmarked: {len(ranked)} of {len(paths)} are ranked, and {unusual} unusual")


def dementia(data):
    """The healthy people here are in the reference, so this AUC serves only to compare releases."""
    with (data / "ahepa/cohort.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    answers = [interictal.assess(interictal.read(data / "ahepa" / r["recording"])) for r in rows]
    pairs = [(row["dementia"] == "yes", answer) for row, answer in zip(rows, answers, strict=True)]
    slow = [any(f.kind == "slowing" for f in a.screen.findings) for ill, a in pairs if ill]
    ranked = [(ill, answer.overall.percentile) for ill, answer in pairs if answer.overall]
    print(f"dementia: slowing in {sum(slow)} of {len(slow)}; {len(ranked)} of {len(rows)} ranked")
    print(f"the overall standing's AUC: {roc_auc_score(*zip(*ranked, strict=True)):.3f}")


if __name__ == "__main__":
    for measure in (those_who_fall_asleep, open_eyes_without_marks, dementia):
        measure(Path(sys.argv[1]))
