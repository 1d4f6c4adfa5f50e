"""Every C example in the manual compiles against the export above it, and runs sanitized."""

import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from firmware import HERE, STRICT, Firmware, as_counts, figures
from interictal_training.simulation.eeg import simulate

DOCS = Path(__file__).parents[3] / "docs"
EXAMPLES = [
    (re.findall(r"^interictal export-c (.*)", text[: block.start()], re.M)[-1], block[1])
    for text in (page.read_text("utf-8") for page in sorted(DOCS.rglob("*.md")))
    for block in re.finditer(r"^```c\n(.*?)^```", text, re.M | re.S)
]


def as_frames(uv):
    steps = np.rint(uv.T * 24 * (2**23 - 1) / 4.5e6).astype(">i4").reshape(-1, 1).view(np.uint8)
    return np.hstack(
        [np.tile(np.uint8([0xC0, 0, 0]), (uv.shape[1], 1)), steps[:, 1:].reshape(-1, 24)]
    )


@pytest.mark.parametrize(("command", "code"), EXAMPLES, ids=[x[0].split()[0] for x in EXAMPLES])
def test_an_example_runs(tmp_path, evolving, command, code):
    name, *words = shlex.split(command)
    options = dict(zip(words[::2], words[1::2], strict=True))
    labels = options["--channels"].split(",") if "--channels" in options else None
    built = Firmware.of(tmp_path, name, float(options["--sfreq"]), labels)
    (tmp_path / "manual.c").write_text(code + (HERE / "manual_driver.c").read_text())
    built.compile("manual", tmp_path / "manual.c")
    if built.exported.has("screen"):
        rows = [evolving.electrodes.index(label) for label in built.exported.inputs]
        content = as_counts(evolving.uv[rows, 180 * 128 :].repeat(2, axis=1))
    else:
        eeg = simulate(0, 45, 250)
        at = dict(zip(eeg.electrodes, eeg.uv, strict=True))
        content = as_frames(np.array([at[x.split("-")[0]] - at[x.split("-")[1]] for x in labels]))
    (tmp_path / "in").write_bytes(content.tobytes())
    assert figures(built.run(name="manual"))["answers"] >= 2


@pytest.mark.xdist_group("firmware")
@pytest.mark.parametrize(
    ("body", "compiles"),
    [
        ("int32_t few[8] = {0}; ii_alpha_push(alpha, few);", False),
        ("II_MODEL_REQUIRE_INPUTS(8);", False),
        ("int32_t all[14] = {0}; ii_alpha_push(alpha, all);", True),
        ("ii_alpha_push(alpha, given); ii_alpha_push(alpha, given + 14);", True),
    ],
)
def test_too_few_counts_are_a_compile_error(firmware, body, compiles):
    code = f"void f(ii_alpha *alpha, int32_t given[28]) {{ (void)alpha; (void)given; {body} }}"
    command = [
        "gcc",
        *STRICT,
        "-fsyntax-only",
        "-include",
        firmware.folder / "c/interictal_model.h",
    ]
    done = subprocess.run([*command, "-xc", "-"], input=code, text=True, capture_output=True)
    assert (done.returncode == 0, "negative" in done.stderr) == (compiles, not compiles)
