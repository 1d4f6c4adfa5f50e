"""How often detected windows are truly eyes closed, with the annotations hidden.

python tests/benchmarks/eyes_closed.py DATA
"""

import sys
from pathlib import Path

import numpy as np

import interictal


def guinea_bissau(data):
    for path in sorted((data / "guinea-bissau").glob("*.edf")):
        recording = interictal.read(path)
        truth = [(m.onset_s, m.onset_s + m.duration_s, m.kind) for m in recording.annotations]
        yield recording.changed(annotations=()), truth


def mumtaz(data):
    """Each person's eyes-open recording, joined to as much of their eyes-closed one."""
    for index, path in enumerate(sorted((data / "healthy-1020").glob("*-open.edf"))):
        states = ("open", "closed")[:: (-1) ** index]
        parts = [interictal.read(path.with_name(path.name.replace("open", s))) for s in states]
        each_s = min(part.duration_s for part in parts)
        uv = np.hstack([part.read_uv(range(19), 0, round(each_s * 128)) for part in parts])
        truth = [(i * each_s, (i + 1) * each_s, f"eyes {state}") for i, state in enumerate(states)]
        yield interictal.Recording.from_array(uv, 128, [c.label for c in parts[0].channels]), truth


def tally(model, recordings):
    """Counts of chosen windows: wholly closed, partly open, and the rest, which are unmarked."""
    counts = dict.fromkeys(("recordings", "refused", "closed", "open", "unmarked"), 0)
    shares = []
    for recording, truth in recordings:
        counts["recordings"] += 1
        shares.append(
            sum(b - a for a, b, kind in truth if kind == "eyes closed") / recording.duration_s
        )
        result = model.score(recording)
        counts["refused"] += result.status != "ok"
        for span in result.details.get("spans_used", ()):
            for start in span["onset_s"] + np.arange(0, span["duration_s"], 10):
                if any(a <= start <= b - 10 for a, b, kind in truth if kind == "eyes closed"):
                    counts["closed"] += 1
                elif any(a - 10 < start < b for a, b, kind in truth if kind == "eyes open"):
                    counts["open"] += 1
                else:
                    counts["unmarked"] += 1
    chosen = counts["closed"] + counts["open"] + counts["unmarked"]
    return {
        **counts,
        "share closed": counts["closed"] / chosen,
        "share of time": float(np.mean(shares)),
    }


COHORTS = {"guinea-bissau": ("epoc", guinea_bissau), "mumtaz": ("1020", mumtaz)}


def measure(data, cohort):
    layout, recordings = COHORTS[cohort]
    return tally(interictal.load_model(f"alpha-normality-{layout}"), recordings(data))


if __name__ == "__main__":
    for name in COHORTS:
        print(name, {key: round(n, 3) for key, n in measure(Path(sys.argv[1]), name).items()})
