"""Join the public recordings into the one cohort that ``screen-1020`` is trained on.

python recipes/screen_cohort.py DATA OUT_FOLDER

Each person gets one role. The split is drawn from the names alone, so it never changes.
"""

import csv
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]

COLUMNS = ("recording", "subject", "role", "group", "site", "age", "side", "events", "stage")
# How many of each site's people are for the thresholds, and how many for the test. The others are
# for training. The terms of `sleep` and `children` allow no training.
HELD_OUT = {
    "chb-mit": (3, 4),
    "siena": (2, 4),
    "ahepa": (17, 17),
    "eegmat": (6, 7),
    "mumtaz": (4, 5),
    "headset": (9, 9),
    "sleep": (4, 3),
    "children": (16, 15),
    "patterns": (0, 10),
}
PATTERN_S = (20, 10)  # the onset and the duration of the time that a clip's label is for


def table(data: Path, name: str) -> Iterator[Row]:
    """Its rows, with whole paths."""
    with (data / name).open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            for column in {"recording", "baseline"} & set(row):
                row[column] = str((data / name).parent / row[column])
            yield row


def events_file(out: Path, row: Row, onset_s: float, duration_s: float, text: str) -> str:
    name = f"{Path(row['recording']).stem}_events.tsv"
    (out / name).write_text(f"onset\tduration\ttrial_type\n{onset_s}\t{duration_s}\t{text}\n")
    return name


def recordings(data: Path, out: Path) -> Iterator[Row]:
    for row in (*table(data, "healthy-1020/cohort.tsv"), *table(data, "ahepa/cohort.tsv")):
        yield row | {"stage": "W"}
    for row in table(data, "guinea-bissau/cohort.tsv"):
        if row["group"] == "control":  # nobody has read the patients' EEGs
            yield row | {"group": "headset control", "site": "headset", "stage": "W"}
    for row in table(data, "sleep/cohort.tsv"):
        yield row | {"group": "sleeper", "site": "sleep"}
    for row in table(data, "children/cohort.tsv"):
        yield row | {"site": "children"}
    for row in table(data, "siena/cohort.tsv"):
        row |= {"group": "epilepsy", "site": "siena"}
        yield row
        yield row | {"recording": row["baseline"], "side": ""}
    for row in table(data, "chb-mit/clips.tsv"):
        if row["content"] == "seizure":
            row["events"] = events_file(out, row, 0, float(row["seconds"]), "seizure")
        else:  # the minutes after one
            row["stage"] = "neither"
        yield row | {"group": "epilepsy", "site": "chb-mit"}
    for row in table(data, "patterns/cohort.tsv"):
        if row["pattern"] != "other":
            row["events"] = events_file(out, row, *PATTERN_S, row["pattern"])
            subject = Path(row["recording"]).stem
            yield row | {"subject": subject, "group": "critically ill", "site": "patterns"}


def roles(rows: list[Row]) -> dict[str, str]:
    role_of = {}
    for site, (for_thresholds, for_test) in HELD_OUT.items():
        people = {row["subject"] for row in rows if row["site"] == site}
        shuffled = sorted(people, key=lambda name: hashlib.sha256(name.encode()).digest())
        held_out = ["test"] * for_test + ["thresholds"] * for_thresholds
        role_of |= dict.fromkeys(people, "training") | dict(zip(shuffled, held_out, strict=False))
    return role_of


def write_cohort(data: Path, out: Path) -> Path:
    out.mkdir(parents=True, exist_ok=True)
    rows = list(recordings(data.resolve(), out))
    role_of = roles(rows)
    with (out / "cohort.tsv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore", delimiter="\t")
        writer.writeheader()
        writer.writerows(row | {"role": role_of[row["subject"]]} for row in rows)
    return out / "cohort.tsv"


if __name__ == "__main__":
    write_cohort(Path(sys.argv[1]), Path(sys.argv[2]))
