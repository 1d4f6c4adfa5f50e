"""The C library's screen against the runtime's, on every real recording.

    python tests/benchmarks/screen_in_c.py DATA [COHORT...]

Findings are the same if they have the same kinds and sides, and each episode's ends are within two
seconds. Only the kinds that the library knows are compared, and both get the samples without marks.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import cohorts
import interictal
from firmware import Firmware, figures
from interictal.screen.marked import annotated_seizures

KINDS = ("seizure", "periodic", "rhythmic", "sharp-transient")
FAST = ["-O3"]


def told(printed):
    """Each line of the example about a finding, as a dictionary."""
    lines = [line.split() for line in printed.splitlines() if line.startswith("finding")]
    return [
        {"change": words[0]}
        | {
            key: int(x) if x.isdigit() else x
            for key, x in zip(words[1::2], words[2::2], strict=True)
        }
        for words in lines
    ]


def standing(messages):
    """What a host holds at the end: kind, side, onset, duration, count and confidence."""
    latest = {message["id"]: message for message in messages}
    return sorted(
        (
            m["kind"],
            m["side"],
            m["onset_ms"] / 1e3,
            m["duration_ms"] / 1e3,
            m["count"],
            m["per_mille"] / 1e3,
        )
        for m in latest.values()
        if m["change"] != "finding_withdrawn"
    )


def of_runtime(screening):
    return sorted(
        (f.kind, f.side, f.onset_s, f.duration_s, f.count or 1, f.confidence)
        for f in screening.findings
        if f.kind in KINDS
    )


def are_the_same(ours, theirs):
    if [finding[:2] for finding in ours] != [finding[:2] for finding in theirs]:
        return False
    return all(
        a[0] == "sharp-transient" or (abs(a[2] - b[2]) <= 2 and abs(a[2] + a[3] - b[2] - b[3]) <= 2)
        for a, b in zip(ours, theirs, strict=True)
    )


def marked_seizures(path, recording):
    """Each one's onset and end. A seizure clip of chb-mit is a seizure throughout."""
    if path.match("chb-mit/*-seizure.edf"):
        return [(0, recording.duration_s)]
    return [(x.onset_s, x.onset_s + x.duration_s) for x in annotated_seizures(recording.marked)]


def seizures_found(marked, findings):
    seizures = [finding for finding in findings if finding[0] == "seizure"]
    return sum(
        any(f[2] < end_s and onset_s < f[2] + f[3] for f in seizures) for onset_s, end_s in marked
    )


def main(data, names):
    model, builds, total = interictal.load_model("screen-1020"), {}, Counter()
    with tempfile.TemporaryDirectory() as folder:
        for name in names or cohorts.COHORTS:
            counts = Counter()
            for path in sorted((data / name).glob("*.edf")):
                recording = interictal.read(path)
                uv, sfreq, labels = cohorts.samples_of(recording)
                if (sfreq, labels) not in builds:
                    place = Path(folder, str(len(builds)))
                    place.mkdir()
                    builds[sfreq, labels] = Firmware.of(place, "screen-1020", sfreq, labels, FAST)
                printed = builds[sfreq, labels].run("screen", "in", uv=uv.astype(float))
                screening = model.screen(interictal.Recording.from_array(uv, sfreq, labels))
                in_c, in_python = standing(told(printed)), of_runtime(screening)
                same = are_the_same(in_c, in_python)
                judged_s = figures(printed).get("seconds_judged", 0)
                if not same or judged_s != screening.seconds_judged:
                    print(
                        f"{path.name}: {judged_s} s, {in_c}\n  in Python: "
                        f"{screening.seconds_judged} s, {in_python} {screening.notes}"
                    )
                marked = marked_seizures(path, recording)
                counts.update(
                    {
                        "recordings": 1,
                        "the same": same,
                        "with findings": bool(in_c or in_python),
                        "the same of those": same and bool(in_c),
                        "the same time judged": judged_s == screening.seconds_judged,
                        "marked seizures": len(marked),
                        "found in C": seizures_found(marked, in_c),
                        "found in Python": seizures_found(marked, in_python),
                    }
                )
            print(name, dict(counts), flush=True)
            total.update(counts)
    print("all", dict(total))
    lost = (total["found in Python"] - total["found in C"]) / max(total["marked seizures"], 1)
    return int(total["the same"] < 0.95 * total["recordings"] or lost > 0.03)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
