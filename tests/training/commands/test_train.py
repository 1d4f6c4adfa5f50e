import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import onnx
import pytest

import interictal
from interictal import InterictalError
from interictal.bundle.shipped import shipped
from interictal_training.commands.background import train
from interictal_training.config import read_config
from interictal_training.export.bundle import check_destination
from interictal_training.graphs import building, cdf
from interictal_training.simulation.eeg import simulate


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def controls(cohort, table, indices):
    rows = "".join(f"{cohort / f'person{i}.edf'},person{i},control\n" for i in indices)
    table.write_text("recording,subject,group\n" + rows)
    return table


def train_with(tmp_path, table, toml="", out="out"):
    (tmp_path / "config.toml").write_text(toml)
    train(read_config("alpha-normality", tmp_path / "config.toml"), table, tmp_path / out)
    return interictal.load_model(tmp_path / out)


@pytest.fixture(scope="module")
def bundle(cli, cohort, tmp_path_factory):
    out = tmp_path_factory.mktemp("bundle") / "mine"
    done = cli(
        "train",
        "alpha-normality",
        cohort / "cohort.tsv",
        "--out",
        out,
        "--config",
        cohort / "quick.toml",
    )
    assert done.code == 0, done.err
    return out


def test_a_trained_bundle_scores_its_patients_low(cli, bundle, cohort):
    done = cli(
        "score", cohort / "person1.edf", cohort / "person10.edf", "--model", bundle, "--json"
    )
    control, patient = (line["results"][0] for line in done.objects)
    assert (patient["model"], patient["percentile"]) == ("mine", 0)
    assert control["score"] > 3 * patient["score"]
    assert "| all | 1.00 |" in (bundle / "README.md").read_text()


def test_export_is_repeatable(bundle, cohort, tmp_path):
    for _ in range(2):  # the second export replaces the first
        train(read_config("alpha-normality", cohort / "quick.toml"), cohort, tmp_path / "again")
    assert contents(tmp_path / "again") == contents(bundle)
    assert [path.name for path in tmp_path.iterdir()] == ["again"]


def test_a_bundle_has_no_names_or_paths_and_only_standard_operators(bundle, cohort):
    for name, content in contents(bundle).items():
        assert b"person1" not in content
        assert str(cohort.parent).encode() not in content
        if name.suffix == ".onnx":
            graph = onnx.load_from_string(content)
            (opset,) = graph.opset_import
            assert (graph.ir_version, opset.domain) == (8, "")
            assert opset.version <= 17


def test_reference_people_are_scored_without_their_own_windows(cohort, tmp_path):
    train_with(tmp_path, controls(cohort, tmp_path / "all.csv", range(4)), out="all")
    left_out = []
    for index in range(4):
        others = train_with(tmp_path, controls(cohort, tmp_path / "c.csv", {0, 1, 2, 3} - {index}))
        left_out.append(others.score(interictal.read(cohort / f"person{index}.edf")).score)
    reference = np.load(tmp_path / "all" / "tables" / "reference.npy")[:, 0]
    np.testing.assert_allclose(reference, sorted(left_out), atol=1e-5)


@pytest.mark.quick
def test_montage_rate_and_bands_are_settings(cohort, tmp_path):
    toml = """
        [signal]
        channels = ["o1", "T5", "Cz"]
        reference = ["F3", "F4", "Cz"]
        sfreq = 100
        window_s = 4
        band_hz = [2, 30]
        [method]
        bands_hz = {theta = [4, 8]}
        total_hz = [2, 30]
        variants = {back = {channels = ["O1"]}}
        variant = "back"
    """
    model = train_with(tmp_path, controls(cohort, tmp_path / "c.csv", range(4)), toml)
    details = model.score(interictal.read(cohort / "person5.edf")).details
    assert (list(details["channels"]), details["windows_used"]) == (["O1", "P7", "Cz"], 10)
    assert details["variants"]["back"]["score"] == details["channels"]["O1"]["score"]
    assert list(details["channels"]["O1"]["fractions"]) == ["theta"]


def test_a_bundle_trained_with_ica_is_scored_with_it(data, tmp_path):
    rows = "".join(f"{data / 'healthy-1020' / f'mat0{i}.edf'},{i},control\n" for i in range(3))
    (tmp_path / "c.csv").write_text("recording,subject,group\n" + rows)
    model = train_with(tmp_path, tmp_path / "c.csv", '[cleaning]\nica = "eye-heart"')
    assert (
        model.score(interictal.read(data / "healthy-1020" / "mat04.edf")).details["ica"][
            "components"
        ]
        > 8
    )


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("[signal]\nchanels = []", "signal has no setting 'chanels'"),
        ("[filter]", "no section 'filter'"),
        ("[signal]\nsfreq = '128'", "signal.sfreq must be a whole number"),
        ("[signal]\nband_hz = [1, 70]", "below 64 Hz"),
        ("[signal]\nchannels = ['O1-X9']", "'O1-X9' is not an electrode"),
        ("[signal]\nchannels = ['O1']", "must be pairs"),
        ("[method]\nvariant = 'best'", "must be all, frontotemporal or"),
        ("[method]\nbands_hz = {gamma = [30, 60]}", "gamma must rise within"),
        ("[cleaning]\nica = true", "must be off, non-brain or eye-heart"),
        ("[signal", "config.toml"),
    ],
)
@pytest.mark.quick
def test_a_wrong_setting_is_named(tmp_path, cohort, toml, cause):
    with pytest.raises(InterictalError, match=cause):
        train_with(tmp_path, cohort, toml)


def test_an_unreadable_recording_is_listed_and_skipped(cli, cohort, tmp_path):
    table = controls(cohort, tmp_path / "c.csv", [0, 1, 2, 99])
    done = cli("train", "alpha-normality", table, "--out", tmp_path / "out")
    assert done.code == 0
    assert "person99.edf: skipped: no such file" in done.err


def test_too_few_healthy_people(cohort, tmp_path):
    with pytest.raises(InterictalError, match="too few healthy people: 2"):
        train_with(tmp_path, controls(cohort, tmp_path / "c.csv", [0, 1]))
    with pytest.raises(InterictalError, match=r"that of 2; 1 skipped, such as .*no such file"):
        train_with(tmp_path, controls(cohort, tmp_path / "c.csv", [0, 1, 99]))


def test_a_folder_of_other_files_is_never_replaced(cohort, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "README.md").write_text("my thesis")
    with pytest.raises(InterictalError, match="no part of a bundle"):
        train_with(tmp_path, cohort)
    assert (tmp_path / "out" / "README.md").read_text() == "my thesis"


def test_export_fails_if_the_graph_disagrees_with_the_fit(cohort, tmp_path, monkeypatch):
    real = cdf.look_up
    monkeypatch.setattr(cdf, "look_up", lambda *a: building.op.mul(real(*a), building.floats(0.99)))
    with pytest.raises(InterictalError, match="disagrees"):
        train_with(tmp_path, controls(cohort, tmp_path / "c.csv", range(3)))
    assert not (tmp_path / "out").exists()


def test_a_recording_with_interference_enters_no_reference(cohort, tmp_path):
    eeg = simulate(50, 40)
    line = np.sin(2 * np.pi * 5.2 * np.arange(eeg.uv.shape[1]) / eeg.sfreq)
    eeg.uv[:] += np.random.default_rng(0).normal(0, 15, (19, 1)) * line
    (tmp_path / "line.edf").write_bytes(eeg.edf())
    rows = [f"{cohort}/person{number}.edf\t{number}\tcontrol\n" for number in range(4)]
    table = "recording\tsubject\tgroup\n" + "".join(rows) + "line.edf\tx\tcontrol\nTotal\t5\n"
    (tmp_path / "cohort.tsv").write_text(table)
    config = read_config("alpha-normality", None)
    manifest, measured = train(config, tmp_path / "cohort.tsv", tmp_path / "out")
    assert manifest.provenance.people == 4
    assert "line.edf has narrow interference at 5.2 Hz" in " ".join(measured.warnings)


def test_what_a_file_manager_leaves_does_not_block_replacing_a_bundle(tmp_path):
    shutil.copytree(shipped()["alpha-normality-1020"], tmp_path / "m")
    (tmp_path / "m/tables/.DS_Store").write_bytes(b"")
    check_destination(tmp_path / "m")
    (tmp_path / "m/notes.txt").write_text("mine")
    with pytest.raises(InterictalError, match=r"notes\.txt"):
        check_destination(tmp_path / "m")


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
def test_sigterm_ends_the_workers(cohort, tmp_path):
    command = [
        sys.executable,
        "-m",
        "interictal",
        "train",
        "combined",
        cohort,
        "--out",
        tmp_path / "m",
    ]
    with subprocess.Popen(
        [*command, "--jobs", "2", "--no-cache"], stderr=subprocess.PIPE
    ) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while len(children.read_text().split()) < 3:
            assert process.poll() is None
            time.sleep(0.05)
        process.terminate()
        process.communicate(timeout=60)  # which ends only when no worker holds the pipe
    assert (process.returncode, (tmp_path / "m").exists()) == (143, False)
