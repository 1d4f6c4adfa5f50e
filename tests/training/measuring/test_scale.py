"""Parallel measuring, the cache, and Dask. Every socket here is on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from interictal_training.cohort import read_cohort
from interictal_training.commands.background import train
from interictal_training.commands.preparation import recipe_for
from interictal_training.config import CohortConfig, read_config
from interictal_training.measuring.cohort import measure_cohort
from interictal_training.measuring.job import MeasuringJob
from interictal_training.measuring.workers import Workers

CONFIG = read_config("alpha-normality", None)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def expected(cohort, tmp_path_factory):
    """The bundle of a plain run, in one process and without a cache."""
    out = tmp_path_factory.mktemp("plain") / "out"
    train(CONFIG, cohort, out)
    return contents(out)


@pytest.fixture
def computed(monkeypatch):
    """The names of the recordings that are really measured."""
    names, real = [], MeasuringJob._measure
    monkeypatch.setattr(
        MeasuringJob, "_measure", lambda *a: (names.append(a[2].path.stem), real(*a))[1]
    )
    return names


def test_a_killed_run_resumes_and_a_damaged_entry_is_recomputed(
    cohort, expected, tmp_path, computed
):
    cache = tmp_path / "cache"
    command = [
        sys.executable,
        "-m",
        "interictal",
        "train",
        "alpha-normality",
        cohort,
        "--jobs",
        "1",
        "--out",
        tmp_path / "out",
    ]
    with subprocess.Popen(command, env={**os.environ, "INTERICTAL_CACHE": str(cache)}) as process:
        while process.poll() is None and len(list(cache.glob("*/*.features"))) < 3:
            time.sleep(0.01)
        process.kill()
    first, second, *others = cache.glob("*/*.features")
    first.write_bytes(first.read_bytes()[:100])
    second.write_bytes(second.read_bytes()[:-99] + bytes(99))
    train(CONFIG, cohort, tmp_path / "out", Workers(cache=cache))
    assert len(computed) == 22 - len(others) < 22
    assert contents(tmp_path / "out") == expected
    assert not any(b"person" in content for content in contents(cache).values())


@pytest.mark.quick
def test_the_key_is_content_and_settings_not_the_name(cohort, eeg, tmp_path, computed):
    def measure(name, config=CONFIG):
        (tmp_path / "c.csv").write_text(f"recording,subject,group\n{name}.edf,s,control")
        entries = read_cohort(tmp_path / "c.csv", CohortConfig())
        measure_cohort(recipe_for(config), entries, Workers(cache=tmp_path / "cache"))

    for name in "ab":
        shutil.copy(cohort / "person0.edf", tmp_path / f"{name}.edf")
        measure(name)
    assert computed == ["a"]
    (tmp_path / "b.edf").write_bytes(eeg.edf())
    measure("b")
    (tmp_path / "c.toml").write_text("[quality]\nhuge_uv = 400")
    measure("a", read_config("alpha-normality", tmp_path / "c.toml"))
    assert computed == ["a", "b", "a"]


def test_two_processes_and_an_unwritable_cache_give_the_same_bundle(
    cli, cohort, expected, tmp_path
):
    (tmp_path / "file").write_text("")
    environment = {**os.environ, "INTERICTAL_CACHE": str(tmp_path / "file")}
    done = cli(
        "train", "alpha-normality", cohort, "--jobs", 2, "--out", tmp_path / "out", env=environment
    )
    assert done.code == 0
    assert contents(tmp_path / "out") == expected


CLUSTER = """
import asyncio, sys
from distributed import Scheduler, Worker

async def main(address):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    node = Worker(address, nthreads=1, **local) if address else Scheduler(port=0, **local)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main(sys.argv[1]))
"""


@pytest.fixture
def node(tmp_path):
    started = []

    def start(address=""):
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        options = {
            "stdout": subprocess.PIPE,
            "stderr": subprocess.DEVNULL,
            "text": True,
            "env": environment,
        }
        started.append(
            process := subprocess.Popen([sys.executable, "-c", CLUSTER, address], **options)
        )
        return process, process.stdout.readline().strip()

    yield start
    for process in started:
        process.kill()
        process.communicate()


def test_dask_gives_the_same_bundle_although_a_worker_is_killed(cohort, expected, tmp_path, node):
    _, address = node()
    assert address.startswith("tcp://127.0.0.1:")
    victim, _ = node(address)
    node(address)

    def killing(entries):
        for index, entry in enumerate(entries):
            if index == 4:
                victim.send_signal(signal.SIGKILL)
            yield entry

    train(CONFIG, cohort, tmp_path / "out", Workers(scheduler=address, progress=killing))
    assert victim.wait() == -signal.SIGKILL
    assert contents(tmp_path / "out") == expected
