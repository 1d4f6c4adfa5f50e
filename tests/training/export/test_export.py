"""Writing a bundle's folder."""

import shutil
from dataclasses import replace

import pytest

from interictal.bundle.manifest import read_manifest
from interictal.bundle.shipped import shipped
from interictal.errors import InterictalError
from interictal.methods import ALL_METHODS
from interictal_training.export.bundle import check_destination
from interictal_training.export.card import model_card
from interictal_training.methods import TRAINERS

pytestmark = pytest.mark.quick


def test_only_an_empty_folder_or_a_bundle_may_be_replaced(tmp_path):
    folder = shutil.copytree(shipped()["alpha-normality-1020"], tmp_path / "bundle")
    check_destination(tmp_path / "absent")
    check_destination(folder)
    (folder / "tables" / "notes.txt").write_text("mine")
    with pytest.raises(InterictalError, match=r"notes\.txt, which is no part of a bundle"):
        check_destination(folder)


def test_a_users_words_stay_text_in_the_model_card():
    manifest = read_manifest(shipped()["alpha-normality-1020"], ALL_METHODS)
    provenance = replace(manifest.provenance, credit="<script>x</script>")
    card = model_card(replace(manifest, provenance=provenance), TRAINERS[manifest.method])
    assert "&lt;script&gt;x" in card
    assert "<script>" not in card
