import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interictal import InterictalError
from interictal_training.cohort import read_cohort
from interictal_training.commands.preparation import recipe_for
from interictal_training.config import CohortConfig, read_config
from interictal_training.measuring.cohort import measure_cohort
from interictal_training.measuring.workers import Workers
from interictal_training.simulation.eeg import simulate

pytestmark = pytest.mark.quick

TABLE = "recording,subject,group,site\na.edf,s1,control,Köln\nb/c.edf,s2,epilepsy,n/a\n"
FORMS = {
    "commas": TABLE.encode(),
    "tabs": TABLE.replace(",", "\t").encode(),
    "semicolons": TABLE.replace(",", ";").encode("cp1252"),
    "BOM and CRLF": TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac lines": TABLE.replace("\n", "\r").encode(),
    "UTF-16": TABLE.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a BOM": TABLE.encode("utf-16-le"),
    "header case": TABLE.replace("recording,subject,group", "Recording, SUBJECT ,Group").encode(),
    "value case": TABLE.replace("control", "Control ").replace("epilepsy", "EPILEPSY").encode(),
    "title and blank rows": f"sep=,\nMy cohort,,,\n,,,\n{TABLE}\n,,,\n".encode(),
    "quotes": TABLE.replace("a.edf,s1", '"a.edf","s1"').encode(),
    "empty columns": TABLE.replace("\n", ",,\n").encode(),
    "backslashes": TABLE.replace("b/c", "b\\c").encode(),
}


def read(folder, content):
    (folder / "cohort.csv").write_bytes(content)
    return read_cohort(folder / "cohort.csv", CohortConfig())


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_excel_saves_them(tmp_path, form):
    found = [
        (e.path, e.subject, e.group, e.healthy, e.columns["site"])
        for e in read(tmp_path, FORMS[form])
    ]
    assert found == [
        (tmp_path / "a.edf", "s1", "control", True, "köln"),
        (tmp_path / "b" / "c.edf", "s2", "epilepsy", False, ""),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE.replace("subject", "person"), "no column named subject"),
        (TABLE.replace("site", "Group"), "'group' appears twice"),
        (TABLE.replace("s2", ""), "line 3 has no subject"),
        (TABLE.replace("s2", "S1"), "line 3: this subject is in two groups"),
        (TABLE.replace("Köln", "Köln,Bonn"), "line 2 has 5 cells"),
        (TABLE.replace("Köln", '"Köln'), "line 2 opens a quote"),
        (TABLE.splitlines()[0], "lists no recordings"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_wrong_table_is_named(tmp_path, text, cause):
    with pytest.raises(InterictalError, match=cause):
        read(tmp_path, text.encode())


def test_only_a_file_name_under_events_is_a_table_of_events(tmp_path):
    entries = read(tmp_path, b"recording,subject,group,events\na.edf,a,x,2.5\nb.edf,b,x,B.tsv")
    assert [entry.events for entry in entries] == [None, tmp_path / "B.tsv"]


def test_notes_in_a_cyrillic_code_page_are_read(tmp_path):
    entries = read(tmp_path, TABLE.replace("Köln", "Москва").encode("cp1251"))
    assert "москва" in entries[0].columns.values()


@settings(max_examples=300)
@given(
    st.sampled_from(list(FORMS.values())),
    st.integers(0, 90),
    st.binary(max_size=4),
    st.integers(0, 9),
)
def test_a_mutated_table_gives_entries_or_a_named_error(tmp_path_factory, content, at, new, cut):
    try:
        entries = read(tmp_path_factory.getbasetemp(), content[:at] + new + content[at + cut :])
    except InterictalError as error:
        assert "cohort.csv" in str(error)
    else:
        assert all(entry.subject for entry in entries)


def test_a_bids_folder(cohort, tmp_path):
    (tmp_path / "participants.tsv").write_text(
        "participant_id\tGroup\nsub-01\tHC\nsub-02\tEpilepsy\n"
    )
    names = ["sub-01/ses-a/eeg/sub-01_ses-a_task-rest", "sub-02/eeg/sub-02_task-rest"]
    for index, name in enumerate([*names, "derivatives/sub-01/eeg/sub-01_task-rest"]):
        (tmp_path / name).parent.mkdir(parents=True)
        shutil.copy(cohort / f"person{index}.edf", tmp_path / f"{name}_eeg.edf")
    (tmp_path / f"{names[0]}_events.tsv").write_text(
        "onset\tduration\ttrial_type\n0\t9\tBAD_move\n"
    )
    (tmp_path / f"{names[1]}_channels.tsv").write_text("name\tstatus\nO1\tbad\n")
    entries = read_cohort(tmp_path, CohortConfig())
    assert [(e.subject, e.healthy, e.columns["session"]) for e in entries] == [
        ("01", True, "a"),
        ("02", False, ""),
    ]
    first, second = measure_cohort(
        recipe_for(read_config("alpha-normality", None)), entries, Workers()
    ).recordings
    assert first.measurement.onsets_s.tolist() == [9, 19, 29]
    assert second.measurement.working.sum() == 7


@pytest.fixture
def twins(tmp_path):
    """One signal as it is, byte for byte, and cropped with another gain and reference."""
    eeg = simulate(0, 120)
    altered = replace(eeg, uv=-1.7 * (eeg.uv - eeg.uv.mean(axis=0))[:, 13 * 128 :])
    for name, one in zip("abcd", (eeg, eeg, altered, simulate(1, 120)), strict=True):
        (tmp_path / f"{name}.edf").write_bytes(one.edf(annotated=name != "c"))

    def measure(groups):
        rows = (f"{name}.edf,{name},{group}\n" for name, group in zip("abcd", groups, strict=True))
        entries = read(tmp_path, ("recording,subject,group\n" + "".join(rows)).encode())
        return measure_cohort(recipe_for(read_config("alpha-normality", None)), entries, Workers())

    return measure


def test_one_signal_under_several_names_is_one_subject(twins):
    measured_cohort = twins(["control"] * 4)
    assert [sample.entry.subject for sample in measured_cohort.recordings] == ["a", "a", "a", "d"]
    assert "same signal" in measured_cohort.warnings[0]


def test_one_signal_in_two_groups_is_an_error(twins):
    with pytest.raises(InterictalError, match="same signal, but in the groups"):
        twins(["control", "control", "epilepsy", "control"])
