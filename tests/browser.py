"""Headless Chromium, for pages on disk."""

import os
import subprocess
import tempfile

from needs import program

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


def chromium(page, *flags):
    """Open `page`, and give what the browser prints."""
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program("chromium"), *FLAGS, f"--user-data-dir={profile}", *flags]
        command += ["--no-sandbox"] * root
        done = subprocess.run([*command, page.as_uri()], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()
