"""The screen's network: its graph against PyTorch, the marks that it learns from, and training."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

import interictal
from interictal.bundle.shipped import FOLDER
from interictal.errors import InterictalError
from interictal.readers import ReadOptions, review_file
from interictal.recording.review import Decision, Review, ReviewedSpan
from interictal.screen.layout import pair_weights
from interictal_training.cohort import CohortEntry
from interictal_training.commands import screen
from interictal_training.config import read_config
from interictal_training.methods.screen import network
from interictal_training.methods.screen.learning import fit, people
from interictal_training.methods.screen.learning.excerpts import excerpts_of
from interictal_training.methods.screen.learning.marks import Mark, marks_in
from interictal_training.methods.screen.learning.model import Model
from interictal_training.methods.screen.learning.pages import PageSource
from interictal_training.simulation.eeg import simulate
from interictal_training.simulation.transients import dipole_field, plant, spike_and_wave

SHIPPED = (FOLDER / "screen-1020/features.onnx").read_bytes()
RULES = Path(__file__).parents[2] / "released/0.2.0/screen-1020"


@pytest.fixture(scope="module")
def bundle():
    return interictal.load_model("screen-1020")._bundle


@pytest.mark.quick
def test_the_graph_equals_pytorch_and_a_mirrored_eeg_gives_the_mirrored_answer(bundle):
    uv = simulate(0, 10, electrodes=bundle.settings.signal.channels).uv
    uv[2, 200:1100] += 80 * np.sin(2 * np.pi * 2 * np.arange(900) / 128)
    counts = np.rint(256 * np.array([uv, np.roll(uv, 8, axis=0)])).astype(np.int32)
    rows, mirrored = bundle.feature_graph.run({"windows": counts})["rows"]
    with torch.no_grad():
        pairs_uv = torch.tensor(pair_weights() @ counts[:1] / 256, dtype=torch.float32)
        expected = Model(network.weights_in(SHIPPED)).eval()(pairs_uv).rows()[0]
    np.testing.assert_allclose(rows, expected, atol=1e-4)
    np.testing.assert_allclose(mirrored, rows[:, [0, 1, 2, 3, 5, 4, 7, 6]], atol=1e-4)
    assert rows[20, 4] > rows[20, 5] + 0.2  # so that the mirror shows


@pytest.mark.parametrize(
    ("text", "duration_s", "expected"),
    [
        ("Spike", 0, Mark("spike", 19.85, 20.25)),
        ("sharp wave, left temporal", 0.3, Mark("spike", 20, 20.3, "left")),
        ("sharp-transient", 0.4, Mark("spike", 20, 20.4)),
        ("generalized spike and wave", 3, Mark("spike-and-wave", 20, 23, "both")),
        ("PLEDs right", 12, Mark("periodic", 20, 32, "right")),
        ("GPD", 0, Mark("periodic", 20, 30, "both")),
        ("FIRDA", 4, Mark("rhythmic", 20, 24)),
        ("rhythmic", 4, Mark("rhythmic", 20, 24)),
        ("Anfall", 15, Mark("seizure", 20, 35)),
        ("seizure onset", 0, Mark("seizure", 20, 30)),
        ("no spikes", 0, None),
        ("spike?", 0, None),
        ("ECG spike artifact", 0, None),
        ("rhythmic movement of the arm", 5, None),
        ("periodic limb movements", 5, None),
        ("Interictal: possible periodic, left", 10, None),
        ("Interictal: possible seizure, left", 10, None),
    ],
)
def test_annotations(eeg, text, duration_s, expected):
    recording = interictal.Recording.from_array(
        eeg.uv, eeg.sfreq, eeg.electrodes, annotations=[(20, duration_s, text)]
    )
    assert marks_in(recording) == ([expected] if expected else [])


def test_a_review_gives_seizures_and_accepted_and_dismissed_findings(eeg):
    decisions = (
        Decision("accepted", "periodic", "left", ("T7",), 2.0, 10.0),
        Decision("dismissed", "sharp-transient", "right", ("F8",), 20.0, 0.5),
        Decision("accepted", "slowing", "both", (), 30.0, 10.0),
    )
    review = Review(spans=(ReviewedSpan("seizure", 40.0, 12.0),), decisions=decisions)
    assert marks_in(eeg.recording().reviewed(review), "right") == [
        Mark("periodic", 2, 12, "left"),
        Mark("spike", 20, 20.5, "right", dismissed=True),
        Mark("seizure", 40, 52, "right"),
    ]


def entry(path, subject="a", marks=(), **columns):
    of_cohort = CohortEntry(Path(path), subject, "", False, columns, ReadOptions())
    return people.MarkedEntry(of_cohort, tuple(marks), is_quiet=True)


def test_nobody_has_two_roles_and_those_with_marks_are_shared_out():
    mark = Mark("spike", 1, 2)
    entries = [entry(f"{n}", f"p{n // 2}", [mark] * (n % 8 == 0)) for n in range(40)]
    by_role = people.split([*entries, entry("x", "named", role="test")], seed=0)
    subjects = [{item.entry.subject for item in items} for items in by_role.values()]
    assert ([len(names) for names in subjects], "named" in subjects[2]) == ([12, 4, 5], True)
    assert len(set.union(*subjects)) == 21
    assert [sum(bool(item.marks) for item in items) for items in by_role.values()] == [3, 1, 1]
    with pytest.raises(InterictalError, match="two roles"):
        people.split([entry("x", role="test"), entry("y", role="training")], seed=0)
    with pytest.raises(InterictalError, match="role must be training, thresholds or test"):
        people.split([entry("x", role="train")], seed=0)


def with_spikes(seed, times_s):
    eeg, rng = simulate(seed, 40), np.random.default_rng(1)
    field = 150 * dipole_field(eeg.electrodes, "T7", rng)
    plant(eeg.uv, eeg.sfreq, field, spike_and_wave(eeg.sfreq, rng), times_s)
    return eeg


def source_of(bundle, path, eeg, marks=()):
    path.write_bytes(eeg.edf())
    excerpts = excerpts_of(entry(path, marks=marks), bundle.preprocessing, 5)
    return PageSource(excerpts, bundle.preprocessing.coefficients)


def test_a_marked_spike_stays_under_its_label_however_the_page_is_varied(bundle, tmp_path):
    eeg = with_spikes(0, [20])
    eeg.uv[:] += 12 * (eeg.uv - simulate(0, 40).uv)  # larger than any artefact that is added
    source = source_of(bundle, tmp_path / "a.edf", eeg, [Mark("spike", 19.85, 20.25, "left")])
    rng, in_place = np.random.default_rng(0), []
    for pairs_uv, labels in (source.page(rng) for _ in range(150)):
        if labels.marked_spike.any():
            pair, sample = np.unravel_index(np.abs(pairs_uv).argmax(), pairs_uv.shape)
            in_place.append(labels.marked_spike[pair // 8, sample // 32])
    assert (len(in_place) > 30, np.mean(in_place) > 0.85) == (True, True)


def test_what_follows_a_seizure_without_an_end_is_not_learned_from(bundle, tmp_path):
    eeg = replace(simulate(0, 90), annotations=((20.0, 0.0, "seizure onset"),))
    (tmp_path / "a.edf").write_bytes(eeg.edf())
    item = entry(tmp_path / "a.edf", marks=marks_in(eeg.recording()))
    (excerpt,) = excerpts_of(item, bundle.preprocessing, 5)
    assert (excerpt.duration_s, excerpt.marks) == (30, (Mark("seizure", 20, 30),))


def test_mining_finds_the_page_with_the_false_find(bundle, tmp_path):
    eeg = with_spikes(0, [22.5])
    source = source_of(bundle, tmp_path / "a.edf", eeg)
    source.excerpts = [
        *source.excerpts,
        *source_of(bundle, tmp_path / "b.edf", simulate(1)).excerpts,
    ]
    ((excerpt, middle_s),) = fit.false_finds(Model(network.weights_in(SHIPPED)), source)
    assert (excerpt is source.excerpts[0], abs(middle_s - 22.5) < 5) == (True, True)


def test_the_seed_alone_decides_the_weights(bundle, tmp_path):
    def weights(seed, with_a_helper):
        source = source_of(bundle, tmp_path / "a.edf", simulate(0, 40))
        return fit.fit(source, None, 5, seed, with_a_helper)["fields"]

    alone = weights(0, with_a_helper=False)
    np.testing.assert_array_equal(weights(0, with_a_helper=True), alone)
    assert not np.array_equal(weights(1, with_a_helper=False), alone)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """Simulated: five healthy people, and five whose spikes a reader dismissed."""
    folder = tmp_path_factory.mktemp("marked")
    rows, times_s = ["recording\tsubject\tgroup"], [6.0, 15.0, 24.0, 33.0]
    for number in range(10):
        path = folder / f"{number}.edf"
        path.write_bytes(with_spikes(number, times_s * (number >= 5)).edf())
        rows.append(f"{path.name}\t{number}\t{'patient' if number >= 5 else 'control'}")
        if number >= 5:
            dismissed = [
                ("dismissed", "sharp-transient", "left", (), s - 0.2, 0.5) for s in times_s
            ]
            review = Review(decisions=tuple(Decision(*fields) for fields in dismissed))
            review_file.save(path, interictal.read(path), review)
    (folder / "cohort.tsv").write_text("\n".join(rows) + "\n")
    return folder


def test_a_tiny_network_is_trained_from_nothing_and_scores(cli, marked, tmp_path):
    (tmp_path / "c.toml").write_text('[learning]\nstart_from = ""\nsteps = 6\n')
    options = ["--config", tmp_path / "c.toml", "--out", tmp_path / "tiny", "--jobs", "1"]
    done = cli("train", "screen", marked / "cohort.tsv", *options)
    assert (done.code, "6 people with 12 mark(s), in 6 steps" in done.out) == (0, True)
    assert "only 1 quiet people set the new network's limits" in done.err
    (line,) = cli("screen", marked / "0.edf", "--model", tmp_path / "tiny", "--json").objects
    assert line["screen"]["seconds_judged"] == 40
    assert str(marked) not in (tmp_path / "tiny/manifest.json").read_text()


def test_dismissed_findings_are_unlearned_in_someone_left_out(marked, tmp_path):
    (tmp_path / "c.toml").write_text("[learning]\nsteps = 200\n")
    config = read_config("screen", tmp_path / "c.toml")
    manifest, _ = screen.train(config, marked / "cohort.tsv", tmp_path / "mine")
    test = manifest.validation["test"]
    before, after = (
        next(figure["count"] for figure in test[key] if "Dismissed" in figure["question"])
        for key in ("compared_figures", "figures")
    )
    assert (before, after) == (4, 0)
    assert "network started as that of screen-1020" in manifest.provenance.trained_on


@pytest.mark.parametrize(
    ("learning", "out", "message"),
    [
        ('start_from = "alpha-normality-1020"', "mine", "which is no screen"),
        (f'start_from = "{RULES.as_posix()}"', "mine", "no network to start from"),
        ('start_from = ""\nsteps = 0', "mine", "cannot be 0"),
        ("steps = -1", "mine", "learning.steps must be"),
        ("", "c.toml/mine", "cannot write"),
    ],
)
def test_what_cannot_work_is_refused_before_the_fit(marked, tmp_path, learning, out, message):
    (tmp_path / "c.toml").write_text(f"[learning]\n{learning}\n")
    with pytest.raises(InterictalError, match=message):
        config = read_config("screen", tmp_path / "c.toml")
        screen.train(config, marked / "cohort.tsv", tmp_path / out)


@pytest.mark.parametrize(("steps", "code"), [("", 0), ("steps = 5", 1)])
def test_without_pytorch_only_the_limits_are_set(marked, tmp_path, steps, code):
    (tmp_path / "c.toml").write_text(f"[learning]\n{steps}\n")
    program = """
import sys
class NoTorch:
    def find_spec(self, name, *_):
        if name == "torch":
            raise ModuleNotFoundError(name=name)
sys.meta_path.insert(0, NoTorch())
from interictal.cli import main
main()
"""
    options = ["--config", tmp_path / "c.toml", "--out", tmp_path / "mine", "--jobs", "1"]
    command = [sys.executable, "-c", program, "train", "screen", marked / "cohort.tsv", *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, 'pip install ".[learn]"' in done.stderr) == (code, True)
    if code == 0:
        assert "20 mark(s) were not learned from" in done.stderr
        assert (tmp_path / "mine/features.onnx").read_bytes() == SHIPPED


def test_the_cards_figures_are_what_the_shipped_screen_gives_on_the_tests_people(
    bundle, data, tmp_path
):
    root = Path(__file__).parents[3]
    subprocess.run([sys.executable, root / "recipes/screen_cohort.py", data, tmp_path], check=True)
    config = read_config("screen", root / "recipes/screen-1020.toml")
    entries = screen.read_cohort(tmp_path / "cohort.tsv", config.cohort)
    by_role = people.split(people.with_marks(entries, config.learning.quiet), seed=0)
    assert {item.site for item in by_role["training"]}.isdisjoint({"sleep", "children", "patterns"})
    assert "patterns" not in {item.site for item in by_role["thresholds"]}
    card = json.loads((FOLDER / "screen-1020/manifest.json").read_text())["validation"]["test"]
    for today, stated in zip(
        screen.trial.figures(bundle, by_role["test"]), card["figures"], strict=True
    ):
        assert today == stated | {"count": pytest.approx(stated["count"], abs=1)}
