"""What a test needs from the machine. Without it the test is skipped, but in CI it fails."""

import os
import shutil
import subprocess

import pytest


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed; .ci/run installs it")


def namespace(kind):
    """The start of a command that runs in a `net` or `mount` namespace of its own."""
    private = [program("unshare"), "--user", "--map-root-user", f"--{kind}"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        missing(f"this system allows no {kind} namespace")
    return private
