"""The manual's examples run as they are written, and its links lead somewhere."""

import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from typer.main import get_command
from typer.testing import CliRunner

from interictal.cli import app
from interictal_training.config import read_config

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These need a device, a cluster or minutes, and have tests of their own. They are only parsed.
PARSED = r"--realtime|wire:|stream -|--scheduler|^study|^review"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def having(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.stem for page in pages])


@pytest.fixture
def _workplace(tmp_path, monkeypatch, cohort, ictal):
    monkeypatch.chdir(shutil.copytree(cohort, tmp_path / "work"))
    Path("folder").mkdir()
    for name in ("eeg.edf", "recording.edf", "folder/a.edf", "folder/b.edf"):
        Path(name).write_bytes(ictal.edf())
    Path("controls.tsv").write_text("".join(Path("cohort.tsv").read_text().splitlines(True)[:6]))


@having("sh")
@pytest.mark.usefixtures("_workplace")
def test_commands(page):
    lines = re.findall(r"(?:^|\| |bin/)interictal (.*)", "".join(blocks(page, "sh")), re.M)
    assert lines
    import_module("interictal_training.commands.cli")
    import_module("interictal_bridge.cli")
    import_module("interictal_clinic.cli")
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        command = get_command(app).commands[name]
        command.make_context(name, [*arguments])
        if not re.search(PARSED, line):
            options = ["--jobs", "1"] * any(option.name == "jobs" for option in command.params)
            done = CliRunner().invoke(app, [name, *arguments, *options], catch_exceptions=False)
            assert done.exit_code == 0, line


@having("python")
@pytest.mark.usefixtures("_workplace")
def test_python(page, model, eeg, capsys):
    chunks = np.split(eeg.uv, 6, axis=1)
    given = {"model": model, "sfreq": eeg.sfreq, "channels": eeg.electrodes, "chunks": chunks}
    for code in blocks(page, "python"):
        exec(code, given)
    assert "ok" in capsys.readouterr().out


@having("toml")
def test_settings(page, tmp_path):
    for text in blocks(page, "toml"):
        (tmp_path / "c.toml").write_text(text)
        assert read_config("alpha-normality", tmp_path / "c.toml").changes


def test_the_readme_shows_what_the_demo_prints(cli):
    printed = " ".join(cli("demo").out.split())
    shown = re.search(r"^```\n(demo\.edf.*?)^```", PAGES[0].read_text("utf-8"), re.M | re.S)[1]
    assert [part for part in shown.split("...") if " ".join(part.split()) not in printed] == []


def test_links():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, anchor)
