"""What a release offered keeps working. `record.py` wrote each release's folder."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import interictal
from interictal.readers import review_file
from released import interface, record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/promises.txt"))
BUNDLES = [path.parent for release in RELEASES for path in sorted(release.glob("*/manifest.json"))]
# Which features a shipped model uses, and which lie farthest out, are results of its training.
NO_LONGER_CHOSEN = {
    "JSON of default score: .results.details.contributions.peak alpha frequency",
    "JSON of default score: .results.details.deviations.beta factor of connectivity",
}


def differences(released, today, path=""):
    """Where today's output departs from the released one. New keys and new wording are allowed."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in today:
                yield from differences(value, today[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif isinstance(released, float):
        if today != pytest.approx(released, rel=1e-3, abs=1e-3):
            yield f"{path} was {released}, and is {today}"
    elif released != today and not path.startswith((".warnings[", ".reason")):
        yield f"{path} was {released!r}, and is {today!r}"


@pytest.mark.parametrize(("version", "bundles"), [("0.1.0", 6), ("0.2.0", 8)])
def test_a_release_has_a_bundle_of_each_of_its_methods(version, bundles):
    assert sum(bundle.parent.name == version for bundle in BUNDLES) == bundles


@pytest.mark.quick
def test_a_released_review_file_opens_whole():
    path = Path(__file__).parent / "0.2.0/patterns.edf"
    saved = json.loads(review_file.beside(path).read_text())["review"]
    assert all(saved.values())
    today = json.loads(json.dumps(asdict(interictal.read(path).review)))
    assert list(differences(saved, today)) == []


@pytest.mark.parametrize("bundle", BUNDLES, ids=lambda path: f"{path.parent.name}-{path.name}")
@pytest.mark.quick
def test_a_released_bundle_opens_and_says_what_it_said(bundle):
    released = json.loads(bundle.with_suffix(".json").read_text())
    today = json.loads(json.dumps(interface.bundle_output(bundle.parent, bundle)))
    assert released.get("score") or released.get("events") or released["findings"]
    # Corrected since: a reader's seizure got both sides, and a decision was lost with its finding.
    if "findings" in released:
        assert "reader marked" in released["findings"][0]["text"]
        released["findings"][0] |= {"side": "undetermined", "text": today["findings"][0]["text"]}
        today["dismissed"] = [f for f in today["dismissed"] if f["source"] != "reader"]
    assert list(differences(released, today)) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_no_released_command_option_key_name_or_c_function_is_gone(release, tmp_path):
    promised = (release / "promises.txt").read_text().splitlines()
    today = interface.all_promises(release, record.write_background_cohort(tmp_path))
    assert sorted(set(promised) - set(today) - NO_LONGER_CHOSEN) == []


def test_a_lost_key_and_a_moved_number_are_noticed():
    released = {"score": 0.5, "details": {"variant": "all", "spans": [1, 2]}}
    today = {"score": 0.51, "details": {"spans": [1, 2]}, "new": 1}
    assert list(differences(released, today)) == [
        ".score was 0.5, and is 0.51",
        ".details.variant is gone",
    ]
