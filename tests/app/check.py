"""Use a copy of the folder that `make app` built, with no Python on the path."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import mne


def check(folder):
    program = shutil.copytree(sys.argv[1], folder / "app", symlinks=True) / "interictal"
    (folder / "in").mkdir()
    demo = Path(shutil.copy(next(program.parent.rglob("demo.edf")), folder / "in"))
    mne.io.read_raw_edf(demo, verbose="error").save(folder / "in/vendor_raw.fif", verbose="error")
    browser = folder / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > "$HOME/opened"\n')
    browser.chmod(0o755)
    environment = {"PATH": str(folder / "in"), "HOME": str(folder), "BROWSER": str(browser)}
    options = {"env": environment, "cwd": folder, "text": True}

    def run(*arguments):
        return subprocess.check_output([program, *arguments], **options)

    run("models", "--verify")
    lines = [json.loads(line) for line in run("score", "in", "--json", "--jobs", "2").splitlines()]
    assert [line["screen"]["status"] for line in lines] == ["clear", "clear"]
    run("watch", "in", "--out", "out", "--once", "--settle", "0")
    assert "data:image/png" in (folder / "out/demo.html").read_text("utf-8")

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([program], stdout=subprocess.PIPE, **options) as page:
        try:
            address = page.stdout.readline().strip()
            assert b"Interictal review" in direct.open(address).read()
            direct.open(
                urllib.request.Request(
                    f"{address}uploads/a?name=a.edf", demo.read_bytes(), method="PUT"
                )
            )
            direct.open(f"{address}uploads/a", b"")
            assert json.load(direct.open(f"{address}recordings/0/download/json"))["overall"]
            time.sleep(1)
            assert (folder / "opened").read_text().strip() == address
        finally:
            page.terminate()
    assert page.returncode == 0
    print("The app works without Python.")


with tempfile.TemporaryDirectory() as temporary:
    check(Path(temporary))
