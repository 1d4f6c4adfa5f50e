import os

import pytest

from interictal import InterictalError, atomic


@pytest.fixture
def full_disk(monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)


def test_a_failed_write_keeps_the_old_file(tmp_path, full_disk):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InterictalError, match="No space left"):
        atomic.write_file(tmp_path / "a", b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failed_export_keeps_the_old_folder(tmp_path, full_disk):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "x").write_text("old")
    with (
        pytest.raises(InterictalError, match="No space"),
        atomic.replacing_folder(tmp_path / "a") as new,
    ):
        atomic.write_synced(new / "x", b"new")
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
    assert (tmp_path / "a" / "x").read_text() == "old"
