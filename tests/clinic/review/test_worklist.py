"""What the server says when files and reviews change, without a browser."""

import time
from dataclasses import replace

import edfio
import numpy as np
import pytest

from edf_files import edf_bytes, signals_of, tal
from interictal.assessment.files import FileScorer
from interictal.errors import InterictalError
from interictal.readers import ReadOptions, review_file
from interictal.recording.review import Review, ReviewedSpan
from interictal_clinic.review.changes import Change
from interictal_clinic.review.descriptions import describe_recording
from interictal_clinic.review.downloads import ENDINGS, download
from interictal_clinic.review.worklist import Worklist
from interictal_clinic.review.worklist_rows import worklist_rows
from sleepers import SFREQ


@pytest.fixture
def listed(tmp_path):
    worklist = Worklist(ReadOptions())

    def add(name, content):
        (tmp_path / name).write_bytes(content)
        (entry,) = worklist.add([tmp_path / name], tmp_path)
        while entry.is_busy:
            time.sleep(0.02)
        return entry

    worklist.put = add
    yield worklist
    worklist.close()


def described(worklist, entry):
    return describe_recording(entry, *worklist.opened(entry))


def test_a_file_that_grows_keeps_its_findings_and_one_that_is_replaced_nothing(
    listed, evolving, eeg
):
    def first(seconds):
        part = replace(evolving, uv=evolving.uv[:, 180 * SFREQ :][:, : seconds * SFREQ])
        return edf_bytes(signals_of(part))

    entry = listed.put("a.edf", first(50))
    seen = review_file.Fingerprint(**described(listed, entry)["fingerprint"])
    entry.path.write_bytes(first(60))
    results = described(listed, entry)["results"]
    assert (set(results), results["findings"][0]["kind"]) == ({"headline", "findings"}, "seizure")
    assert "after 0:00:50" in results["headline"]
    assert worklist_rows([entry])[0]["summary"] == "The file has changed"
    recording, review = listed.opened(entry)
    assert Change(of=seen, is_read=True).applied_to(review, recording, dict).read_until_s == 60

    entry.path.write_bytes(eeg.edf())
    assert (described(listed, entry)["results"], described(listed, entry)["report"]) == (None, None)
    recording, review = listed.opened(entry)
    with pytest.raises(InterictalError, match="another recording"):
        Change(of=seen, is_read=True).applied_to(review, recording, dict)


def test_downloads_score_only_after_a_mark_and_never_name_the_patient(listed, eeg, monkeypatch):
    odd = replace(eeg, electrodes=(*eeg.electrodes[:-1], "ECG Testname"))
    marks = [tal(2, None, "JTestname_EEG1 alee"), tal(3, None, "sleep")]
    content = edf_bytes(signals_of(odd), marks, patient="X F X Testname_Lee_Ann")
    entry, calls = listed.put("JTestname_EEG1.edf", content), []
    score = FileScorer.answer_with_traces
    monkeypatch.setattr(FileScorer, "answer_with_traces", lambda *x: calls.append(1) or score(*x))
    for what in ENDINGS:
        name, content = download(listed, entry, what)
        assert (name.startswith("recording-1."), b"testname" in content.lower()) == (True, False)
    recording, _ = listed.opened(entry)
    assert [mark.text for mark in recording.annotations] == ["J[removed]_EEG1 [removed]", "sleep"]
    assert (calls, recording.channels[-1].label) == ([], "ECG [removed]")

    review_file.save(entry.path, recording, Review(spans=(ReviewedSpan("seizure", 20, 12),)))
    for _ in range(2):
        marks = edfio.read_edf(download(listed, entry, "marks")[1]).annotations
    assert ([mark.text for mark in marks], calls) == (["seizure (reader), side unclear"], [1])


def test_the_trends_cover_every_second_and_show_a_seizure_on_its_side(listed, evolving):
    trends = listed.put("a.edf", evolving.edf()).current.trends.to_dict()
    seizure, asymmetry = np.array(trends["seizure"]), np.array(trends["asymmetry"])
    assert (len(seizure), seizure[:195].max() < 0.5, seizure[210:225].min() > 0.5) == (
        240,
        True,
        True,
    )
    assert asymmetry[210:225].mean() > 3 * np.abs(asymmetry[:195].mean())
    assert (np.argmax(trends["left"][215]) + 1) / 2 == pytest.approx(5, abs=0.5)


def test_what_was_not_judged_and_what_is_unusual_come_before_what_looks_fine(listed, eeg):
    half_flat = replace(eeg, uv=eeg.uv * (np.arange(eeg.uv.shape[1]) < 5000))
    entries = [
        listed.put(f"{name}.edf", x.edf())
        for name, x in zip("abc", (eeg, eeg, half_flat), strict=True)
    ]
    results = entries[1].scored.results
    unusual = replace(results, overall=replace(results.overall, unusual=True))
    entries[1].scored = replace(entries[1].scored, results=unusual)
    assert [row["state"] for row in worklist_rows(entries)] == ["not judged", "unusual", "clear"]
