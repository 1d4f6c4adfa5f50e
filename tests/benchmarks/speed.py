"""Whole-process time and memory of the command, as ratios to peers in the same run.

Run it with `make bench`, on Linux. It prints a table, and exits with 1 if a target is missed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 7
COMMAND = str(Path(sys.executable).with_name("interictal"))
SCORE = [COMMAND, "score", "--json", "--model", "alpha-normality-1020"]
PEER = [sys.executable, str(Path(__file__).with_name("peer_alpha.py"))]
FLOOR = [sys.executable, "-c", "import numpy, onnxruntime, typer"]
ENVIRONMENT = {**os.environ, "ORT_DISABLE_TELEMETRY": "1"}
ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode


def write_recordings(folder):
    """Simulated, 19 channels at 256 Hz: 20 minutes, and the same repeated for 1 and 24 hours."""
    import edfio
    import numpy as np

    from interictal_training.simulate import simulate

    simulated = simulate(0, 1200, 256)
    short = edfio.read_edf(simulated.edf())
    for name, repeats in (("20min", 1), ("1h", 3), ("24h", 72)):
        signals = [
            edfio.EdfSignal.from_digital(
                np.tile(signal.digital, repeats),
                256,
                label=signal.label,
                physical_dimension="uV",
                physical_range=signal.physical_range,
            )
            for signal in short.signals
        ]
        marks = [edfio.EdfAnnotation(0, 1200 * repeats, "eyes closed")]
        edfio.Edf(signals, annotations=marks).write(folder / f"{name}.edf")
        edfio.Edf(signals, annotations=[]).write(folder / f"{name}-unmarked.edf")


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
    """Medians over rounds in which the commands take turns, after one to warm up if short."""
    rounds = [[run(c) for c in commands.values()] for _ in range(runs + (runs > 1))][-runs:]
    return {
        name: [statistics.median(values) for values in zip(*own, strict=True)]
        for name, own in zip(commands, zip(*rounds, strict=True), strict=True)
    }


def main(folder):
    # In a process of its own, since a child's peak memory starts at its parent's.
    subprocess.run([sys.executable, __file__, str(folder)], check=True, env=ENVIRONMENT)
    kinds = {"annotated": "", "unannotated": "-unmarked"}
    short = {f"20 min, {kind}": [*SCORE, folder / f"20min{end}.edf"] for kind, end in kinds.items()}
    long = {f"24 h, {kind}": [*SCORE, folder / f"24h{end}.edf"] for kind, end in kinds.items()}
    found = measure({"floor": FLOOR, "MNE script": [*PEER, folder / "20min.edf"], **short}, RUNS)
    others = {
        "network-dynamics, 20 min": [*SCORE[:-1], "network-dynamics-1020", folder / "20min.edf"],
        "every model, 20 min": [*SCORE[:-2], folder / "20min.edf"],
        "coherence script, 1 h": [
            PEER[0],
            PEER[1].replace("peer_alpha", "peer_coherence"),
            folder / "1h.edf",
        ],
        "detect, 1 h": [COMMAND, "detect", "--json", folder / "1h.edf"],
    }
    found |= measure(others, 3) | measure(
        {**long, "every model, 24 h": [*SCORE[:-2], folder / "24h.edf"]}, 1
    )
    network = [sys.executable, Path(__file__).with_name("network_speed.py")]
    graph_s, loop_s = map(float, subprocess.check_output(network, env=ENVIRONMENT).split())
    for name, (seconds, megabytes) in found.items():
        print(f"{name:28}{seconds:8.2f} s{megabytes:8.0f} MB")

    (detect_s, detect_mb), every = found["detect, 1 h"], found["every model, 20 min"]
    checks = [
        ("network features: speed over a loop's", loop_s / graph_s, ">=", 10),
        ("network-dynamics: MB for 20 min", found["network-dynamics, 20 min"][1], "<=", 150),
        ("detect: speed over the script's", found["coherence script, 1 h"][0] / detect_s, ">=", 4),
        ("detect: MB for 1 h", detect_mb, "<=", 150),
        (
            "every model: memory of 24 h over 20 min",
            found["every model, 24 h"][1] / every[1],
            "<=",
            1.3,
        ),
    ]
    for kind in kinds:
        (seconds, megabytes), (day_s, day_mb) = found[f"20 min, {kind}"], found[f"24 h, {kind}"]
        checks += [
            (f"{kind}: speed over the MNE script's", found["MNE script"][0] / seconds, ">=", 4),
            (f"{kind}: MB for 20 min", megabytes, "<=", 120),
            (f"{kind}: memory of 24 h over 20 min", day_mb / megabytes, "<=", 1.3),
            (f"{kind}: time of 24 h over 20 min", day_s / seconds, "<=", 72),
        ]
    print()
    missed = 0
    for name, value, sign, target in checks:
        met = value >= target if sign == ">=" else value <= target
        missed += not met
        print(f"{name:46}{value:8.2f}  target {sign} {target:<5}{'met' if met else 'MISSED'}")
    return 1 if missed else 0


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_recordings(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            sys.exit(main(Path(temporary)))
