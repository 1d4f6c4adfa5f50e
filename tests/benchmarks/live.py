"""Push EEG into `monitor`, a second at a time, on one core. It exits with 1 on a missed target.

python tests/benchmarks/live.py [HOURS]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from pathlib import Path

import numpy as np
from recordings import twenty_minutes

import interictal


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main(hours):
    labels, uv = twenty_minutes()
    monitor, chunks = interictal.monitor(256, labels), np.split(uv, 1200, axis=1)
    seconds, megabytes = np.ones((hours, 3600)), []
    for hour in seconds:
        for second in range(3600):
            start = time.process_time()
            monitor.push(chunks[second % 1200])
            hour[second] = time.process_time() - start
        megabytes.append(resident_mb())
        print(f"hour {len(megabytes)}: {hour.mean():.2%}; {megabytes[-1]:.1f} MB", flush=True)
    growth = megabytes[-1] / megabytes[0]
    print(
        f"{seconds.mean():.2%} of real time (under 1%); {growth:.2f} times the first hour's "
        f"memory (1.1); 99% of the calls take under {1000 * np.percentile(seconds, 99):.0f} ms"
    )
    return int(seconds.mean() >= 0.01 or growth > 1.1)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 24))
