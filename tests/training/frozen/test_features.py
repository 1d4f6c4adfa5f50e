"""`features`, the functions, the transformer, and a user's own classifier."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
import spox
import whole_graph
from sklearn.decomposition import PCA
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import GradientBoostingClassifier, HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC

import interictal
import interictal_training as training
from interictal.bundle.graphs import Graph
from interictal.bundle.shipped import shipped
from interictal.errors import InterictalError
from interictal_training.export.whole import product, vectors
from interictal_training.fitting import own_classifier

pytestmark = pytest.mark.xdist_group("features")


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "once.toml"
    path.write_text("[evaluation]\nrepeats = 1\nfolds = 3\n[classifier]\nfolds = 3\n")
    return path


def test_a_row_has_the_cohorts_columns_and_the_results_own_numbers(cli, cohort, tmp_path):
    rows = [
        "recording\tsubject\tScore\tname\tnote",
        f"{cohort}/person0.edf\tP0\t-3\tTestname\t=1+1",
        "absent.edf\tP1\t4\tTestname\t",
    ]
    (tmp_path / "t.tsv").write_text("\n".join(rows))
    options = ["--model", "alpha-normality-1020", "--out"]
    assert (
        cli("features", "t.tsv", cohort / "person1.edf", *options, "f.tsv", cwd=tmp_path).code == 0
    )
    table = pd.read_csv(tmp_path / "f.tsv", sep="\t")
    assert list(table)[:6] == ["recording", "subject", "cohort_score", "note", "status", "reason"]
    assert table.iloc[0, 1:4].tolist() == ["P0", -3, "'=1+1"]
    assert (table["status"].tolist(), table["reason"][1]) == (
        ["ok", "refused", "ok"],
        "no such file",
    )
    result = interictal.load_model(options[1]).score(interictal.read(cohort / "person0.edf"))
    share = result.details["channels"]["O1-P3"]["fractions"]["high_alpha"]
    assert table.loc[0, ["score", "high alpha share, O1-P3"]].tolist() == pytest.approx(
        [result.score, share], abs=1e-5
    )
    assert cli("features", "t.tsv", *options, "t.tsv", cwd=tmp_path).code == 2
    assert (
        "no features"
        in cli("features", "t.tsv", "--model", "screen-1020", "--out", "g", cwd=tmp_path).err
    )


@pytest.mark.parametrize(
    "method", ["spectral-entropy", "network-dynamics", "tensor-factors", "combined"]
)
def test_every_method_names_each_feature(cohort, method):
    transformer = training.Features(f"{method}-1020")
    values, names = (
        transformer.transform([cohort / "person0.edf"]),
        transformer.get_feature_names_out(),
    )
    assert (values.shape, bool(np.isfinite(values).all())) == ((1, len(set(names))), True)


def test_the_transformer_takes_paths_recordings_and_raws_in_other_processes(cohort, tmp_path):
    paths = [cohort / f"person{n}.edf" for n in (*range(6), *range(10, 22, 2))]
    makers = (str, interictal.read, lambda path: mne.io.read_raw_edf(path, verbose="error"))
    mixed = [makers[number % 3](path) for number, path in enumerate(paths)]
    features = training.Features(interictal.load_model("alpha-normality-1020"))
    np.testing.assert_allclose(features.transform(mixed), features.transform(paths), atol=1e-4)
    pipeline = make_pipeline(features, StandardScaler(), LogisticRegression())
    assert cross_val_score(pipeline, mixed, np.arange(12) < 6, cv=2, n_jobs=2).min() > 0.8
    assert np.isnan(features.transform([tmp_path / "absent.edf"])).all()
    with pytest.raises(InterictalError, match="a list of recordings"):
        features.transform(paths[0])


@pytest.mark.quick
def test_a_pickled_model_needs_no_folder(eeg, clean, tmp_path):
    folder = shutil.copytree(shipped()["alpha-normality-1020"], tmp_path / "copy")
    pickled = pickle.dumps([interictal.load_model(folder), interictal.load_model("screen-1020")])
    shutil.rmtree(folder)
    model, screen = pickle.loads(pickled)
    assert (model.score(eeg.recording()), screen.screen(eeg.recording()).status) == (clean, "clear")


@pytest.mark.parametrize(
    "classifier",
    [GradientBoostingClassifier(n_estimators=20), make_pipeline(StandardScaler(), LinearSVC())],
    ids=["GradientBoostingClassifier", "LinearSVC"],
)
def test_their_own_classifier_gets_the_card_the_guard_and_the_export(
    cohort, once, eeg, tmp_path, classifier, request
):
    model = training.train("combined", cohort, tmp_path / "own", classifier=classifier, config=once)
    assert f"own {request.node.callspec.id}" in (tmp_path / "own/README.md").read_text()
    well, ill = (interictal.read(cohort / f"person{n}.edf") for n in (1, 12))
    assert model.score(well).score < 0.5 < model.score(ill).score
    buzzing = eeg.uv + 12 * np.sin(np.arange(eeg.uv.shape[1]) * np.linspace(0.5, 0.9, 19)[:, None])
    odd = model.score(interictal.Recording.from_array(buzzing, 200, eeg.electrodes), "all")
    assert (odd.score, "withholds" in odd.reason) == (None, True)

    uv, labels = ill.read_uv(range(19), 0, 40 * 128).astype("f4"), tuple(ill.electrodes)
    expected = product.as_outputs(
        model.score(interictal.Recording.from_array(uv, 128, labels), "all")
    )
    assert (
        vectors.disagreements(expected, whole_graph.graph_for(model, 128, labels)(eeg_uv=uv)) == []
    )


@pytest.mark.parametrize(
    "classifier",
    [SVC(), LinearSVC(), HistGradientBoostingClassifier(), make_pipeline(PCA(3), GaussianNB())],
)
def test_the_graph_gives_the_estimators_probability(classifier):
    x = np.random.default_rng(0).normal(size=(100, 5)).astype("f4")
    fitted = own_classifier.OwnFit(classifier, 0)(x[:80], x[:80, 0] > x[:80, 1], np.arange(80))
    row = spox.argument(spox.Tensor(np.float32, (5,)))
    graph = Graph(spox.build({"x": row}, {"p": fitted.graph(row, 5)}).SerializeToString(), "")
    found = [graph.run({"x": one})["p"][0] for one in x]
    np.testing.assert_allclose(found, [fitted.probability(one) for one in x], atol=1e-4)


def test_export_fails_if_a_branch_flips_or_nothing_converts(cohort, once, tmp_path, monkeypatch):
    def train(classifier, method="combined"):
        training.train(method, cohort, tmp_path / "own", classifier=classifier, config=once)

    with pytest.raises(InterictalError, match="skl2onnx cannot convert"):
        train(DummyClassifier())
    with pytest.raises(InterictalError, match="no classifier to replace"):
        train(LinearSVC(), "alpha-normality")

    def with_a_moved_threshold(estimator, features, converted=own_classifier.converted):
        model = converted(estimator, features)
        attributes = (a for node in model.graph.node for a in node.attribute)
        next(a for a in attributes if a.name == "nodes_values").floats[0] = 1e9
        return model

    monkeypatch.setattr(own_classifier, "converted", with_a_moved_threshold)
    with pytest.raises(InterictalError, match="the graph disagrees"):
        train(GradientBoostingClassifier(n_estimators=5))
    assert not (tmp_path / "own").exists()


def test_the_command_takes_a_classifier_from_its_config(cli, cohort, once, tmp_path):
    for name, code in (("sklearn.naive_bayes.GaussianNB", 0), ("os.system", 2)):
        (tmp_path / "c.toml").write_text(f'{once.read_text()}[estimator]\nname = "{name}"\n')
        done = cli("train", "combined", cohort, "--config", "c.toml", "--out", "own", cwd=tmp_path)
        assert (done.code, "own GaussianNB" in done.out) == (code, not code)


def test_the_example_runs(cohort, tmp_path):
    script = Path(__file__).parents[3] / "examples/research.py"
    command = [sys.executable, script, cohort / "cohort.tsv", tmp_path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert (float(lines[-3].split()[-1]) > 0.8, lines[-2]) == (True, "Wrote own")
