from dataclasses import replace

import pytest

import interictal
from interictal.assessment.files import FileScorer
from interictal.assessment.model_set import ModelSet
from interictal.background.scoring import Scorer
from interictal.readers.edf import reader
from interictal.usable import sharing
from interictal.usable.sharing import SharedWork
from interictal.usable.windows import WindowCutter


@pytest.fixture
def calls(monkeypatch):
    def watch(owner, name):
        real, seen = getattr(owner, name), []
        monkeypatch.setattr(owner, name, lambda *given: seen.append(name) or real(*given))
        return seen

    return watch


def test_models_together_give_what_each_gives_alone_for_less_work(calls, ictal, tmp_path):
    path = tmp_path / "a.edf"
    path.write_bytes(ictal.edf(annotated=False))
    rankings, decodings = calls(sharing, "rank_windows"), calls(reader._EdfSource, "_whole")
    together = FileScorer(ModelSet([])).answer(str(path), interictal.read(path)).results
    assert (len(together), len(rankings), len(decodings)) == (6, 4, 1)
    for result in together:
        alone = interictal.load_model(result.model).score(interictal.read(path))
        assert alone.details["variants"] == result.details["variants"]


def test_features_are_shared_only_where_the_settings_agree(calls, model, eeg):
    bundle, recording, shared = model._bundle, eeg.recording(), SharedWork()
    measured = Scorer(bundle).score(recording, None, shared).measurement
    cuts, runs = calls(WindowCutter, "_cut"), calls(bundle.feature_graph, "run")
    assert Scorer(replace(bundle)).score(recording, None, shared).measurement is measured
    assert (cuts, runs) == ([], [])
    Scorer(bundle).score(recording, "all", shared)
    assert (bool(cuts), bool(runs)) == (True, True)
    quality = replace(bundle.settings.quality, huge_uv=1.0)
    strict = replace(bundle, preprocessing=replace(bundle.preprocessing, quality=quality))
    assert "6 huge" in Scorer(strict).score(recording, None, shared).result.reason
