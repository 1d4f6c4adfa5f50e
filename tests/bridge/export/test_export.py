import shutil
from dataclasses import replace

import numpy as np
import pytest

import interictal
from firmware import Firmware, run
from interictal.bundle.manifest import dump_manifest, read_manifest
from interictal.bundle.shipped import shipped
from interictal.methods import ALL_METHODS
from interictal_bridge.export.folder import export
from interictal_training.simulation.eeg import Person, simulate
from needs import program


def altered(folder, settings, **changes):
    bundle = shutil.copytree(shipped()["alpha-normality-1020"], folder / "bundle")
    manifest = read_manifest(bundle, ALL_METHODS)
    manifest = replace(manifest, settings=manifest.settings.changed(settings), **changes)
    (bundle / "manifest.json").write_bytes(dump_manifest(manifest))
    return bundle


def test_the_folder_builds_with_cmake_and_a_changed_table_fails_its_self_test(cli, tmp_path):
    done = cli("export-c", "alpha-normality-1020", "--out", tmp_path / "c", "--sfreq", 500)
    assert done.code == 0
    assert all(text in done.out for text in ("whole score", "Flash", "RAM", "56 healthy", "500 Hz"))
    run(program("cmake"), "-S", tmp_path / "c", "-B", tmp_path / "build")
    tables = tmp_path / "c/interictal_model.c"
    sound = tables.read_text()
    for text, code in (
        (sound, 0),
        (sound.replace(".filter_shift = 2", ".filter_shift = 1"), 1),
        (sound.replace(".tapers = 5", ".tapers = 1"), 1),
    ):
        tables.write_text(text)
        run("cmake", "--build", tmp_path / "build")
        run(tmp_path / "build/example", codes=[code])


def test_other_methods_and_settings_get_the_front_end_and_say_so(cli, tmp_path):
    done = cli("export-c", "spectral-entropy-epoc", "--out", tmp_path / "c")
    assert "front end only: the C library does not compute" in done.out
    bundle = altered(tmp_path, {"quality": {"reject": ["mains"]}})
    assert "mains" in export([str(bundle)], tmp_path / "c", 250, None).models[0].left_out


def test_settings_reach_the_library_and_text_stays_text(tmp_path):
    name = 'x" */ ??/\n#error \\ %s é'
    settings = {"method": {"variant": "frontotemporal-high-alpha"}, "quality": {"huge_uv": 200}}
    bundle = altered(tmp_path, settings, name=name)
    labels = [*interictal.load_model(bundle).electrodes, '"*/\\']
    built = Firmware.of(tmp_path, bundle, 128, labels)
    assert built.run().startswith(f"{name}: the self-test passed")
    uv = simulate(1, 120, 128, [*labels[:-1], "Cz"], Person(alpha_uv=9)).uv
    uv[0, 5000:5300] += 250 * np.sin(np.arange(300) * np.pi / 25)
    result = interictal.load_model(bundle).score(
        interictal.Recording.from_array(uv, 128, labels), "all"
    )
    found = built.score(uv)
    assert 0 < found["windows_rejected"] == result.details["windows_rejected"]
    assert found["score"] == pytest.approx(result.score, abs=2e-4)


@pytest.mark.quick
def test_an_export_replaces_another_but_nobodys_work(cli, tmp_path):
    command = "export-c", "alpha-normality-epoc", "--out", tmp_path
    assert cli(*command).code == cli(*command, "--sfreq", 128).code == 0
    (tmp_path / "main.c").write_text("mine")
    done = cli(*command)
    assert (done.code, (tmp_path / "main.c").read_text()) == (1, "mine")
    assert "main.c" in done.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--sfreq", 50], "sampling rate of 100"),
        (["--sfreq", "nan"], "sfreq must be"),
        (["--sfreq", 250.0137], "resampler taps"),
        (["--channels", "O1,O2"], "needs F7"),
        (["--channels", "O1" * 9], "16 characters"),
    ],
)
def test_what_cannot_be_exported_is_named(cli, tmp_path, options, cause):
    done = cli("export-c", "alpha-normality-1020", "--out", tmp_path / "c", *options)
    assert done.code and cause in done.err
    assert not [*tmp_path.iterdir()]
