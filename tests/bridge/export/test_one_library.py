"""Several models in one library: at every usual rate, shared, and under QEMU as the manual says."""

import ctypes
import re
from pathlib import Path

import numpy as np
import pytest

import interictal
from firmware import Firmware, as_counts, run
from interictal import Recording
from interictal.recording.electrodes import TEN_TWENTY
from interictal_bridge.export.folder import export
from needs import program

MODELS = ["alpha-normality-1020", "coherence-seizure-1020", "screen-1020", "spectral-entropy-1020"]
RATES = [128, 200, 250, 256, 400, 500, 512, 1000, 1024, 2000, 2048, 4000, 4096]
MANUAL = Path(__file__).parents[3] / "docs/firmware.md"


class Finding(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_uint64) for name in ("onset_ms", "now_ms")),
        *((name, ctypes.c_uint32) for name in ("duration_ms", "id", "per_mille", "count")),
        *((name, ctypes.c_int) for name in ("change", "kind", "side")),
    ]


SINK = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Finding))


@pytest.mark.parametrize("sfreq", RATES)
def test_every_self_test_passes_at_each_usual_rate(tmp_path, sfreq):
    built = Firmware.of(tmp_path, " ".join(MODELS[:3]), sfreq, flags=["-Og"])
    assert "passed" in built.run()


def test_two_models_of_one_kind_are_refused(cli, tmp_path):
    done = cli("export-c", "alpha-normality-1020", "alpha-normality-epoc", "--out", tmp_path / "c")
    assert (done.code, "choose between" in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_shared_library_gives_all_three_answers_through_ctypes(cli, tmp_path, evolving, ictal):
    options = ["--out", tmp_path / "c", "--sfreq", 128, "--channels", ",".join(TEN_TWENTY)]
    assert "spectral-entropy-1020: the front end only" in cli("export-c", *MODELS, *options).out
    run(program("cmake"), "-S", tmp_path / "c", "-B", tmp_path / "b", "-DBUILD_SHARED_LIBS=ON")
    run("cmake", "--build", tmp_path / "b")
    library = ctypes.CDLL(str(tmp_path / "b/libinterictal.so"))
    library.ii_model_bytes.restype, library.ii_model_input_label.restype = (
        ctypes.c_size_t,
        ctypes.c_char_p,
    )
    for name in ("model_self_test", "alpha_score"):
        getattr(library, f"ii_{name}").restype = ctypes.c_bool
    labels = [library.ii_model_input_label(n) for n in range(library.ii_model_input_count())]
    assert (labels, library.ii_model_rate_millihertz()) == ([*map(str.encode, TEN_TWENTY)], 128_000)

    size, kept = ctypes.c_size_t(library.ii_model_bytes()), []

    def opened(name, *more, size=size):
        kept.append(ctypes.create_string_buffer(size.value))
        function = getattr(library, f"ii_{name}_open")
        function.restype = ctypes.c_void_p
        return ctypes.c_void_p(function(kept[-1], size, *more))

    findings, alarms = [], []
    on_finding = SINK(lambda _, f: findings.append(Finding.from_buffer_copy(f.contents)))
    on_alarm = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(lambda *x: alarms.append(x))
    assert opened("screen", on_finding, None, size=ctypes.c_size_t(1000)).value is None
    assert library.ii_model_self_test(ctypes.create_string_buffer(size.value), size)
    alpha, screen = opened("alpha"), opened("screen", on_finding, None)
    detector = opened("detector", 1, on_alarm, None)

    uv = evolving.uv[:, 150 * 128 :]
    for number, counts in enumerate(np.ascontiguousarray(as_counts(uv))):
        if number == 20 * 128:
            assert library.ii_screen_status(screen) == 1
            library.ii_screen_break(screen, 1000 * 128)
            assert library.ii_screen_status(screen) == 0
        for push, state in (("alpha", alpha), ("detector", detector), ("screen", screen)):
            getattr(library, f"ii_{push}_push")(state, counts.ctypes.data_as(ctypes.c_void_p))
    library.ii_screen_finish(screen)
    library.ii_alpha_break(alpha)

    recording, result = Recording.from_array(uv, 128, TEN_TWENTY), (ctypes.c_uint32 * 6)()
    assert library.ii_alpha_score(alpha, result) and alarms
    score = interictal.load_model(MODELS[0]).score(recording, "all").score
    assert result[0] / 65536 == pytest.approx(score, abs=1e-3)
    seizure = interictal.load_model("screen-1020").screen(recording).findings[0]
    assert findings[-1].onset_ms == pytest.approx(1000 * (1000 + seizure.onset_s), abs=500)
    assert (findings[-1].kind, findings[-1].side, library.ii_screen_seconds_judged(screen)) == (
        0,
        0,
        90,
    )


def test_the_manuals_lines_run_the_self_test_under_qemu(tmp_path):
    program("arm-none-eabi-gcc"), program("qemu-system-arm")
    export(["screen-1020"], tmp_path / "firmware", 250, None)
    (lines,) = re.findall(r"^```sh\n(arm-none-eabi-gcc.*?)^```", MANUAL.read_text(), re.M | re.S)
    assert "self-test passed" in run("sh", "-ec", lines, cwd=tmp_path, timeout=120, input="")
