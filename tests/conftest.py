import os

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the test workers already fill the cores
os.environ["OMP_NUM_THREADS"] = "1"

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import interictal
from interictal_training.simulation.eeg import Person, Rhythm, simulate
from interictal_training.simulation.transients import dipole_field
from needs import missing

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["INTERICTAL_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def cli():
    """Run the command as a user would."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "interictal", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
        assert "Traceback" not in done.stderr, done.stderr
        return Finished(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = ROOT / os.environ.get("INTERICTAL_DATA", "../shared/data")
    if not (folder / "healthy-1020").is_dir():
        missing(f"the public recordings are not in {folder}; see docs/training.md")
    return folder


@pytest.fixture(scope="session")
def model():
    return interictal.load_model("alpha-normality-1020")


@pytest.fixture(scope="session")
def eeg():
    """A minute of simulated eyes-closed EEG. Its samples are read-only."""
    simulated = simulate(1, 60, 200, person=Person(alpha_uv=8))
    simulated.uv.setflags(write=False)
    return simulated


@pytest.fixture(scope="session")
def ictal():
    """Simulated: a large rhythm over the left temple, from 200 to 230 s."""
    rhythms = tuple(Rhythm(at, 5.5, 60, 0.3, 0.35) for at in ("T7", "F7"))
    calm, wild = (simulate(0, 240, person=Person(rhythms=own)) for own in ((), rhythms))
    calm.uv[:, 200 * 128 : 230 * 128] = wild.uv[:, 200 * 128 : 230 * 128]
    return calm


@pytest.fixture(scope="session")
def evolving():
    """Simulated: a sharp rhythm over the left temple, which slows and grows from 200 to 230 s."""
    eeg, share = simulate(0, 240), np.linspace(0, 1, 30 * 128)
    phase = 2 * np.pi * np.cumsum(7 - 4 * share) / 128
    wave = (70 + 80 * share) * (np.sin(phase) + 0.4 * np.cos(2 * phase))
    field = dipole_field(eeg.electrodes, "T7", np.random.default_rng(1))
    eeg.uv[:, 200 * 128 : 230 * 128] += field[:, None] * wave
    return eeg


@pytest.fixture(scope="session")
def clean(model, eeg):
    """The result that every other form of `eeg` should give."""
    result = model.score(eeg.recording())
    assert result.seconds_used == 60
    assert 0.1 < result.score < 0.9
    return result


@pytest.fixture(scope="session")
def score_with(model, eeg):
    """Score changed samples, or changed labels, of `eeg`."""

    def score(uv=None, labels=None, marks=None, segments=None):
        recording = interictal.Recording.from_array(
            eeg.uv if uv is None else uv,
            eeg.sfreq,
            labels or eeg.electrodes,
            annotations=eeg.annotations if marks is None else marks,
        )
        return model.score(recording, segments)

    return score


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    """A simulated cohort: 10 controls, and 12 patients with less alpha, least if `side` is left."""
    folder = tmp_path_factory.mktemp("cohort")
    rng = np.random.default_rng(0)
    rows = ["recording\tsubject\tgroup\tside\tcoin"]
    for index in range(22):
        side = "n/a" if index < 10 else ("left", "right")[index % 2]
        alpha_uv = {"n/a": 13, "right": 7, "left": 3}[side] * rng.uniform(0.85, 1.15)
        eeg = simulate(index, 40, person=Person(alpha_uv=alpha_uv))
        (folder / f"person{index}.edf").write_bytes(eeg.edf())
        group = "control" if index < 10 else "epilepsy"
        rows.append(f"person{index}.edf\tperson{index}\t{group}\t{side}\t{index // 2 % 2}")
    (folder / "cohort.tsv").write_text("\n".join(rows) + "\n")
    (folder / "quick.toml").write_text("[evaluation]\nrepeats = 2\n")
    return folder
