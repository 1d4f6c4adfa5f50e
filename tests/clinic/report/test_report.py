import re
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from browser import chromium
from edf_files import CLOSED, edf_bytes, signals_of, tal
from interictal.output.wording import number
from needs import program

HOSTILE = "<img src=//x onerror=alert(1)>$\\frac$"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.pieces).split())
        self.pictures = [own["alt"] for tag, own in self.tags if tag == "img"]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.pieces.append(data)


def read(path):
    return Page(path.read_text("utf-8"))


@pytest.fixture(scope="module")
def scored(cli, eeg, tmp_path_factory):
    """A report on a file with hostile text, a patient's identity, and a window to reject."""
    folder, uv = tmp_path_factory.mktemp("report"), eeg.uv.copy()
    uv[:, 4400:4500] += np.linspace(-800, 800, len(uv))[:, None]
    marks = [CLOSED[0] + tal(1, None, HOSTILE) + tal(2, None, "Testname, born 2.5.1951")]
    patient = "ID-4711X F 02-MAY-1951 Testname_Sample"
    content = edf_bytes(signals_of(replace(eeg, uv=uv)), marks, patient=patient)
    (folder / "testname01.edf").write_bytes(content)
    done = cli("score", "testname01.edf", "--json", "--report", "out.html", cwd=folder)
    return folder / "out.html", done.objects[0]["results"]


def test_it_has_every_score_and_every_picture(scored):
    page = read(scored[0])
    for result in scored[1]:
        assert f"{result['model']} {result['score_name']}" in page.text
    assert f"{scored[1][0]['score']:.2f}" in page.text
    assert page.pictures.count("Sample traces") == 2
    assert {"Which EEG was used", "Spectra", "Scalp maps"} < {*page.pictures}
    assert len(set(re.findall(r"format 1; [0-9a-f]{64}", page.text))) == len(scored[1])
    assert scored[0].stat().st_size < 3e6


def test_the_patient_is_left_out(scored):
    text = read(scored[0]).text
    assert "[removed], born [removed]" in text
    assert not re.search("testname|1951|4711X", text, re.IGNORECASE)


@pytest.mark.xdist_group("browser")
def test_in_a_browser_text_stays_text_and_nothing_is_fetched(scored):
    page = Page(chromium(scored[0], "--dump-dom"))
    assert HOSTILE in page.text
    assert not {tag for tag, _ in page.tags} & {"script", "iframe", "object", "a"}
    addresses = [own[key] for _, own in page.tags for key in own.keys() & {"src", "href"}]
    assert len(addresses) > 5
    assert all(address.startswith("data:") for address in addresses)
    assert not re.search(r"url\(|@import", page.text)


@pytest.mark.xdist_group("browser")
def test_it_prints_on_a4_with_the_finding_first_and_the_caution_on_each_page(scored):
    pdf = scored[0].with_suffix(".pdf")
    chromium(scored[0], f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    assert "(A4)" in subprocess.check_output([program("pdfinfo"), pdf], text=True)
    text = subprocess.check_output([program("pdftotext"), pdf, "-"], text=True)
    pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
    assert 2 <= len(pages) <= 7
    assert all("not a diagnosis" in page for page in pages)
    assert all(words in pages[0] for words in ("Draft", "trained on", "healthy people"))
    order = "Recording conditions.*Background.*sleep.*Interictal findings.*Episodes.*Artefacts"
    assert re.search(f"{order}.*Measures.*Impression \\(The reader has not", pages[0])
    assert not re.search(r"-1020|-core|Guinea|--|window|\(s\)", pages[0])
    assert "EEG that the measures used" in pages[1]


@pytest.mark.quick
def test_refused_files_get_their_reasons_and_their_traces(cli, eeg, tmp_path):
    signals = signals_of(replace(eeg, uv=eeg.uv[:2], electrodes=("<b>$x^$", "Cz")))
    (tmp_path / "a&b.edf").write_bytes(edf_bytes(signals))
    (tmp_path / "empty.edf").write_bytes(b"")
    assert cli("score", ".", "--report", "out.html", cwd=tmp_path).code == 1
    page = read(tmp_path / "out.html")
    assert (page.text.count("No result"), page.text.count("says nothing about the person")) == (
        1,
        2,
    )
    assert all(words in page.text for words in ("a&b.edf", "this recording lacks", "is empty"))
    assert page.pictures == ["Signal quality", "Sample traces"]


def test_a_probability_comes_with_its_reasons(cli, data, tmp_path):
    path = sorted((data / "guinea-bissau").glob("*.edf"))[3]
    options = ("--model", "combined-core", "--json", "--report", tmp_path / "out.html")
    (result,) = cli("score", path, *options).objects[0]["results"]
    page = read(tmp_path / "out.html")
    assert f"{number(result['score'])}, “{result['category']}”" in page.text
    assert "What drove the probability" in page.pictures


def test_each_alarm_gets_its_traces(cli, ictal, tmp_path):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    (found,) = cli("detect", "a.edf", "--json", "--report", "out.html", cwd=tmp_path).objects
    page, (event,) = read(tmp_path / "out.html"), found["events"]
    assert f"{event['duration_s']:g} s {event['side']} {event['confidence']:.2f}" in page.text
    assert "29 s (no baseline yet)" in page.text
    assert page.pictures == [
        "Probability over time",
        "Which EEG was judged",
        "Traces at each alarm",
    ]
