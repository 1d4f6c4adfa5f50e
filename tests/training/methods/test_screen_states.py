"""The signs of the state equal a plain computation, and training fits and uses the states."""

import json

import numpy as np
import pytest
from scipy import signal

import interictal
from interictal.frontend.fixed_point import COUNTS_PER_UV
from interictal.recording.electrodes import TEN_TWENTY
from interictal.screen.layout import PLACES
from interictal_training.commands import calibrate, screen
from interictal_training.config import read_config
from interictal_training.measuring.waking import seconds_asleep
from interictal_training.methods.screen.states.signs import SIGNS
from interictal_training.simulation.eeg import Simulation
from sleepers import CLOSED, SFREQ, coma, joined, sleep, waking


@pytest.mark.quick
def test_the_signs_equal_scipys():
    uv = dict(zip(TEN_TWENTY, sleep(10) + waking(10), strict=True))
    counts = np.rint([uv[name] * COUNTS_PER_UV for name in PLACES]).astype(np.int32)
    graph = interictal.load_model("screen-1020")._bundle.feature_graph
    signs = dict(zip(SIGNS, graph.run({"windows": counts[None]})["signs"][0], strict=True))

    central = [uv[a] - uv[b] for a, b in (("P3", "C3"), ("C3", "F3"), ("P4", "C4"), ("C4", "F4"))]
    levels = np.log10(signal.periodogram(central, SFREQ, "hann", detrend=False)[1].mean(axis=0))
    expected = levels[40:75].mean() - levels[170:230].mean()
    assert signs["theta over beta"] == pytest.approx(expected, abs=2e-3)

    clearest = []
    for near, far in (("F3 C3", "F7 T7 P7 O1"), ("C3 P3", "Fp1 F7 T7 P7")):
        power = 0
        for shift in (0, 8):  # the left, and then the right
            inner, outer = (
                np.mean([uv[PLACES[PLACES.index(name) + shift]] for name in names.split()], axis=0)
                for names in (near, far)
            )
            power += signal.spectrogram(inner - outer, SFREQ, "hann", 128, 64, detrend=False)[2]
        bands = np.log10([power[a:b].sum(axis=0) for a, b in ((7, 10), (12, 15), (17, 23))])
        alpha, sigma, beta = bands - bands.mean(axis=1, keepdims=True)
        clearest.append(max(s - max(a, b, 0) for a, s, b in zip(alpha, sigma, beta, strict=True)))
    assert signs["spindle"] == pytest.approx(np.mean(clearest), abs=2e-3)


def write(path, uv, marks=CLOSED):
    path.write_bytes(Simulation(uv, SFREQ, TEN_TWENTY, marks, ()).edf())


def test_a_cohort_with_stages_gets_weights_of_its_own(tmp_path):
    """This cohort calls the EEG without spindles sleep, so only new weights can get it right."""
    rows = ["recording\tsubject\tgroup\tstage"]
    eyes = ((0, 40, "Eyes closed"), (40, 40, "Eyes open"))
    for person in range(4):
        stages = {
            "W": waking(80, person, eyes_open_s=((40, 80),)),
            "N1": waking(40, 10 + person, alpha_uv=0),
            "N2": coma(40, 20 + person),
            "N3": coma(40, 30 + person),
            "neither": sleep(40, 40 + person),
        }
        for stage, uv in stages.items():
            write(tmp_path / f"{person}{stage}.edf", uv, eyes if stage == "W" else ())
            rows.append(f"{person}{stage}.edf\t{person}\tcontrol\t{stage}")
    (tmp_path / "cohort.tsv").write_text("\n".join(rows))
    manifest, _ = screen.train(read_config("screen", None), tmp_path / "cohort.tsv", tmp_path / "m")
    asleep = {figure["stage"]: figure["asleep"] for figure in manifest.validation["states"]}
    assert (asleep["w"], asleep["n2"], asleep["n3"], asleep["neither"]) == (0, 4, 4, 0)
    assert "| N2 | n/a | 4 of 4 |" in (tmp_path / "m/README.md").read_text()
    assert interictal.load_model(tmp_path / "m").screen(joined(coma(60, 99))).state == "asleep"


def test_a_reference_can_be_of_waking_time_alone(cli, tmp_path):
    rows = ["recording\tsubject\tgroup"]
    for person in range(5):
        parts = [waking(60, person), sleep(120, 10 + person)] if person else [sleep(60)]
        write(tmp_path / f"{person}.edf", np.hstack(parts))
        rows.append(f"{person}.edf\t{person}\tcontrol")
    (cohort := tmp_path / "cohort.tsv").write_text("\n".join(rows))
    calibrate.calibrate("spectral-entropy-1020", cohort, tmp_path / "all")
    for command in (("calibrate", "spectral-entropy-1020"), ("train", "spectral-entropy")):
        done = cli(*command, cohort, "--waking-only", "--out", tmp_path / "waking", "--jobs", 1)
        assert "0.edf: skipped: the method found no waking time" in done.err
        of_waking, of_all = (
            json.loads((tmp_path / name / "manifest.json").read_text())["provenance"]
            for name in ("waking", "all")
        )
        assert of_waking["windows"] < 0.4 * of_all["windows"]
        assert "awake with closed eyes" in (tmp_path / "waking/README.md").read_text()


def test_a_study_takes_the_time_asleep_from_the_signal_without_any_mark():
    assert seconds_asleep(joined(waking(60), sleep(120))) == pytest.approx(120, abs=15)
    assert seconds_asleep(joined(waking(60))) == 0
