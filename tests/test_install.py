"""Install as users do, into an empty environment, and score from another folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest

from needs import program

ROOT = Path(__file__).parent.parent
SOURCES = (
    "pyproject.toml",
    "README.md",
    ".gitignore",
    ".gitattributes",
    "runtime",
    "training",
    "exported_models",
    "clinic",
    "firmware_bridge",
)
CONSTRAINTS = ["--constraint", ROOT / "constraints.txt"]


def run(*command, cwd=None, check=True):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, cwd=cwd, env=environment
    )
    assert not (check and done.returncode), done.stderr
    return done


def assert_it_only_writes_its_table(command, folder):
    trace = [program("strace"), "-f", "-qq", "-e", "trace=%network,%file", "-o", folder / "trace"]
    run(
        "env",
        "PYTHONDONTWRITEBYTECODE=1",
        *trace,
        command,
        "score",
        "a.edf",
        "--csv",
        "a.csv",
        cwd=folder,
    )
    calls = re.findall(r"^\d+ +(\w+)\((.*)", (folder / "trace").read_text(), re.MULTILINE)
    reading = r"execve|getcwd|\w*stat\w*|\w*access\w*|readlink\w*"
    others = [
        f"{name}({rest}"
        for name, rest in calls
        if not (re.fullmatch(reading, name) or (name == "openat" and "O_RDONLY" in rest))
    ]
    assert any(call.startswith("rename") for call in others)
    assert [call for call in others if not re.search(r"/\.a\.csv\.\w+\.part", call)] == []


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_base_install_is_small_and_carries_the_models(tmp_path, eeg, clean, source):
    project, scripts = (
        tmp_path / "project",
        tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin"),
    )
    project.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, project / name)
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, project)
        (target,) = tmp_path.glob("*.whl")
        assert target.stat().st_size < 10e6
    elif shutil.which("git"):
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for command in (
            ["init"],
            ["add", "."],
            [*identity, "commit", "--no-gpg-sign", "-m", "test"],
        ):
            run("git", *command, cwd=project)
        target = f"git+{project.as_uri()}"
    else:
        pytest.skip("git is not installed")
    venv.create(tmp_path / "env", symlinks=os.name != "nt")
    pip = (sys.executable, "-m", "pip", "--python", scripts / "python")
    # The wheel gets the oldest libraries that it declares, where Python is old enough for them.
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [name.split(",")[0].replace(">=", "==") for name in declared]
    versions = oldest if source == "wheel" and sys.version_info < (3, 13) else CONSTRAINTS
    run(*pip, "install", "--no-compile", *versions, target)
    shutil.rmtree(project, ignore_errors=True)

    installed = {p["name"].lower() for p in json.loads(run(*pip, "list", "--format=json").stdout)}
    assert "onnxruntime" in installed
    assert not installed & {"scipy", "mne", "scikit-learn", "pandas", "matplotlib", "onnx"}

    (tmp_path / "a.edf").write_bytes(eeg.edf())
    (tmp_path / "a.vhdr").write_text("Brain Vision")
    command = scripts / "interictal"
    results = json.loads(run(command, "score", "a.edf", "--json", cwd=tmp_path).stdout)["results"]
    assert results[0]["score"] == pytest.approx(clean.score, abs=1e-3)
    run(command, "demo", cwd=tmp_path)
    assert_it_only_writes_its_table(command, tmp_path)
    run(command, "models", "--verify", cwd=tmp_path)
    run(command, "export-c", "alpha-normality-1020", "--out", "c", cwd=tmp_path)
    assert all((tmp_path / "c" / name).is_file() for name in ("alpha.c", "CMakeLists.txt"))
    assert list((tmp_path / "env").rglob("interictal_clinic/review/page/index.html"))
    needing = [
        ("bridge", ["stream", "wire:absent"]),
        ("train", ["train", "alpha-normality", "c.tsv", "--out", "x"]),
        ("train", ["calibrate", "alpha-normality-1020", "c.tsv", "--out", "x"]),
        ("train", ["export-onnx", "alpha-normality-1020", "--sfreq", "250", "--out", "a.onnx"]),
        ("clinic", ["review", "--no-browser"]),
        ("clinic", ["watch", ".", "--out", "reports"]),
        ("clinic", ["score", "a.vhdr"]),
        ("clinic", ["score", "a.edf", "--report", "a.html"]),
    ]
    for extra, arguments in needing:
        done = run(command, *arguments, cwd=tmp_path, check=False)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert f"interictal[{extra}]" in done.stderr
