"""Headless Chromium, for pages on disk and for the review page."""

import os
import subprocess
import tempfile
from contextlib import contextmanager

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


@contextmanager
def reading(address):
    """A tab of laptop size. It must raise no error, and ask for nothing outside its origin."""
    from playwright.sync_api import sync_playwright

    origin, asked, errors = "/".join(address.split("/")[:3]) + "/", [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=FLAGS[1:])
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.on("request", lambda request: asked.append(request.url.removeprefix("blob:")))
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Policy" in line.text and errors.append(line.text))
        page.goto(address)
        yield page
        browser.close()
    assert len(asked) > 5
    assert ([url for url in asked if not url.startswith(origin)], errors) == ([], [])
