"""Training at the size of Wagh et al., on simulated data. It exits with 1 on a missed target."""

import os

from interictal_training.commands.preparation import recipe_for
from interictal_training.measuring.cohort import measure_cohort

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from interictal_training.cohort import read_cohort
from interictal_training.config import read_config
from interictal_training.measuring.workers import Workers
from interictal_training.methods.tensor_factors.decomposition import decompose
from interictal_training.simulation.eeg import simulate

CONFIG = read_config("tensor-factors", None)


def decompositions():
    rng, hz = np.random.default_rng(0), np.arange(1, 46)[:, None]
    spectra = np.hstack(
        [hz**-0.5, np.exp(-0.5 * ((hz - [2, 6, 10, 19, 35]) / [1, 1, 1, 3, 5]) ** 2)]
    )
    seconds = 0
    for rows in (19, 171):
        tensor, spatial, loadings = (
            np.empty((45, rows, 6242)),
            rng.random((rows, 6)),
            rng.random((6, 6242)),
        )
        for plane, profile in zip(tensor, spectra + 0.1 * rng.random(spectra.shape), strict=True):
            plane[:] = (spatial * profile) @ loadings + rng.normal(0, 0.1, plane.shape)
        start = time.perf_counter()
        spectra = decompose(tensor, spectra, CONFIG.settings.method.iterations, rows == 171).spectra
        seconds += time.perf_counter() - start
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def measured_cohort(folder):
    """Seconds for 100 and 1,000 one-minute recordings on two cores, and for 1,000 on one."""
    for index in range(1000):
        (folder / f"{index}.edf").write_bytes(simulate(index, 60).edf())
    rows = (f"{index}.edf,{index},control\n" for index in range(1000))
    (folder / "c.csv").write_text("recording,subject,group\n" + "".join(rows))
    entries, recipe = read_cohort(folder / "c.csv", CONFIG.cohort), recipe_for(CONFIG)
    times = []
    for count, jobs in ((100, 2), (1000, 2), (1000, 1)):
        start = time.perf_counter()
        assert len(measure_cohort(recipe, entries[:count], Workers(jobs)).recordings) == count
        times.append(time.perf_counter() - start)
    return times


if __name__ == "__main__":
    seconds, gigabytes = decompositions()
    print(
        f"both decompositions: {seconds:.0f} s (under 300), {gigabytes:.2f} GB (under 2)",
        flush=True,
    )
    with tempfile.TemporaryDirectory() as temporary:
        few, many, alone = measured_cohort(Path(temporary))
    print(f"100: {few:.1f} s; 1,000: {many:.1f} s, {many / few:.1f} times as long (11 at most)")
    print(f"1,000 on one core: {alone:.1f} s, {alone / many:.2f} times as long (1.7 at least)")
    sys.exit(not (seconds < 300 and gigabytes < 2 and many / few <= 11 and alone / many >= 1.7))
