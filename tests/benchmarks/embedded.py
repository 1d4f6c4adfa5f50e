"""Turning a page of the review in a day's EEG, and the exports on 20 minutes."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import speed

import interictal
import web_example
from browser import reading
from reviewing import Served

MODELS = (
    "screen",
    "alpha-normality",
    "spectral-entropy",
    "network-dynamics",
    "tensor-factors",
    "combined",
)
RUN_GRAPH = """
import sys, edfio, numpy as np, onnxruntime
uv = np.array([signal.data.astype("f4") for signal in edfio.read_edf(sys.argv[2]).signals])
options = onnxruntime.SessionOptions()
options.intra_op_num_threads, options.log_severity_level = 1, 3
assert onnxruntime.InferenceSession(sys.argv[1], options).run(["status"], {"eeg_uv": uv}) == [0]
"""
TURN = """async (key) => {
  const time = document.getElementById("time"), start = performance.now();
  const drawn = new Promise((go) => new MutationObserver(go).observe(time, { childList: true }));
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await drawn;
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def page_turns(path):
    """While the recording is being scored, as it is when a reader has just opened it."""
    with Served(path) as served, reading(served.address) as page:
        page.wait_for_selector("#time:not(:empty)")
        time.sleep(2)
        keys = ["ArrowRight"] * 15 + ["End"] + ["ArrowLeft"] * 15
        turns_ms = [page.evaluate(TURN, key) for key in keys]
        peak = Path(f"/proc/{served.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
    median_ms, longest_ms = statistics.median(turns_ms), max(turns_ms)
    print(f"{path.name}: {median_ms:.0f} ms, at most {longest_ms:.0f}; {int(peak) / 1e3:.0f} MB")
    return median_ms


def graphs(folder):
    labels = "Fp1,Fp2,F3,F4,F7,F8,T7,T8,C3,C4,P7,P8,P3,P4,O1,O2,Fz,Cz,Pz"
    for method in MODELS:
        graph, name = folder / "model.onnx", f"{method}-1020"
        options = ["--sfreq", "256", "--channels", labels, "--out", graph]
        subprocess.run(
            [speed.COMMAND, "export-onnx", name, *options], check=True, capture_output=True
        )
        seconds, megabytes = speed.run(
            [sys.executable, "-c", RUN_GRAPH, graph, folder / "20min.edf"]
        )
        print(
            f"{name}: {seconds:.1f} s, {megabytes:.0f} MB; file {graph.stat().st_size / 1e6:.1f} MB"
        )


def example_page(folder):
    """Beside `monitor`, which does the same work in Python."""
    recording = interictal.read(folder / "20min.edf")
    uv = recording.read_uv(range(len(recording.channels)), 0, 1200 * 256)
    monitor = interictal.monitor(256, [channel.label for channel in recording.channels])
    start = time.perf_counter()
    for first in range(0, uv.shape[1], 256):
        monitor.push(uv[:, first : first + 256])
    peer_ms = (time.perf_counter() - start) / 1.2
    with web_example.opened(web_example.with_graphs(folder / "page", 256)) as page:
        print(f"the example page: {web_example.play(page, uv)['cost']}; monitor: {peer_ms:.1f} ms")


def main(folder):
    speed.write_recordings(folder)
    graphs(folder)
    example_page(folder)
    return int(max(page_turns(folder / name) for name in ("20min.edf", "24h.edf")) > 200)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
