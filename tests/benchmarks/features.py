"""`features` on 100 and on 1,000 simulated recordings: its time, and a worker's memory."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import speed

from interictal_training.simulation.eeg import simulate


def peak_of_workers_mb(process):
    peak_kb = 0
    while process.poll() is None:
        with suppress(OSError, IndexError):  # a process has just ended
            for children in Path(f"/proc/{process.pid}/task").glob("*/children"):
                for child in children.read_text().split():
                    status = Path(f"/proc/{child}/status").read_text()
                    peak_kb = max(peak_kb, int(status.split("VmHWM:")[1].split()[0]))
        time.sleep(0.2)
    assert process.returncode == 0
    return peak_kb / 1e3


def main(folder):
    for seed in range(20):
        (folder / f"{seed}.edf").write_bytes(simulate(seed, 60).edf())
    figures = []
    for count in (100, 1000):
        rows = "".join(f"{n % 20}.edf\t{n}\n" for n in range(count))
        (folder / "cohort.tsv").write_text(f"recording\tsubject\n{rows}")
        options = ["--model", "combined-1020", "--out", folder / "out.tsv", "--no-cache"]
        command = [speed.COMMAND, "features", folder / "cohort.tsv", *options, "--jobs", "2"]
        start = time.perf_counter()
        megabytes = peak_of_workers_mb(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        figures.append((time.perf_counter() - start, megabytes))
        print(f"{count} recordings: {figures[-1][0]:.1f} s; {megabytes:.0f} MB in a worker")
    (few_s, few_mb), (many_s, many_mb) = figures
    return int(many_s > 11 * few_s or many_mb > 1.1 * few_mb)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
