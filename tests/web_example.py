"""The example page on onnxruntime-web, exported and served as the manual says."""

import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from browser import reading
from interictal.recording.electrodes import TEN_TWENTY
from interictal_training.export.whole import file
from needs import missing

EXAMPLES = Path(__file__).parents[1] / "examples/onnx"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


def with_graphs(folder, sfreq):
    if not (EXAMPLES / "node_modules").is_dir():
        missing("onnxruntime-web is not installed; .ci/run installs it")
    shutil.copytree(
        EXAMPLES, folder, ignore=shutil.ignore_patterns("node_modules"), dirs_exist_ok=True
    )
    (folder / "node_modules").symlink_to(EXAMPLES / "node_modules")
    for model, name in (("screen-1020", "screen"), ("combined-1020", "background")):
        file.export(model, folder / f"{name}.onnx", sfreq, TEN_TWENTY, all_inputs=True)
    return folder


@contextmanager
def opened(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            with reading(f"http://127.0.0.1:{server.server_port}/") as page:
                page.wait_for_selector("#simulated:enabled, #error:not(:empty)", timeout=120_000)
                yield page
        finally:
            server.shutdown()


def play(page, uv=None):
    """What the page shows after some ``(channels, samples)``, or after its own simulated EEG."""
    page.check("#fast")
    page.evaluate("document.getElementById('cost').textContent = ''")
    if uv is None:
        page.click("#simulated")
    else:
        content = uv.T.astype("<f4").tobytes()
        page.set_input_files("#file", {"name": "eeg", "mimeType": "", "buffer": content})
    page.wait_for_selector("#cost:not(:empty), #error:not(:empty)", timeout=600_000)
    names = ("error", "time", "findings", "state", "standing", "cost")
    return {name: page.inner_text(f"#{name}") for name in names}
