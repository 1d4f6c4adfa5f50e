"""The shipped detector on what hospitals export, and on what is not a seizure."""

import csv
import gzip

import edfio
import numpy as np
import pytest

import interictal
from interictal import InterictalError, Recording
from interictal.recording.electrodes import BANANA, TEN_TWENTY
from interictal_training.simulation.artefacts import ARTEFACTS, with_artefact
from interictal_training.simulation.eeg import Person, Rhythm, simulate

CHB_MIT = (*BANANA, "FZ-CZ", "CZ-PZ", "P7-T7", "T8-P8-1")


@pytest.fixture(scope="module")
def detector():
    return interictal.load_model("coherence-seizure-1020")


def seizure(start_s, stop_s, duration_s, under=("T7", "F7")):
    rhythms = tuple(Rhythm(at, 5.5, 60, 0.3, 0.35) for at in under)
    calm, wild = (simulate(2, duration_s, person=Person(rhythms=own)) for own in ((), rhythms))
    calm.uv[:, start_s * 128 : stop_s * 128] = wild.uv[:, start_s * 128 : stop_s * 128]
    return calm


@pytest.mark.quick
@pytest.mark.parametrize(("under", "side"), [(("T7", "F7"), "left"), (("T8", "F8"), "right")])
def test_a_seizure_after_half_a_minute_is_found_and_the_baseline_is_called_short(
    detector, under, side
):
    detection = detector.detect(seizure(35, 60, 60, under).recording())
    (event,) = detection.events
    assert (event.side, event.onset_s) == (side, pytest.approx(36, abs=4))
    assert "short baseline" in detection.warnings[-1]


def test_a_long_seizure_does_not_become_its_own_baseline(detector):
    (event,) = detector.detect(seizure(60, 900, 960).recording()).events
    assert event.duration_s == pytest.approx(840, abs=25)


def test_an_artefact_does_not_blind_it(detector):
    eeg = seizure(125, 160, 160)
    eeg.uv[:, 60 * 128 : 120 * 128] *= 100
    assert len(detector.detect(eeg.recording()).events) == 1


@pytest.mark.parametrize("mark", ["Calibration", "Hyperventilation"])
def test_tests_and_activations_are_no_baseline(detector, mark):
    marked = Recording.from_array(simulate(0, 200).uv, 128, TEN_TWENTY, annotations=[(0, 90, mark)])
    first_judged_s = sum(span.duration_s for span in detector.detect(marked).unjudged)
    assert first_judged_s >= 90 + 29


def test_other_montages_give_the_same_alarm_and_a_lost_electrode_nearly(detector, ictal):
    uv = dict(zip(TEN_TWENTY, ictal.uv, strict=True)) | {
        "A1": 0.4 * ictal.uv[6],
        "A2": ictal.uv[17],
    }
    uv |= {name.upper(): row for name, row in uv.items()}
    ears = [f"{name}-{'A2' if name[-1] in '2468' else 'A1'}" for name in TEN_TWENTY]
    (expected,) = detector.detect(ictal.recording()).events

    def events(labels):
        rows = [uv[n.split("-")[0]] - (uv[n.split("-")[1]] if "-" in n else 0) for n in labels]
        return detector.detect(Recording.from_array(np.array(rows), 128, labels)).events

    for labels in (CHB_MIT, ears, TEN_TWENTY[:16]):
        (event,) = events(labels)
        assert (event.onset_s, event.side) == (expected.onset_s, "left")
    assert [e.side for e in events([name for name in TEN_TWENTY if name != "C3"])] == ["left"]
    uv["P7"] = 0 * uv["P7"]
    assert [e.side for e in events(TEN_TWENTY)] == ["left"]


def test_sensitivity_orders_the_thresholds(detector, ictal):
    confidence = [
        detector.detect(ictal.recording(), sensitivity).events[0].confidence
        for sensitivity in ("low", "usual", "high")
    ]
    assert confidence[0] < confidence[1] < confidence[2]
    with pytest.raises(InterictalError, match="low, usual or high"):
        detector.detect(ictal.recording(), "most")


@pytest.mark.parametrize("name", ARTEFACTS)
def test_artefacts_planted_in_real_eeg_raise_no_alarm(detector, data, name):
    """The artefacts are drawn anew. The EEG under them was in the training."""
    for path in [
        *sorted((data / "healthy-1020").glob("mum*closed.edf"))[::3],
        data / "ahepa/ah40.edf",
    ]:
        if path.exists():
            planted = with_artefact(interictal.read(path), name, f"test {path.name}")
            assert detector.detect(planted).events == (), path.name


def test_many_files_give_a_table_in_any_number_of_processes(cli, ictal, eeg, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.edf").write_bytes(ictal.edf())
    (tmp_path / "in/b.edf").write_bytes(b"not an EDF")
    (tmp_path / "in/c.edf.gz").write_bytes(gzip.compress(eeg.edf(), 1))
    one, two = (cli("detect", "in", "--csv", "t.csv", "--jobs", n, cwd=tmp_path) for n in (1, 2))
    assert (one.code, one.out) == (1, two.out)
    with (tmp_path / "t.csv").open() as table:
        rows = [(row["status"], row["alarms"], row["side"]) for row in csv.DictReader(table)]
    assert rows == [("ok", "1", "left"), ("refused", "", ""), ("ok", "0", "")]


def test_marks_show_the_alarm_and_the_time_not_judged(cli, ictal, tmp_path):
    (tmp_path / "a.edf").write_bytes(ictal.edf())
    cli("detect", "a.edf", "--marks", "m.edf", cwd=tmp_path)
    assert [mark.text for mark in edfio.read_edf(tmp_path / "m.edf").annotations] == [
        "Interictal: not judged (no baseline yet)",
        "Interictal: possible seizure, side left",
    ]


def test_szcore_gets_a_table_for_two_seconds_and_nothing_else_calls_them_judged(cli, tmp_path):
    (tmp_path / "a.edf").write_bytes(simulate(0, 2).edf())
    assert cli("detect", "a.edf", "--tsv", "t.tsv", cwd=tmp_path).code == 1
    assert not (tmp_path / "t.tsv").exists()
    done = cli("detect", "a.edf", "--tsv", "t.tsv", "--szcore", "--json", cwd=tmp_path)
    assert (done.code, done.objects[0]["status"]) == (0, "refused")
    assert (tmp_path / "t.tsv").read_text().splitlines()[1].startswith("0.00\t2.00\tbckg")
