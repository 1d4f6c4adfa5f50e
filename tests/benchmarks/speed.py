"""Whole-process time and memory of the command, as ratios to peers and a release in one run.

Run it with `make bench`, on Linux. It prints a table, and exits with 1 if a target is missed.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
COMMAND = str(Path(sys.executable).with_name("interictal"))
EVERY, DETECT = [COMMAND, "score", "--json"], [COMMAND, "detect", "--json"]
ALPHA = [*EVERY, "--model", "alpha-normality-1020"]
RELEASE = "679c41e"  # 0.2.0
FLOOR = [sys.executable, "-c", "import numpy, onnxruntime, typer"]
ENVIRONMENT = {**os.environ, "ORT_DISABLE_TELEMETRY": "1"}
ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode


def write_recordings(folder, *names):
    """In a process of its own, since a child's peak memory starts at its parent's."""
    subprocess.run([sys.executable, HERE / "recordings.py", folder, *names], check=True)


def released(folder):
    """The command of the release, from git's history."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=HERE.parent.parent)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    path = f"PYTHONPATH={folder}/runtime:{folder}/exported_models"
    return ["env", path, sys.executable, "-m", "interictal"]


def run(command):
    """Seconds and peak megabytes of one process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def measure(commands, runs):
    """Each command's seconds and megabytes, over rounds in which they take turns."""
    rounds = [[run(c) for c in commands.values()] for _ in range(runs + (runs > 3))][-runs:]
    return dict(zip(commands, zip(*rounds, strict=True), strict=True))


def measure_all(folder):
    short, hour, day = (folder / f"{name}.edf" for name in ("20min", "1h", "24h"))
    unmarked, old = folder / "20min-unmarked.edf", released(folder)
    paired = {
        "floor": FLOOR,
        "alpha peer, 20 min": [sys.executable, HERE / "peer_alpha.py", short],
        "alpha, 20 min": [*ALPHA, short],
        "alpha, 20 min, unmarked": [*ALPHA, unmarked],
        "network, 20 min": [*EVERY, "--model", "network-dynamics-1020", short],
        "0.2.0, 20 min": [*old, "score", "--json", unmarked],
        "every model, 20 min": [*EVERY, unmarked],
        "0.2.0, marked": [*old, "score", "--json", short],
        "every model, marked": [*EVERY, short],
        "0.2.0, screen": [*old, "screen", "--json", unmarked],
        "screen, 20 min": [COMMAND, "screen", "--json", unmarked],
        "report, 20 min": [*EVERY, unmarked, "--report", folder / "report.html"],
        "coherence peer, 1 h": [sys.executable, HERE / "peer_coherence.py", hour],
        "detect, 1 h": [*DETECT, hour],
        "--help": [COMMAND, "--help"],
    }
    many = {f"100 files, {n} job(s)": [*ALPHA, *[short] * 100, "--jobs", str(n)] for n in (1, 2)}
    long = {
        "alpha, 24 h": [*ALPHA, day],
        "alpha, 24 h, unmarked": [*ALPHA, folder / "24h-unmarked.edf"],
        "every model, 24 h": [*EVERY, folder / "24h-unmarked.edf"],
        "detect, 24 h": [*DETECT, day],
    }
    return measure(paired, 11) | measure(many, 3) | measure(long, 1)


def targets(found, folder):
    """For each row: what is measured, its value, and the least and most that it may be."""

    def ratio(above, below, column=0):
        """The median over the rounds, or of the long run against the short one's median."""
        a, b = ([one[column] for one in found[name]] for name in (above, below))
        b = b if len(a) == len(b) else [statistics.median(b)]
        return statistics.median(x / y for x, y in zip(a, b, strict=True))

    def seconds(name):
        return statistics.median(s for s, _ in found[name])

    def small(name, most):
        return "MB", statistics.median(mb for _, mb in found[name]), 0, most

    def quicker(name, old, most):
        return "times the release's time", ratio(name, old), 0, most

    def fast(name, peer, least=0):
        return "times the peer's speed", ratio(peer, name), least, math.inf

    def steady(name, short, longer):
        memory = "times the memory", ratio(name, short, 1), 0, 1.3
        return [("times the time", ratio(name, short), 0, longer), memory]

    def output(*command):
        options = {"capture_output": True, "text": True, "check": True, "env": ENVIRONMENT}
        return subprocess.run([sys.executable, *command], **options)

    graph_s, loop_s = map(float, output(HERE / "network_speed.py").stdout.split())
    imports = output("-X", "importtime", COMMAND, "--help").stderr
    output("-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, HERE.parent.parent)
    screen = HERE.parent.parent / "exported_models/interictal_models/screen-1020"
    screen_files = [path for path in screen.rglob("*") if path.is_file()]
    peer, every = "alpha peer, 20 min", "every model, 20 min"
    rows = {
        "network, 20 min": [
            ("times a loop's speed, graphs alone", loop_s / graph_s, 10, math.inf),
            small("network, 20 min", 150),
        ],
        every: [quicker(every, "0.2.0, 20 min", 2 / 3), small(every, 160), fast(every, peer)],
        "every model, marked": [quicker("every model, marked", "0.2.0, marked", math.inf)],
        "screen, 20 min": [quicker("screen, 20 min", "0.2.0, screen", 1)],
        "every model, 24 h": steady("every model, 24 h", every, 72),
        "report, 20 min": [
            ("s more", seconds("report, 20 min") - seconds(every), 0, 3),
            ("MB of HTML", (folder / "report.html").stat().st_size / 1e6, 0, 3),
        ],
        "detect, 1 h": [fast("detect, 1 h", "coherence peer, 1 h"), small("detect, 1 h", 150)],
        "detect, 24 h": steady("detect, 24 h", "detect, 1 h", 24),
        "100 files, 2 job(s)": [
            ("times as fast", ratio("100 files, 1 job(s)", "100 files, 2 job(s)"), 1.7, math.inf)
        ],
        "--help": [("onnxruntime modules", imports.count("onnxruntime"), 0, 0)],
        "the screen's bundle": [("MB", sum(x.stat().st_size for x in screen_files) / 1e6, 0, 1.5)],
        "the wheel": [("MB", next(folder.glob("*.whl")).stat().st_size / 1e6, 0, 10)],
    }
    for kind in ("", ", unmarked"):
        name = f"alpha, 20 min{kind}"
        rows[name] = [fast(name, peer), small(name, 120)]
        rows[f"alpha, 24 h{kind}"] = steady(f"alpha, 24 h{kind}", name, 72)
    return rows


def main(folder):
    write_recordings(folder)
    found, missed = measure_all(folder), False
    rows = targets(found, folder)
    print(f"{'Work':25}{'Seconds':>8}{'MB':>6}  Result (target)")
    for name in found | rows:
        cells = []
        for what, value, least, most in rows.get(name, []):
            met = least <= value <= most
            missed |= not met
            target = f" ({least or most:.3g}{'' if met else ', MISSED'})"
            cells.append(f"{value:.3g} {what}{target if least or most < math.inf else ''}")
        medians = [statistics.median(own) for own in zip(*found.get(name, []), strict=True)]
        figures = "{:8.2f}{:6.0f}".format(*medians) if medians else ""
        print(f"{name:25}{figures:14}  {'; '.join(cells)}".rstrip())
    return int(missed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
