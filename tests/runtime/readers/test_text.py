import gzip
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import interictal
from interictal import InterictalError
from interictal.readers.text import reader as text_reader
from interictal.usable.inspection import inspect


def table(eeg, delimiter=",", before=None, header=True, form="{:.4f}"):
    """`before` maps headings to columns that come before the EEG."""
    before = before or {}
    rows = [[*before, *eeg.electrodes]] if header else []
    for index, sample in enumerate(eeg.uv.T):
        rows.append([*(str(c[index]) for c in before.values()), *map(form.format, sample)])
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="eeg.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return interictal.read(tmp_path / name, **options)

    return write_and_read


N = np.arange(12_000)
KNOWN = {"sfreq": 200, "unit": "uV"}


def with_headings(eeg, form):
    return ",".join(map(form.format, eeg.electrodes)) + "\n" + table(eeg, header=False)


def emotiv(eeg):
    first = "title:x, start timestamp:1.6e9, headset type:EPOC+, sampling rate:eeg_200;mot_64\n"
    before = {"Timestamp": 1.6e9 + N / 200, "EEG.Counter": N % 200, "CQ.O1": N * 0}
    head, rows = table(eeg, before=before).split("\n", 1)
    for name in eeg.electrodes:
        head = head.replace(f",{name}", f",EEG.{name}")
    return first + head + ",POW.O1.Theta\n" + rows.replace("\n", ",\n")


def testbench(eeg):
    first = (
        f"title:x, sampling:200, subject:X, labels:COUNTER {' '.join(eeg.electrodes)}, chan:20\n"
    )
    return first + table(eeg, before={"": N % 129}, header=False)


testbench.__test__ = False


def openbci(eeg, counter=N % 256):
    first = "%OpenBCI Raw EXG Data\n%Number of channels = 19\n%Sample Rate = 200 Hz\n"
    names = ", ".join(["Sample Index", *(f"EXG Channel {i}" for i in range(19)), "Accel", "Time"])
    rows = table(eeg, ", ", {"": counter}, header=False).replace("\n", ", 0.04, 12:00:53.329\n")
    return f"{first}{names}\n{rows}"


FORMS = {
    "commas": (table, KNOWN),
    "tabs": (lambda eeg: table(eeg, "\t"), KNOWN),
    "spaces": (lambda eeg: table(eeg, "  "), KNOWN),
    "semicolons, decimal commas": (lambda eeg: table(eeg, ";").replace(".", ","), KNOWN),
    "spaces, decimal commas": (lambda eeg: table(eeg, " ").replace(".", ","), KNOWN),
    "quoted decimal commas": (
        lambda eeg: table(eeg, form='"{:.4f}"').replace(".", ","),
        KNOWN,
    ),
    "exponents": (lambda eeg: table(eeg, form="{:.7E}"), KNOWN),
    "gzip": (lambda eeg: gzip.compress(table(eeg).encode(), 1), KNOWN),
    "BOM and CRLF": (lambda eeg: table(eeg).replace("\n", "\r\n").encode("utf-8-sig"), KNOWN),
    "UTF-16": (lambda eeg: table(eeg, "\t").encode("utf-16"), KNOWN),
    "title and blank rows": (lambda eeg: f"Study 2024,,\n,,\n\n{table(eeg)}\n,,,\n", KNOWN),
    "R's row names": (lambda eeg: table(eeg, " ", {"": N + 1}), KNOWN),
    "an index column": (lambda eeg: table(eeg, before={"": N}), KNOWN),
    "seconds": (lambda eeg: table(eeg, before={"time": N / 200}), {"unit": "uV"}),
    "milliseconds": (lambda eeg: table(eeg, before={"Time (ms)": N * 5}), {"unit": "uV"}),
    "rounded seconds": (lambda eeg: table(eeg, before={"t": (N / 200).round(2)}), {"unit": "uV"}),
    "units in headings": (
        lambda eeg: with_headings(eeg, "{} (µV)").encode("cp1252"),
        {"sfreq": 200},
    ),
    "a row of units": (
        lambda eeg: table(eeg).replace("\n", "\n" + "uV," * 18 + "uV\n", 1),
        {"sfreq": 200},
    ),
    "no header": (lambda eeg: table(eeg, header=False), {**KNOWN, "channels": True}),
    "EmotivPRO": (emotiv, {}),
    "Emotiv TestBench": (testbench, {}),
    "OpenBCI": (openbci, {"channels": True}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_ordinary_form_gives_the_same_samples(read, eeg, form):
    make, options = FORMS[form]
    if "channels" in options:
        options = {**options, "channels": eeg.electrodes}
    recording = read(make(eeg), **options)
    assert [recording.wiring.electrode(i) for i in range(19)] == list(eeg.electrodes)
    assert (recording.duration_s, recording.warnings) == (60, ())
    np.testing.assert_allclose(recording.read_uv(range(19), 0, 12_000), eeg.uv, atol=6e-5)


def test_text_scores_as_the_array_does_even_when_blocks_are_evicted(
    read, model, eeg, clean, monkeypatch
):
    monkeypatch.setattr(text_reader, "_CACHE_BYTES", 1 << 19)
    recording = read(gzip.compress(table(eeg).encode(), 1), "eeg.csv.gz", **KNOWN)
    assert model.score(recording).score == pytest.approx(clean.score, abs=1e-4)


def test_two_readers_far_apart_each_go_through_the_text_once(read, eeg, monkeypatch):
    monkeypatch.setattr(text_reader, "_CACHE_BYTES", 1)
    monkeypatch.setattr(text_reader, "_BLOCK_CELLS", 1)
    recording = read(table(eeg), sfreq=200, unit="uV")
    recording.source.open_files.clear()  # the search for the reference left one open
    opened, read_lines = [], text_reader.read_lines
    monkeypatch.setattr(
        text_reader, "read_lines", lambda path: opened.append(1) or read_lines(path)
    )
    for start in range(0, 5120, 512):
        for at in (start + 6144, start):
            uv = recording.read_uv([3], at, at + 512)
            np.testing.assert_allclose(uv[0], eeg.uv[3, at : at + 512], atol=1e-4)
    assert len(opened) == 2


def test_lost_packets_become_a_gap(read, eeg):
    recording = read(openbci(eeg, (N + 40 * (N >= 5000)) % 256))
    assert recording.gaps == [(25, 0.2)]


def test_a_jump_in_time_becomes_a_gap(read, eeg):
    recording = read(table(eeg, before={"time": N / 200 + 7 * (N >= 5000)}), unit="uV")
    assert (recording.channels[0].sfreq, recording.gaps) == (200, [(25, 7)])


def test_an_empty_cell_is_a_missing_sample(read, model, eeg):
    lines = table(eeg).splitlines()
    lines[1000:1005] = [",".join(["#N/A"] + ["1.0"] * 13 + [""] + ["n/a"] * 4)] * 5
    details = model.score(read("\n".join(lines), **KNOWN)).details
    assert details["rejected_for"] == {"missing": 1}


def test_a_cut_last_row_is_left_out(read, eeg):
    recording = read(table(eeg) + "1.5,2", **KNOWN)
    assert recording.duration_s == 60
    assert "cut short" in recording.warnings[0]


def test_a_rate_that_contradicts_the_file_is_pointed_out(read, eeg):
    assert "header gives 200 Hz" in read(openbci(eeg), sfreq=250).warnings[0]


def spoil(eeg, line, text):
    lines = table(eeg).splitlines()
    return "\n".join([*lines[: line - 1], text, *lines[line:]])


@pytest.mark.parametrize(
    ("make", "options", "cause"),
    [
        (table, {}, "pass --sfreq"),
        (lambda eeg: table(eeg, before={"time": N}), {}, "pass --sfreq"),
        (table, {**KNOWN, "channels": ["O1"]}, "names 1 channels, but the file has 19"),
        (
            lambda eeg: spoil(eeg, 5000, "1," * 18 + "1..2"),
            KNOWN,
            "line 5000 has '1..2' under Pz",
        ),
        (lambda eeg: spoil(eeg, 5000, "1,2"), KNOWN, "line 5000 has too few"),
        (lambda eeg: spoil(eeg, 5000, "1," * 20), KNOWN, "line 5000 has 21 cells"),
        (
            lambda eeg: table(eeg).replace(".", ","),
            KNOWN,
            "both the delimiter and the decimal",
        ),
        (lambda eeg: "O1;O2\n" + "4,123;987\n" * 50, KNOWN, "decimals or thousands"),
        (
            lambda eeg: gzip.compress(table(eeg).encode())[:90_000],
            KNOWN,
            "gzip data are damaged",
        ),
        (lambda eeg: "Dear colleague,\nsee you at 10, or 11.\n", KNOWN, "not an EEG file"),
        (lambda eeg: np.random.default_rng(0).bytes(5000), KNOWN, "not an EEG file"),
        (lambda eeg: "a," * 100_000, KNOWN, "one row a line"),
    ],
)
def test_an_unclear_file_is_named(read, eeg, make, options, cause):
    with pytest.raises(InterictalError, match=cause):
        read(make(eeg), **options)


def test_the_real_openbci_file(data):
    path = data / "formats" / "openbci-gui-v6.txt"
    recording = interictal.read(path)
    expected = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9)).T
    assert (recording.duration_s, recording.gaps, recording.electrodes) == (20, [], ())
    np.testing.assert_array_equal(recording.read_uv(range(8), 0, 5000), expected)


PIECES = [",", ";", '"', "\n", "\0", "nan", "1e999", "-", "%", "\t", "time", "µ", "1e300", "0", " "]


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, 400) | st.integers(0, 8000), st.sampled_from(PIECES)), max_size=5
    )
)
def test_a_mutated_file_gives_a_result_or_a_named_error(tmp_path_factory, edits):
    content = "time,Counter,O1,Fp1 (uV),C3\n"
    content += "".join(f"{i / 200},{i % 64},{i % 7}.5,{i % 11},-{i % 13}\n" for i in range(400))
    for at, piece in edits:
        content = content[:at] + piece + content[at + 1 :]
    path = tmp_path_factory.getbasetemp() / "mutated.csv"
    path.write_text(content, encoding="utf-8")
    try:
        found = inspect(interictal.read(path), "").to_dict()
    except InterictalError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert json.dumps(found, allow_nan=False)
