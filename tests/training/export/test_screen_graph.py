"""`export-onnx` of the screen: against the runtime, page by page, and in a browser."""

import json
import shutil
import sys
from dataclasses import replace

import numpy as np
import onnx
import pytest
import whole_graph as benchmark

import cohorts
import interictal
import quality_vectors
import web_example
from firmware import run
from interictal import Recording
from interictal.recording.electrodes import BANANA, TEN_TWENTY
from interictal.screen.findings import KINDS
from interictal.screen.method import LIMITS, MEASURES
from interictal_training.export.whole import file, product, vectors
from interictal_training.export.whole.screen.product import as_outputs
from needs import program
from sleepers import SFREQ, coma, falling_asleep, real_sleepers, sleep, waking
from web_example import EXAMPLES

pytestmark = pytest.mark.xdist_group("the screen's graph")


@pytest.fixture(scope="module")
def screen():
    return interictal.load_model("screen-1020")


def outputs_for(model, uv, sfreq=SFREQ, **more):
    return benchmark.graph_for(model, sfreq, TEN_TWENTY)(eeg_uv=uv.astype(np.float32), **more)


def agreed(screen, uv, sfreq=SFREQ, labels=TEN_TWENTY):
    """The runtime's screening, once the graph has given the same."""
    recording = Recording.from_array(uv.astype(np.float32), sfreq, labels)
    screening, wrong = benchmark.compare(screen, recording)
    assert wrong == []
    return screening


def on_the_right(uv, change):
    is_right = np.array([name[-1] in "2468" for name in TEN_TWENTY])
    return np.where(is_right[:, None], change(uv), uv)


def test_the_backgrounds_findings_are_the_runtimes(screen):
    bursts = np.where(np.arange(60 * SFREQ) % (8 * SFREQ) < 3 * SFREQ, 3, 0.04)
    cases = {
        "slowing": coma(60),
        "suppression": waking(60) * bursts,
        "asymmetry": on_the_right(waking(60), lambda uv: 0.35 * uv),
        "focal-slowing": on_the_right(waking(60), lambda uv: uv + coma(60)),
    }
    for kind, uv in cases.items():
        assert kind in [finding.kind for finding in agreed(screen, uv).findings]


def test_damaged_recordings_lose_the_same_time(screen):
    reasons = set()
    for uv in quality_vectors.vectors(TEN_TWENTY, 250, 12):
        reasons |= {span.reason for span in agreed(screen, uv, 250).unjudged}
    for start_s, value in ((20.3, 7.0), (41.1, np.nan)):
        uv = np.repeat(waking(70), 2, axis=1)[:, : 70 * 250]
        uv[:, round(start_s * 250) :][:, :60] = value
        reasons |= {span.reason for span in agreed(screen, uv, 250).unjudged}
    assert reasons >= {"no signal", "lost samples", "not EEG"}
    assert agreed(screen, np.zeros((19, 30 * 250)), 250).status == "not judged"


def test_a_bipolar_amplifier_gets_the_runtimes_seizure(screen, evolving):
    at = dict(zip(evolving.electrodes, evolving.uv[:, 170 * SFREQ :], strict=True))
    uv = np.array([at[name.split("-")[0]] - at[name.split("-")[1]] for name in BANANA])
    assert agreed(screen, uv, labels=BANANA).findings[0].kind == "seizure"


def test_real_recordings_get_the_runtimes_findings_and_states(screen, data):
    paths = [path for name in cohorts.COHORTS for path in sorted((data / name).glob("*.edf"))[::41]]
    sleeper = falling_asleep(data, real_sleepers(data)[0], marks=())
    recordings = [*map(cohorts.unmarked, paths), sleeper]
    found = [agreed(screen, *cohorts.samples_of(recording)) for recording in recordings]
    assert {f.kind for screening in found for f in screening.findings} >= {"seizure", "slowing"}
    assert {span.state for span in found[-1].states} >= {"eyes closed", "asleep"}


def test_fed_piece_by_piece_it_always_says_what_it_would_say_of_the_whole(screen, evolving):
    uv, rng = evolving.uv[:, 150 * SFREQ :].copy(), np.random.default_rng(0)
    uv[:, 2003:2040] = 5
    carried, first, stop, calls = {}, 0, 0, 0
    while stop < uv.shape[1]:
        stop += int(rng.choice([1, SFREQ, 7 * SFREQ + 3]))
        so_far = outputs_for(screen, uv[:, first:stop], **carried)
        carried = {"earlier_pages": so_far["pages"], "start_s": so_far["keep_from_s"]}
        first, calls = round(float(so_far["keep_from_s"]) * SFREQ), calls + 1
        assert stop - first < 20 * SFREQ
        whole = outputs_for(screen, uv[:, :stop])
        for name in ("findings", "states", "judged", "status", "pages"):
            np.testing.assert_array_equal(so_far[name], whole[name])
    assert (calls > 20, KINDS[int(so_far["findings"][0, 0])]) == (True, "seizure")


def test_its_use_gives_a_background_graph_the_waking_time_alone(screen):
    uv, combined = np.hstack([waking(90), sleep(120)]), interictal.load_model("combined-1020")
    screened = outputs_for(screen, uv)
    ((onset_s, duration_s),) = screened["fit"].tolist()
    assert (onset_s, duration_s) == (0, pytest.approx(90, abs=15))
    np.testing.assert_array_equal(screened["use"], np.arange(uv.shape[1]) < duration_s * SFREQ)
    marks = [(0, duration_s, "Eyes closed")]
    marked = Recording.from_array(uv.astype(np.float32), SFREQ, TEN_TWENTY, annotations=marks)
    expected = product.as_outputs(combined.score(marked))
    assert vectors.disagreements(expected, outputs_for(combined, uv, use=screened["use"])) == []
    assert vectors.disagreements(expected, outputs_for(combined, uv)) != []


def test_a_young_child_gets_no_slowing_and_no_fit_time(screen):
    uv = waking(60, alpha_hz=7.2, alpha_uv=12).astype(np.float32)
    of_adult, of_child = (outputs_for(screen, uv, age_years=np.array(x, "f4")) for x in (30, 6))
    child = Recording.from_array(uv, SFREQ, TEN_TWENTY)
    child.age_years = 6
    assert vectors.disagreements(as_outputs(screen.screen(child)), of_child) == []
    assert [len(x["findings"]) for x in (of_adult, of_child)] == [1, 0]
    assert [x["use"].any() for x in (of_adult, of_child)] == [True, False]


def test_a_screen_with_other_limits_exports_its_own(screen):
    limits = screen._bundle.tables[LIMITS].copy()
    limits[MEASURES.index("slowing")] = -9
    own = interictal.load_model("screen-1020")
    own._bundle = replace(own._bundle, tables={**own._bundle.tables, LIMITS: limits})
    assert [len(agreed(model, waking(40)).findings) for model in (screen, own)] == [0, 1]


def test_the_export_proves_itself_in_python_and_javascript(cli, tmp_path):
    done = cli("export-onnx", "screen-1020", "--sfreq", 200, "--out", tmp_path / "a.onnx")
    assert (done.code, "not a diagnosis" in done.out) == (0, True)
    graph = onnx.load(tmp_path / "a.onnx")
    metadata = {entry.key: entry.value for entry in graph.metadata_props}
    assert (metadata["kinds"].split(","), metadata["sides"]) == (
        list(KINDS),
        "left,right,both,undetermined",
    )
    assert [(entry.domain, entry.version <= 17) for entry in graph.opset_import] == [("", True)]
    about = json.loads((tmp_path / "a.vectors.json").read_text())
    assert [row[0] for row in about["cases"][1]["expected"]["findings"]] == [0, 3, 6]
    checks = (
        [sys.executable, shutil.copy(EXAMPLES / "check.py", tmp_path)],
        [
            program("node"),
            EXAMPLES / "check.mjs",
        ],
    )
    for check in checks:
        assert "too-short: status 2" in run(*check, tmp_path / "a.onnx")
    about["cases"][1]["expected"]["findings"].pop()
    (tmp_path / "a.vectors.json").write_text(json.dumps(about))
    for check in checks:
        run(*check, tmp_path / "a.onnx", codes=[1])


def test_a_screen_of_rules_is_refused_with_what_to_do(cli, tmp_path):
    old = EXAMPLES.parents[1] / "tests/released/0.2.0/screen"
    done = cli("export-onnx", old, "--sfreq", 250, "--out", tmp_path / "a.onnx")
    assert (done.code, "train screen" in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_the_example_page_shows_the_products_answer(tmp_path):
    uv = np.hstack([waking(130), sleep(110)]).astype(np.float32)
    marks = [(0, 130, "Eyes closed")]  # a graph takes its `use` as marked time
    answer = interictal.assess(Recording.from_array(uv, SFREQ, TEN_TWENTY, annotations=marks))
    with web_example.opened(web_example.with_graphs(tmp_path, SFREQ)) as page:
        simulated, own = web_example.play(page), web_example.play(page, uv)
        flat = web_example.play(page, np.zeros((19, 30 * SFREQ)))
        assert page.is_visible("#blind")
        assert "whole samples" in web_example.play(page, np.zeros((5, 7)))["error"]
    assert simulated["findings"].startswith("Possible seizure on the left; from 00:00:3")
    assert (own["state"], own["findings"][:10], own["error"]) == ("asleep", "No finding", "")
    assert f"in {answer.overall.percentile:.0f}% " in own["standing"]
    assert (flat["findings"], flat["standing"][:10]) == ("Nothing has been judged.", "Not ranked")

    file.export("screen-1020", tmp_path / "screen.onnx", SFREQ, TEN_TWENTY)
    with web_example.opened(tmp_path) as page:
        assert "--all-inputs" in web_example.play(page)["error"]
