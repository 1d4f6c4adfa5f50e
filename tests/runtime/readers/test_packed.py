"""Gzipped and zipped recordings."""

import gc
import gzip
import tempfile
import zipfile

import pytest

import interictal
from interictal import InterictalError

pytestmark = pytest.mark.quick


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", ["a.edf.gz", "a.zip"])
def test_a_packed_file_gives_the_clean_result_and_leaves_nothing(
    eeg, model, clean, tmp_path, scratch, name
):
    (tmp_path / "a.edf.gz").write_bytes(gzip.compress(eeg.edf(), 1))
    zipped(tmp_path / "a.zip", {"visit/a.EDF": eeg.edf(), "notes.txt": "", "__MACOSX/._a.edf": ""})
    recording = interictal.read(tmp_path / name).changed()
    assert model.score(recording).score == pytest.approx(clean.score, abs=1e-3)
    del recording
    gc.collect()
    assert list(scratch.iterdir()) == []


def test_bids_tables_are_found_beside_a_gzipped_file_and_inside_an_archive(eeg, tmp_path):
    table = "onset\tduration\ttrial_type\n3\t4\tphotic\n"
    (tmp_path / "sub-1_events.tsv").write_text(table)
    (tmp_path / "sub-1_eeg.edf.gz").write_bytes(gzip.compress(eeg.edf(), 1))
    zipped(tmp_path / "a.zip", {"sub-1_eeg.edf": eeg.edf(), "sub-1_events.tsv": table})
    for name in ("sub-1_eeg.edf.gz", "a.zip"):
        assert interictal.read(tmp_path / name).marked.excluded == [(3, 7)]


def test_each_recording_of_an_archive_is_scored(cli, eeg, tmp_path):
    archive = zipped(tmp_path / "a.zip", {"1.edf": eeg.edf(), "b/2.edf": eeg.edf()})
    with pytest.raises(InterictalError, match="holds 2 recordings; name one"):
        interictal.read(archive)
    done = cli("score", archive, "--json", "--model", "alpha-normality-1020")
    names = [str(archive / "1.edf"), str(archive / "b" / "2.edf")]
    assert (done.code, [line["recording"] for line in done.objects]) == (0, names)


def test_a_name_in_an_archive_cannot_lead_out_of_the_folder(eeg, tmp_path, scratch):
    recording = interictal.read(zipped(tmp_path / "a.zip", {"../../out.edf": eeg.edf()}))
    assert recording.duration_s == 60
    assert [path.parent.parent for path in tmp_path.rglob("out.edf")] == [scratch]


def test_what_unpacks_beyond_the_limit_is_refused(tmp_path, scratch):
    (tmp_path / "a.edf.gz").write_bytes(gzip.compress(bytes(1 << 20)) * 80)
    with pytest.raises(InterictalError, match="unpacks to more than the limit of 64 MB"):
        interictal.read(tmp_path / "a.edf.gz")
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("name", ["a.edf.gz", "a.zip"])
def test_a_cut_file_is_called_damaged(eeg, tmp_path, name):
    (tmp_path / "a.edf.gz").write_bytes(gzip.compress(eeg.edf(), 1))
    zipped(tmp_path / "a.zip", {"a.edf": eeg.edf()})
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:9000])
    with pytest.raises(InterictalError, match="data are damaged"):
        interictal.read(tmp_path / name)


@pytest.mark.parametrize("method", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2])
def test_damage_is_refused_however_the_archive_was_packed(tmp_path, method):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", method) as archive:
        archive.writestr("a.edf", bytes(range(256)) * 9)
    content = bytearray((tmp_path / "a.zip").read_bytes())
    content[50:60] = b"\xff" * 10
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(InterictalError, match=r"damaged|Invalid data"):
        interictal.read(tmp_path / "a.zip")
