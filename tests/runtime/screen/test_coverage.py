"""No signal is unjudged time, and never a finding. A marked seizure always is one."""

import edfio
import numpy as np
import pytest

import interictal
from edf_files import edf_bytes, signals_of, tal
from sleepers import CLOSED, SFREQ, joined, waking

quick = pytest.mark.quick


@pytest.fixture(scope="module")
def screen():
    return interictal.load_model("screen-1020")


@quick
@pytest.mark.parametrize("value", ["zeros", "held", "rail"])
@pytest.mark.parametrize(("start_s", "stop_s"), [(0, 12), (40, 70), (50, 50.2), (83, 90)])
def test_no_signal_is_named_and_is_no_finding(screen, value, start_s, stop_s):
    uv, span = (
        waking(90) + 300 * np.arange(19)[:, None],
        slice(*(round(s * SFREQ) for s in (start_s, stop_s))),
    )
    uv[:, span] = {"zeros": 0, "held": uv[:, [span.start]], "rail": 187_500}[value]
    screening = screen.screen(joined(uv))
    (unjudged,) = screening.unjudged
    assert (screening.status, unjudged.reason) == ("clear", "no signal")
    assert start_s - 8 <= unjudged.onset_s <= start_s
    assert stop_s <= unjudged.onset_s + unjudged.duration_s <= stop_s + 8
    assert screening.seconds_judged + unjudged.duration_s == 90


def test_real_people_with_a_dropout_get_no_further_finding(screen, data):
    for path in sorted(data.glob("healthy-1020/mum*-closed.edf"))[::3]:
        whole = interictal.read(path)
        uv, labels = whole.read_uv(range(19), 0, 120 * SFREQ), [c.label for c in whole.channels]
        uv[:, 40 * SFREQ : 70 * SFREQ] = uv[:, 100 * SFREQ : 106 * SFREQ + 1][:, :1]
        findings = screen.screen(interictal.Recording.from_array(uv, SFREQ, labels)).findings
        assert not {finding.kind for finding in findings} & {"suppression", "periodic", "seizure"}


@quick
def test_suppression_that_an_amplifier_has_rounded_is_still_found(screen):
    uv = waking(90)
    uv[:, 30 * SFREQ :] *= np.where(np.arange(60 * SFREQ) // SFREQ % 6 < 4, 0.04, 1)
    screening = screen.screen(joined(np.round(uv * 10) / 10))
    assert ("suppression" in {f.kind for f in screening.findings}, screening.unjudged) == (True, ())


def test_the_answer_names_the_time_or_says_that_there_is_no_other(cli, eeg, tmp_path):
    signals = signals_of(eeg)
    for signal in signals:
        signal["digital"][20:30] = 0
    (tmp_path / "dropout.edf").write_bytes(edf_bytes(signals))
    assert (
        "not judged: 20 s (no signal), from 0:00:15" in cli("score", tmp_path / "dropout.edf").out
    )
    for signal in signals:
        signal["digital"][:, 150:] = 0
    (tmp_path / "padded.edf").write_bytes(edf_bytes(signals))
    (answer,) = cli("score", tmp_path / "padded.edf", "--json").objects
    assert (answer["screen"]["findings"], "no signal" in answer["screen"]["reason"]) == ([], True)
    assert "ends in padding: 50 of its 200 samples" in answer["warnings"][0]


@quick
@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ([(20, 15, "Seizure")], [(20, 15)]),
        ([(20, 0, "Anfall Beginn"), (32, 0, "Anfall Ende")], [(20, 12)]),
        ([(20, 0, "seizure")], [(20, 0)]),
        ([(20, 0, "no seizure"), (30, 9, "Interictal: possible seizure, left")], []),
    ],
)
def test_a_marked_seizure_is_a_finding(screen, marks, expected):
    findings = screen.screen(joined(waking(60), marks=[*CLOSED, *marks])).findings
    assert [(f.onset_s, f.duration_s) for f in findings] == expected
    assert all((f.kind, f.source) == ("seizure", "annotation") for f in findings)


def test_it_leads_every_output_even_if_nothing_can_be_judged(cli, eeg, tmp_path):
    marks = (tal(40, 12, "Seizure"),)
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg), marks, time="21.30.05"))
    outputs = ("--csv", "a.csv", "--tsv", "a.tsv", "--marks", "m.edf", "--report", "a.html")
    done = cli("score", "a.edf", *outputs, cwd=tmp_path)
    assert "a marked seizure" in done.out.splitlines()[1]
    for name in ("a.csv", "a.tsv", "a.html"):
        assert "is marked in the recording" in (tmp_path / name).read_text("utf-8")
    exported = edfio.read_edf(tmp_path / "m.edf")
    assert (exported.annotations[0].onset, str(exported.starttime)) == (40, "21:30:05")
    assert '"Delimiter": ","' in (tmp_path / "a.json").read_text()

    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg)[:1], marks))
    done = cli("screen", "a.edf", cwd=tmp_path)
    assert (done.code, "a marked seizure" in done.out, "nothing else" in done.out) == (
        1,
        True,
        True,
    )
