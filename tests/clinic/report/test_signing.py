"""A signed report shows every later change, and an edit never hides a new finding."""

from dataclasses import replace

import pytest

from interictal.recording.reader_report import Edit, ReaderReport, Signature
from interictal_clinic.report.draft import without_options
from interictal_clinic.report.signing import written

pytestmark = pytest.mark.quick

DRAFTS = {"Background": "Alpha.", "Episodes": "None."}
EDITED = ReaderReport({"Episodes": Edit("No event.", "None.")}, "Normal.")
SIGNED = replace(
    EDITED, signature=Signature("A reader", "2030-01-31", written(DRAFTS, EDITED).texts, DRAFTS)
)


def test_it_is_a_draft_until_it_is_signed():
    assert [written(DRAFTS, report).state for report in (EDITED, SIGNED)] == ["draft", "signed"]
    assert written(DRAFTS, ReaderReport()).texts["Impression"] == ""


@pytest.mark.parametrize(
    ("drafts", "report", "shown"),
    [
        (DRAFTS | {"Background": "Slow."}, SIGNED, "Slow.\n[As signed: Alpha.]"),
        (DRAFTS | {"Episodes": "A seizure."}, SIGNED, "has changed to: A seizure."),
        (DRAFTS, replace(SIGNED, impression="Abnormal."), "Abnormal.\n[As signed: Normal.]"),
        (DRAFTS, replace(SIGNED, edits={}), "None.\n[As signed: No event.]"),
    ],
)
def test_any_change_after_signing_shows(drafts, report, shown):
    text = written(drafts, report).as_text("a.edf", [])
    assert ("Changed after it was signed" in text, shown in text) == (True, True)


def test_a_reason_loses_its_model_and_its_options():
    reason = "screen-1020 needs O1 (see --channels), and more; --unit may help"
    assert without_options(reason) == "the screen needs O1, and more"
