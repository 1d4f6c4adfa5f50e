"""The library on an emulated Cortex-M4, and the Python runtime on an emulated Cortex-A72."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

import interictal
from firmware import CORTEX_M4, STRICT, figures, run, sizes
from interictal.bundle.shipped import shipped
from interictal.recording.electrodes import EPOC
from interictal_training.simulation.eeg import simulate
from needs import missing, program

ROOT = Path(__file__).parents[3]


@pytest.mark.xdist_group("firmware")
def test_a_cortex_m4_gives_the_hosts_bits_within_budget(firmware, data):
    recording = interictal.read(data / "healthy-1020/mum01-closed.edf")
    rows = [recording.wiring.electrodes.index(name) for name in firmware.exported.inputs]
    uv = resample_poly(recording.read_uv(rows, 0, 60 * 128), 125, 64, axis=1, padtype="line")
    on_host = firmware.run("score", "in", uv=uv)
    on_board, cost = firmware.on_cortex_m4("score", "in").split("cost\n")
    assert on_board == on_host
    assert figures(on_host)["windows_used"] == 6
    filtered = firmware.output("filter", uv)
    firmware.on_cortex_m4("filter", "in", "from_board")
    assert (firmware.folder / "from_board").read_bytes() == filtered
    assert "passed" in firmware.on_cortex_m4()

    # Instructions are counted, not timed. The image includes the example and its stdio.
    cost, (flash, ram) = figures(cost), sizes(firmware.folder / "image")
    print(cost, flash, ram)
    assert cost["two_million"] == pytest.approx(2e6, rel=1e-3)
    assert cost["thousand_instructions"] / 60 < 16_000
    assert ram + cost["stack_bytes"] < 96 * 1024
    assert flash < 128 * 1024
    assert ram + cost["stack_bytes"] == pytest.approx(firmware.exported.ram_bytes, rel=0.05)


@pytest.mark.xdist_group("firmware")
def test_the_library_has_no_heap_floats_globals_or_dependency(firmware, tmp_path):
    compiler, linked = program("arm-none-eabi-gcc"), tmp_path / "library.o"
    run(compiler, *STRICT, *CORTEX_M4, "-nostdlib", "-r", *firmware.library, "-o", linked)
    flash, ram = sizes(linked)
    print(flash)
    assert ram == 0
    assert 0.95 < flash / firmware.exported.flash_bytes <= 1
    called = set(run("arm-none-eabi-nm", "--undefined-only", "-j", linked).split())
    assert called <= {"__aeabi_ldivmod", "__aeabi_uldivmod", "memset", "memcpy"}  # GCC's own


SCRIPT = """
import hashlib, json, platform, sys
import numpy as np
import interictal
from interictal.bundle.shipped import shipped

found = {"machine": platform.machine()}
recordings = [interictal.read(path) for path in sys.argv[1:]]
for name in shipped():
    model = interictal.load_model(name)  # runs its self-test
    recording = next(r for r in recordings if {*model.electrodes} <= {*r.electrodes})
    labels, sfreq = [c.label for c in recording.channels], recording.channels[0].sfreq
    uv = recording.read_uv(range(len(labels)), 0, int(62 * sfreq))
    recording = interictal.Recording.from_array(uv, sfreq, labels)
    preprocessing, channels = model._bundle.preprocessing, recording.channels
    cutter = preprocessing.cutter(preprocessing.montage(recording.wiring, channels), channels)
    bits = cutter.front_end.read(recording.read_uv, recording.runs[0], 0, 2000).astype("<i4")
    found[name] = [hashlib.sha256(bits.tobytes()).hexdigest(), []]
    if model.method not in ("coherence-seizure", "screen"):
        result = model.score(recording, "all")
        assert result.status == "ok", result.reason
        variants = result.details["variants"].values()
        found[name][1] = [variant["score"] for variant in variants]
print(json.dumps(found))
"""


def test_the_runtime_on_aarch64_agrees_with_this_machine(data, tmp_path):
    root = ROOT / ".aarch64"
    if not (root / "constraints.txt").exists():
        missing("there is no ARM Python; .ci/aarch64 unpacks one")
    (tmp_path / "epoc.edf").write_bytes(simulate(1, 62, 128, EPOC).edf())
    arguments = ["-c", SCRIPT, data / "healthy-1020/mat00.edf", tmp_path / "epoc.edf"]
    folders = [root / "site", ROOT / "runtime", ROOT / "exported_models"]
    theirs = run(
        *(program("qemu-aarch64"), "-cpu", "cortex-a72", "-L", root, root / "usr/bin/python3.11"),
        *arguments,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))},
    )
    theirs, ours = json.loads(theirs), json.loads(run(sys.executable, *arguments))
    assert theirs["machine"] == "aarch64"
    for name in shipped():
        assert theirs[name][0] == ours[name][0], name
        there, here = (np.array(found[name][1], float) for found in (theirs, ours))
        np.testing.assert_allclose(there, here, rtol=0, atol=1e-4, err_msg=name)
        print(name, np.nanmax(abs(there - here), initial=0))
