"""The page in Chromium, as a reader uses it. `reading` checks every request that it makes."""

import base64
import json
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from browser import reading
from reviewing import Served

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
            "O2 as bad; 1 decision(s) on findings; the age"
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
        page.mouse.move(box["x"] + 76, box["y"] + 200)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] - 4, box["y"] + 200)
        page.mouse.up()
        page.get_by_role("button", name="Eyes closed").click()
        expect(page.locator("#spans")).to_contain_text("Eyes closed, 0:00:00, 10.0 s")
        page.get_by_role("button", name="Remove").click()
        expect(page.locator("#spans li")).to_have_count(0)
