"""Text that is not UTF-8, and tables with a row of totals."""

import pytest

from interictal.text.code_pages import decode, guess_code_page
from interictal.text.table import read_table

pytestmark = pytest.mark.quick

NOTES = {
    "cp1252": "Müdigkeit, léger déficit",
    "cp1251": "Пациент спокоен, жалоб нет",
    "cp932": "患者は安静、頭痛あり",
    "gbk": "患者安静，没有头痛",
}


@pytest.mark.parametrize("code_page", NOTES)
def test_the_code_page_is_found_from_the_words(code_page):
    content = NOTES[code_page].encode(code_page)
    assert decode(content, guess_code_page([content])) == NOTES[code_page]


@pytest.mark.parametrize("code_page", NOTES)
def test_a_table_with_notes_in_any_code_page(tmp_path, code_page):
    text = f"recording;subject;notes\r\na.edf;1;{NOTES[code_page]}\r\nb.edf;2;\r\n"
    (tmp_path / "t.csv").write_bytes(text.encode(code_page))
    rows = read_table(tmp_path / "t.csv", ["recording"])
    assert [row.cells["notes"] for row in rows] == [NOTES[code_page], ""]


@pytest.mark.parametrize("last", ["Total,2,", ",TOTAL: 2,", "Итого,,2", "Summe,2,,", "n = 2,,"])
def test_a_row_of_totals_is_no_subject(tmp_path, last):
    text = f"recording,subject,group\ntotal.edf,total,a\nb.edf,2,b\n{last}\n"
    (tmp_path / "t.csv").write_text(text, "utf-8")
    rows = read_table(tmp_path / "t.csv", ["recording"])
    assert [row.cells["recording"] for row in rows] == ["total.edf", "b.edf"]
