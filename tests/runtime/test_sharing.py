from dataclasses import replace

import pytest

import interictal
from interictal import measurement
from interictal.batch import Panel
from interictal.readers import ReadOptions, edf
from interictal.sharing import Shared
from interictal.usable.windows import Cutter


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
    rankings, decodings = calls(measurement, "rank_windows"), calls(edf._EdfSource, "_whole")
    together = Panel([]).score(str(path), ReadOptions(), None).results
    assert (len(together), len(rankings), len(decodings)) == (5, 4, 1)
    for result in together:
        assert interictal.load_model(result.model).score(interictal.read(path)) == result


def test_windows_and_features_are_shared_only_where_the_settings_agree(calls, model, eeg):
    first, recording, shared = model._scorer.extractor, eeg.recording(), Shared()
    measured = first.measure(recording, None, shared)
    cuts, runs = calls(Cutter, "_cut"), calls(first.graph, "run")
    assert replace(first).measure(recording, None, shared) is measured
    assert (cuts, runs) == ([], [])
    first.measure(recording, "all", shared)
    assert (bool(cuts), bool(runs)) == (False, True)
    strict = replace(first.settings, quality=replace(first.settings.quality, huge_uv=1.0))
    with pytest.raises(interictal.InterictalError, match="6 huge"):
        replace(first, settings=strict).measure(recording, None, shared)
