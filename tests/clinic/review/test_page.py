"""The page in Chromium, as a reader uses it. `reading` checks every request that it makes."""

import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import interictal
from browser import reading
from interictal_training.methods.screen.learning.marks import marks_in
from reviewing import Served
from sleepers import spiky

pytestmark = pytest.mark.xdist_group("browser")
expect.set_options(timeout=60_000)

HOSTILE = "<img src=x onerror=alert(1)>"
INK_BY_ROW = """() => {
  const canvas = document.getElementById("traces");
  const { data } = canvas.getContext("2d").getImageData(300, 0, 300, canvas.height - 40);
  const rows = Array(canvas.height - 40).fill(0);
  for (let i = 0; i < data.length; i += 4) {
    rows[Math.floor(i / 1200)] += data[i] < 90 && data[i + 3] > 60;
  }
  return rows;
}"""


def downloaded(page, label):
    with page.expect_download(timeout=90_000) as coming:
        page.locator("#downloads").get_by_role("button", name=label).click()
    return coming.value.path().read_bytes()


def test_a_reader_checks_a_finding_marks_scores_again_and_downloads(cli, eeg, evolving, tmp_path):
    (tmp_path / "a-calm.edf").write_bytes(eeg.edf())
    (tmp_path / "b-wild.edf").write_bytes(evolving.edf())
    (tmp_path / "c-broken.edf").write_bytes(b"not an EDF")
    with Served(tmp_path) as served, reading(served.address) as page:
        expect(page.locator("#progress-label")).to_have_text("3 of 3 scored, 1 with findings")
        names = page.locator("#recordings .name")
        expect(names).to_have_text(["b-wild.edf", "c-broken.edf", "a-calm.edf"])
        names.nth(1).click()
        expect(page.locator("#empty")).to_contain_text("cannot be opened")
        names.first.click()
        expect(page.locator("#time")).to_contain_text("0:03:")

        # From here on, the keyboard is enough.
        for key, time in (
            ("Home", "0:00:00"),
            ("ArrowRight", "0:00:10"),
            ("Shift+ArrowLeft", "0:00:09"),
        ):
            page.keyboard.press(key)
            expect(page.locator("#time")).to_have_text(f"{time} of 0:04:00")
        page.keyboard.press("a")
        expect(page.locator("#spans")).to_contain_text("Artefact, 0:00:09, 10.0 s")
        page.keyboard.press("Escape")
        page.keyboard.press("n")
        expect(page.locator("#time")).to_contain_text("0:03:")
        page.keyboard.press("Home")
        expect(page.locator("#time")).to_contain_text("0:00:00")
        page.keyboard.press("x")  # the finding is off screen
        expect(page.locator("#message")).to_contain_text("No finding of the screen is chosen")
        page.keyboard.press("n")
        expect(page.locator("#time")).to_contain_text("0:03:")
        highlighted = page.locator("#traces").get_attribute("aria-label").split("Highlighted")[1]
        assert ("F7-T7" in highlighted, "F8-T8" in highlighted) == (True, False)
        page.keyboard.press("x")
        expect(page.locator("#findings li").first).to_contain_text("Dismissed")
        page.locator("#show-marking").press("Enter")
        page.get_by_label("O2", exact=True).press("Space")
        page.get_by_label("Age in years").fill("44")
        page.keyboard.press("Tab")
        expect(page.locator("#score-state")).to_have_text("Scores are out of date")
        page.keyboard.press("Enter")
        expect(page.locator("#warnings")).to_contain_text(
            "O2 as bad; 1 decision on findings; the age"
        )

        report = downloaded(page, "Report").decode()
        assert "Dismissed by the reader: Possible seizure" in report
        from_page = json.loads(downloaded(page, "JSON"))
        assert downloaded(page, "Marks").startswith(b"0 ")
        assert downloaded(page, "Review") == (tmp_path / "b-wild.edf.review.json").read_bytes()
    assert from_page == cli("score", "b-wild.edf", "--json", cwd=tmp_path).objects[0]
    assert from_page["screen"]["dismissed"][0]["kind"] == "seizure"
    assert (tmp_path / "b-wild.edf").read_bytes() == evolving.edf()


def test_a_dropped_file_is_drawn_negative_up_and_to_scale_and_its_text_stays_text(eeg):
    uv = np.zeros((1, eeg.uv.shape[1]))
    uv[0, 200 : 9 * 200] = -200
    odd = replace(eeg, uv=uv, electrodes=("<b>x</b>",), annotations=((0.0, 0.0, HOSTILE),))
    drop = """([name, content]) => {
      const dataTransfer = new DataTransfer();
      const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
      dataTransfer.items.add(new File([bytes], name));
      document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    with Served() as served, reading(served.address) as page:
        expect(page.locator("#progress-label")).to_have_text("Nothing is open yet")
        page.evaluate(drop, [f"{HOSTILE}.edf", base64.b64encode(odd.edf()).decode()])
        expect(page.locator("#recordings")).to_contain_text("Not judged")
        expect(page.locator("#title")).to_have_text(f"{HOSTILE}.edf")
        expect(page.locator("#saved")).to_contain_text("temporary copy")
        expect(page.locator("#time")).to_contain_text("0:00:00")
        assert "<b>x</b>" in page.locator("#traces").get_attribute("aria-label")
        assert page.locator("img, b").count() == 1  # the logo

        def level_at(gain):
            page.locator("#gain").select_option(gain)
            return 50 + np.argmax(page.evaluate(INK_BY_ROW)[50:])

        with page.expect_response(lambda response: "traces" in response.url) as coming:
            page.locator("#high-pass").select_option("0")
        level_uv = coming.value.json()["rows"][0]["uv"][1000]
        page.wait_for_timeout(300)
        expected_px = level_uv * (1 / 2 - 1 / 10) * 96 / 25.4
        assert (level_at("2") - level_at("10"), level_uv < -50) == (
            pytest.approx(expected_px, abs=2),
            True,
        )

        box = page.locator("#traces").bounding_box()
        page.mouse.move(box["x"] + 88, box["y"] + 200)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] - 4, box["y"] + 200)
        page.mouse.up()
        page.get_by_role("button", name="Eyes closed").click()
        expect(page.locator("#spans")).to_contain_text("Eyes closed, 0:00:00, 10.0 s")
        page.get_by_role("button", name="Remove").click()
        expect(page.locator("#spans li")).to_have_count(0)


def shows(page, words):
    expect(page.locator("#traces")).to_have_attribute("aria-label", re.compile(words))


def click_at(page, seconds, row_share, to_seconds=None):
    box = page.locator("#traces").bounding_box()
    for time_s, press in ((seconds, page.mouse.down), (to_seconds or seconds, page.mouse.up)):
        x = box["x"] + 88 + (box["width"] - 96) * time_s / 10
        page.mouse.move(x, box["y"] + 34 + row_share * (box["height"] - 70))
        press()


def test_a_reader_pages_measures_and_keeps_montages_and_the_place(eeg, tmp_path):
    uv = eeg.uv.copy()
    uv[eeg.electrodes.index("O2")] = np.random.default_rng(0).normal(0, 600, uv.shape[1])
    uv[eeg.electrodes.index("Fp1")] = uv[eeg.electrodes.index("F7")] + 60 * np.sin(
        2 * np.pi * 4 * np.arange(uv.shape[1]) / 200
    )
    path = tmp_path / "a.edf"
    path.write_bytes(replace(eeg, uv=uv, annotations=((33.0, 0.0, "Coughs"),)).edf())
    with (
        Served(path, INTERICTAL_REVIEWS=tmp_path / "own") as served,
        reading(served.address) as page,
    ):
        time = page.locator("#time")
        shows(page, r"Drawn smaller: P8-O2, P4-O2\.")
        click_at(page, 2.0625, 0.02, 2.1875)  # from a crest to a trough
        measured = re.compile(
            r"Fp1-F7.*-(59|60) µV.*Difference: 1(19|20) µV.*12\d ms, [78]\.\d Hz", re.S
        )
        expect(page.locator("#measured")).to_have_text(measured)

        page.keyboard.press("PageDown")
        expect(time).to_contain_text("0:00:10 of")
        page.mouse.wheel(0, 100)
        expect(time).to_contain_text("0:00:12 of")
        page.get_by_role("button", name="Annotations").click()
        page.get_by_role("button", name="0:00:33 Coughs").click()
        expect(time).to_contain_text("0:00:31 of")
        page.locator("#page-length").select_option("5")
        page.locator("#speed").select_option("4")
        page.locator("#play").click()
        expect(time).to_contain_text("0:00:55 of")
        page.keyboard.press("g")
        page.keyboard.type("0:21\n")
        shows(page, "5 seconds of EEG from 0:00:21")

        page.get_by_role("button", name="Channels").click()
        page.get_by_label("Name", exact=True).fill("Temples")
        page.locator("#own-pairs").fill("T3-T4\nF7-F8\n\nO1-Nose")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#message")).to_contain_text("'O1-Nose' is no pair")
        page.locator("#own-pairs").fill("T3-T4\nF7-F8\n\nO1-Cz")
        page.get_by_role("button", name="Save").click()
        shows(page, "Channels: T7-T8, F7-F8, O1-Cz")
        page.get_by_role("button", name="Channels").click()
        page.get_by_label("F7-F8", exact=True).uncheck()
        page.get_by_label("Gain of O1-Cz").select_option("0.5")
        page.keyboard.press("Escape")
        narrow = page.locator("#traces").bounding_box()["width"]
        page.keyboard.press("f")
        page.reload()
        shows(
            page, r"5 seconds of EEG from 0:00:21\. Channels: T7-T8, O1-Cz\. Drawn smaller: O1-Cz"
        )
        expect(page.locator("#show-channels")).to_have_text("1 hidden")
        assert (narrow < 900, page.locator("#traces").bounding_box()["width"]) == (True, 1366)
    with Served(INTERICTAL_REVIEWS=tmp_path / "own") as later:
        assert later.get("montages") == {"Temples": ["T3-T4", "F7-F8", "", "O1-Cz"]}


def test_a_reader_rejects_a_spike_marks_writes_and_signs(cli, tmp_path):
    (tmp_path / "a.edf").write_bytes(spiky().edf())
    with Served(tmp_path / "a.edf") as served, reading(served.address) as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        second = page.context.new_page()
        second.goto(served.address)
        page.get_by_role("button", name="Side by side").click()
        expect(page.locator("#average-title")).to_contain_text("Average of")
        members = page.locator("#members li").count()
        page.get_by_role("button", name="Reject").first.click()
        expect(page.locator("#average-title")).to_have_text(f"Average of {members - 1}")
        page.keyboard.press("Escape")

        click_at(page, 3, 0.5)
        page.get_by_role("button", name="Your marks").click()
        page.locator("#side").select_option("right")
        page.get_by_role("button", name="Spike", exact=True).click()
        page.get_by_label("Text of a note").fill(HOSTILE)
        page.get_by_role("button", name="Note", exact=True).click()
        expect(page.locator("#spans")).to_contain_text(HOSTILE)
        page.locator("#side").select_option("undetermined")
        page.get_by_role("button", name="Seizure", exact=True).click()
        expect(second.locator("#findings li")).to_have_count(3)
        second.get_by_role("button", name="Your mark: seizure").click()
        expect(second.locator("#findings .current")).to_contain_text("of unclear side")
        second.locator("#findings .current").get_by_role("button", name="Remove").click()
        expect(page.locator("#findings li")).to_have_count(2)

        page.get_by_role("button", name="Write the report").click()
        status = page.locator("#report-status")
        expect(status).to_have_text("Draft. No reader has signed it.")
        expect(page.get_by_label("Impression")).to_have_value("")
        page.get_by_label("Your name").fill("Reader One")
        page.locator("#sign").click()
        expect(page.locator("#message")).to_contain_text("write the impression")
        page.get_by_label("Artefacts").fill("Some chewing.")
        page.get_by_label("Impression").fill("Abnormal.")
        page.locator("#sign").click()
        expect(status).to_contain_text("Signed by Reader One on 20")
        page.locator("#copy-report").click()
        expect(page.locator("#message")).to_have_text("The report is copied.")
        copied = page.evaluate("navigator.clipboard.readText()")
        assert all(x in copied for x in ("Signed by", "ARTEFACTS\nSome chewing.", "rejected 1"))
        cli("score", "a.edf", "--report", "out.html", cwd=tmp_path)
        assert "Signed by Reader One" in (tmp_path / "out.html").read_text()

        second.get_by_role("button", name="Dismiss").click()
        expect(status).to_contain_text("Changed after it was signed by Reader One")
        expect(page.locator("#report-parts")).to_contain_text("As signed: ")
    marks = marks_in(interictal.read(tmp_path / "a.edf"))
    assert [mark.side for mark in marks if not mark.dismissed] == ["right"]


def test_the_worklist_follows_the_folder_and_no_result_outlives_its_file(eeg, evolving, tmp_path):
    for name in ("rec10", "rec2"):
        (tmp_path / f"{name}.edf").write_bytes(eeg.edf())
    with Served(tmp_path) as served, reading(served.address) as page:
        names = page.locator("#recordings .name")
        expect(page.locator("#progress-label")).to_contain_text("2 of 2")
        expect(names).to_have_text(["rec2.edf", "rec10.edf"])
        names.first.click()
        expect(page.locator("#title")).to_have_text("rec2.edf")
        page.locator("#next").click()
        expect(page.locator("#title")).to_have_text("rec10.edf")
        expect(page.locator("#overall")).to_contain_text("not unusual")
        page.get_by_label("Unread").check()
        expect(names).to_have_text(["rec10.edf"])

        (tmp_path / "rec10.edf").write_bytes(evolving.edf())
        page.keyboard.press("End")
        page.wait_for_function("() => document.getElementById('time').value.endsWith('0:04:00')")
        assert "No finding" not in page.inner_text("#headline")
        expect(page.locator("#headline")).to_contain_text("possible seizure")
        (tmp_path / "new").mkdir()
        (tmp_path / "new/late.edf").write_bytes(eeg.edf())
        expect(names).to_have_text(["rec10.edf", "new/late.edf"])
        page.get_by_label("Search the worklist").fill("late")
        expect(page.locator("#recordings .group")).to_have_text(["No finding"])
