"""XDF and Micromed files, and the formats that cannot be read."""

import numpy as np
import pytest

import interictal
from interictal import InterictalError
from vendor_files import trc_bytes, xdf_bytes

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(("name", "write"), [("a.xdf", xdf_bytes), ("a.TRC", trc_bytes)])
def test_samples_gaps_and_marks_are_as_written(eeg, model, tmp_path, name, write):
    (tmp_path / name).write_bytes(write(eeg))
    recording = interictal.read(tmp_path / name)
    assert recording.electrodes == eeg.electrodes
    np.testing.assert_allclose(recording.read_uv(range(19), 0, 12_000), eeg.uv, atol=0.05)
    assert recording.gaps == [(20, 2)]
    assert model.score(recording).details["spans_used"] == [{"onset_s": 22, "duration_s": 40}]


def test_a_micromed_note_loses_the_patients_identity(eeg, tmp_path):
    (tmp_path / "a.trc").write_bytes(trc_bytes(eeg))
    text = interictal.read(tmp_path / "a.trc").annotations[1].text
    assert text == "[removed], born [removed], coughs"


@pytest.mark.parametrize(("name", "write"), [("a.xdf", xdf_bytes), ("a.trc", trc_bytes)])
def test_a_cut_file_is_refused_in_one_line(cli, eeg, tmp_path, name, write):
    (tmp_path / name).write_bytes(write(eeg)[:700])
    done = cli("inspect", tmp_path / name)
    assert (done.code, done.out, len(done.err.splitlines())) == (1, "", 1)


@pytest.mark.parametrize(
    ("name", "maker"), [("a.e", "Nicolet"), ("a.erd", "XLTEK"), ("a.eeg", "XLTEK")]
)
def test_a_closed_format_is_named_with_the_way_out(tmp_path, name, maker):
    for other in {name, "a.erd"}:
        (tmp_path / other).write_bytes(bytes(range(256)))
    with pytest.raises(InterictalError, match=rf"{maker}.* Export .* EDF\+"):
        interictal.read(tmp_path / name)
