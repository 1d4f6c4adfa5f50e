import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import onnx
import pytest

from interictal import InterictalError, Recording, load_model
from interictal.bundle.manifest import dump_manifest, read_manifest, sha256
from interictal.bundle.shipped import shipped
from interictal.methods import ALL_METHODS

pytestmark = pytest.mark.quick

SOURCE = shipped()["alpha-normality-1020"]
FILES = sorted(path.relative_to(SOURCE).as_posix() for path in SOURCE.rglob("*") if path.is_file())


@pytest.fixture
def bundle(tmp_path):
    return shutil.copytree(SOURCE, tmp_path / "copy")


def reseal(bundle, **changes):
    """Make the hashes right again, as an exporter with a fault would."""
    manifest = replace(read_manifest(bundle, ALL_METHODS), **changes)
    files = {name: sha256((bundle / name).read_bytes()) for name in manifest.files}
    (bundle / "manifest.json").write_bytes(dump_manifest(replace(manifest, files=files)))


def test_a_copy_scores_the_same(bundle, eeg, clean):
    reseal(bundle)
    assert load_model(bundle).score(eeg.recording()) == clean


@pytest.mark.parametrize("name", FILES)
def test_a_flipped_bit_or_a_missing_file_is_refused_by_name(bundle, name):
    content = bytearray((bundle / name).read_bytes())
    content[len(content) // 2] ^= 1
    (bundle / name).write_bytes(content)
    with pytest.raises(InterictalError, match=f"copy is refused: {name} is damaged"):
        load_model(bundle)
    (bundle / name).unlink()
    with pytest.raises(InterictalError, match=f"{name} (is missing|cannot be read)"):
        load_model(bundle)


def test_a_newer_format_is_refused(bundle):
    values = json.loads((bundle / "manifest.json").read_text())
    (bundle / "manifest.json").write_text(json.dumps({**values, "format_version": 2}))
    with pytest.raises(InterictalError, match="format version is 2, newer"):
        load_model(bundle)


def test_an_unknown_method_is_refused(bundle):
    reseal(bundle, method="tea-leaves")
    with pytest.raises(InterictalError, match="no method 'tea-leaves'"):
        load_model(bundle)


def test_the_self_test_notices_a_wrong_table(bundle):
    np.save(bundle / "tables/cdf.npy", np.load(bundle / "tables/cdf.npy") + np.float32(0.01))
    reseal(bundle)
    with pytest.raises(InterictalError, match="self-test failed: the scores"):
        load_model(bundle)


def test_the_self_test_notices_one_wrong_step_in_the_front_end(bundle):
    front_end = read_manifest(bundle, ALL_METHODS).front_end
    taps = (front_end.filter[0] + 200, front_end.filter[1] - 100, *front_end.filter[2:])
    reseal(bundle, front_end=replace(front_end, filter=taps))
    with pytest.raises(InterictalError, match="self-test failed: the front end"):
        load_model(bundle)


def test_a_pickle_is_never_loaded(bundle):
    np.save(bundle / "tables/cdf.npy", np.array([{}]), allow_pickle=True)
    reseal(bundle)
    with pytest.raises(InterictalError, match="allow_pickle"):
        load_model(bundle)


def test_a_file_outside_the_folder_is_refused(bundle):
    (bundle.parent / "other.npy").write_bytes(b"x")
    reseal(bundle, files={**read_manifest(bundle, ALL_METHODS).files, "../other.npy": ""})
    with pytest.raises(InterictalError, match="outside"):
        load_model(bundle)


def test_a_link_out_of_the_folder_is_refused(bundle):
    (bundle / "head.onnx").unlink()
    (bundle / "head.onnx").symlink_to(SOURCE / "head.onnx")
    with pytest.raises(InterictalError, match="outside"):
        load_model(bundle)


def test_a_graph_whose_data_lie_in_another_file_is_refused(bundle, monkeypatch):
    monkeypatch.chdir(bundle)  # where onnxruntime would look for it
    graph = onnx.load("features.onnx")
    onnx.save(graph, "features.onnx", save_as_external_data=True, convert_attribute=True)
    reseal(bundle)
    with pytest.raises(InterictalError, match=r"features\.onnx points to data outside"):
        load_model(bundle)


def test_a_custom_operator_is_refused_by_name(cli, bundle):
    graph = onnx.load(bundle / "head.onnx")
    graph.graph.node[-1].domain, graph.graph.node[-1].op_type = "org.example", "Divination"
    graph.opset_import.add(domain="org.example", version=1)
    onnx.save(graph, bundle / "head.onnx")
    reseal(bundle)
    done = cli("score", "a.edf", "--model", bundle, "--json")
    assert (done.code, done.out, done.err.count("\n")) == (1, "", 1)
    assert "head.onnx cannot be loaded" in done.err
    assert "Divination" in done.err


def test_a_bundle_of_format_1_scores_as_it_did():
    """This bundle and its figures must never be made again: every later release must match them."""
    folder = Path(__file__).parents[2] / "models" / "format-1"
    described = json.loads((folder / "self_test/expected.json").read_text())
    uv = np.tile(np.load(folder / "self_test/input.npy"), 4)
    recording = Recording.from_array(uv, described["sfreq"], described["channels"])
    result = load_model(folder).score(recording, "all")
    assert read_manifest(folder, ALL_METHODS).provenance.people == 6
    assert (result.seconds_used, result.percentile) == (12, 33.3)
    assert result.score == pytest.approx(0.336412, abs=1e-4)


def test_a_graph_that_does_not_load_is_refused(bundle):
    (bundle / "head.onnx").write_bytes(b"not a graph")
    reseal(bundle)
    with pytest.raises(InterictalError, match=r"head\.onnx cannot be loaded"):
        load_model(bundle)


def test_graphs_run_on_one_thread_without_spinning(model):
    options = model._bundle.head._session.get_session_options()
    assert options.intra_op_num_threads == 1
    assert options.get_session_config_entry("session.intra_op.allow_spinning") == "0"
