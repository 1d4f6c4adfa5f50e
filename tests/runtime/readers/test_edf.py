import json
import tracemalloc
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

import interictal
from edf_files import CLOSED, edf_bytes, signal, signals_of, tal
from interictal import InterictalError
from interictal.usable.inspection import inspect


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="eeg.edf", **options):
        (tmp_path / name).write_bytes(content)
        return interictal.read(tmp_path / name, **options)

    return write_and_read


def with_fields(eeg, **fields):
    return edf_bytes(signals_of(eeg, **fields))


def with_header(eeg, **fields):
    return edf_bytes(signals_of(eeg), **fields)


@pytest.mark.parametrize(
    ("prefiltering", "cut"),
    [
        ("HP:0.1Hz LP:75Hz N:50Hz", None),
        ("HP: DC; LP: 417 Hz", None),
        ("HP:0Hz LP:0Hz", None),
        ("HP:70Hz LP:0.5Hz", None),
        ("HP:0,5Hz LP:30Hz", "above 30 Hz"),
        ("hp: 5.3 Hz lp: 15 Hz", "below 5.3 Hz and above 15 Hz"),
    ],
)
def test_a_filter_that_cuts_into_the_models_band_is_named(read, model, eeg, prefiltering, cut):
    warnings = model.score(read(with_fields(eeg, prefiltering=prefiltering))).warnings
    assert [f"filtered {cut}," in text for text in warnings] == [True] * bool(cut)


def with_extras(eeg):
    noise = np.random.default_rng(0).normal(0, 300, 6000)
    extras = [signal(label, noise, 100) for label in ("-", "-", "ECG", "POL O1", "EKG1-EKG2")]
    return edf_bytes([*extras, signal("SpO2", noise[:60], 1, unit="%"), *signals_of(eeg)])


def inverted(eeg):
    signals = signals_of(eeg)
    for one in signals[::2]:
        one.update(physical_min=1000, physical_max=-1000, digital=-one["digital"])
    return edf_bytes(signals)


def mixed_units(eeg):
    signals = signals_of(eeg)
    signals[14].update(unit="mV", physical_min=-1, physical_max=1)
    return edf_bytes(signals)


VOLTS = {"physical_min": "-0.001", "physical_max": "0.001"}
MILLIVOLTS = {"physical_min": -1, "physical_max": 1}
# Each form, and the words that must warn of it. None means that there must be no warning.
FORMS = {
    "plain": (with_header, None),
    "bdf": (lambda eeg: edf_bytes(signals_of(eeg, bits=24), bits=24), None),
    "record count -1": (lambda eeg: with_header(eeg, records=-1), "record count"),
    "record count too low": (lambda eeg: with_header(eeg, records=7), "record count"),
    "record count too high": (lambda eeg: with_header(eeg, records=99999999), "record count"),
    "record count unreadable": (lambda eeg: with_header(eeg, records="?"), "record count"),
    "last record cut": (lambda eeg: with_header(eeg, records=61) + b"\1" * 999, "cut short"),
    "NUL padding in fields": (lambda eeg: with_header(eeg, pad=b"\0"), None),
    "NUL padding at the end": (lambda eeg: with_header(eeg) + bytes(20_000), None),
    "wrong header size": (lambda eeg: with_header(eeg, header_bytes=256), "its size"),
    "decimal commas": (
        lambda eeg: edf_bytes(
            signals_of(eeg, physical_min="-1000,0", physical_max="1000,00"), duration="1,0"
        ),
        None,
    ),
    "time with colons": (lambda eeg: with_header(eeg, time="10:30:00"), None),
    "unreadable date": (lambda eeg: with_header(eeg, date="??.xx.yy"), None),
    "Latin-1 header": (lambda eeg: with_header(eeg, patient="X F X Zoë".encode("latin-1")), None),
    "UTF-8 header": (lambda eeg: with_header(eeg, recording="Hôpital 中"), None),
    "EDF+D without gaps": (lambda eeg: with_header(eeg, reserved="EDF+D"), None),
    "stamps start late": (lambda eeg: with_header(eeg, stamps=np.arange(60) + 0.0625), None),
    "two annotation signals": (lambda eeg: edf_bytes(signals_of(eeg), [b"", *CLOSED]), None),
    "records of 0.1 s": (lambda eeg: edf_bytes(signals_of(eeg, 0.1), record_s=0.1), None),
    "records of 2.5 s": (lambda eeg: edf_bytes(signals_of(eeg, 2.5), record_s=2.5), None),
    "one record": (lambda eeg: edf_bytes(signals_of(eeg, 60), record_s=60), None),
    "other channels and rates": (with_extras, None),
    "physical minimum above maximum": (inverted, None),
    "micro sign in Latin-1": (lambda eeg: with_fields(eeg, unit=b"\xb5V"), None),
    "micro sign in UTF-8": (lambda eeg: with_fields(eeg, unit="µV"), None),
    "Greek mu": (lambda eeg: with_fields(eeg, unit="μV"), None),
    "millivolts": (lambda eeg: with_fields(eeg, unit="mV", **MILLIVOLTS), None),
    "volts": (lambda eeg: with_fields(eeg, unit="V", **VOLTS), None),
    "mixed units": (mixed_units, None),
    "blank unit, uV": (lambda eeg: with_fields(eeg, unit=""), "read as uV"),
    "blank unit, mV": (lambda eeg: with_fields(eeg, unit="", **MILLIVOLTS), "read as mV"),
    "blank unit, V": (lambda eeg: with_fields(eeg, unit="", **VOLTS), "read as V"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.quick
def test_each_ordinary_form_gives_the_clean_result(read, model, eeg, clean, form):
    make, warning = FORMS[form]
    result = model.score(read(make(eeg)))
    assert result.score == pytest.approx(clean.score, abs=5e-4)
    assert result.seconds_used == 60
    assert any(warning in w for w in result.warnings) if warning else not result.warnings


@pytest.mark.parametrize("name", ["EEG.EDF", "Zoë 脳波 №1.edf", "no-ending", "old.REC"])
def test_any_file_name_will_do(read, eeg, name):
    assert read(with_header(eeg), name).duration_s == 60


def test_without_an_annotation_signal_windows_are_detected(read, model, eeg, clean):
    result = model.score(read(edf_bytes(signals_of(eeg), [])))
    assert result.score == pytest.approx(clean.score, abs=5e-4)
    assert "no eyes-closed annotations" in result.warnings[0]


def test_a_given_unit_settles_a_blank_one(read, eeg):
    recording = read(with_fields(eeg, unit="", **MILLIVOLTS), unit="mV")
    assert recording.warnings == ()
    np.testing.assert_allclose(recording.read_uv([3], 50, 999), eeg.uv[3:4, 50:999], atol=0.02)


def test_electrodes_may_have_different_rates(read, model, eeg):
    def at(rate, uv):
        return resample_poly(uv, rate, 200, window=("kaiser", 10), padtype="edge")

    signals = signals_of(eeg)
    expected = model.score(read(edf_bytes(signals)))
    signals[14], signals[8] = (
        signal("O1", at(500, eeg.uv[14]), 500),
        signal("C3", at(256, eeg.uv[8]), 256),
    )
    assert model.score(read(edf_bytes(signals))).score == pytest.approx(expected.score, abs=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_annotations_in_either_encoding(read, eeg, encoding):
    (mark,) = read(
        edf_bytes(signals_of(eeg), [tal(3.5, None, "yeux fermés".encode(encoding))])
    ).annotations
    assert (mark.onset_s, mark.text, mark.kind) == (3.5, "yeux fermés", "eyes closed")


def test_a_list_without_its_nul_is_still_split(read, eeg):
    content = edf_bytes(signals_of(eeg), [tal(7, 2, "EC")]).replace(b"\x14\x14\0+7", b"\x14\x14+7")
    content = content.replace(b"EC\x14\0", b"EC\x14\0\0")
    assert [(m.onset_s, m.duration_s, m.text) for m in read(content).annotations] == [(7, 2, "EC")]


@pytest.mark.parametrize("reserved", ["EDF+D", "EDF+C"])
def test_no_window_or_filter_spans_a_gap(read, model, eeg, reserved):
    jumped = replace(
        eeg, uv=eeg.uv + 800 * (np.arange(12_000) >= 5000) * (np.arange(19) % 2)[:, None]
    )
    stamps = [*range(25), *range(125, 160)]
    recording = read(edf_bytes(signals_of(jumped), stamps=stamps, reserved=reserved))
    assert (recording.duration_s, recording.gaps) == (60, [(25, 100)])
    details = model.score(recording).details
    assert details["windows_rejected"] == 0
    assert [tuple(span.values()) for span in details["spans_used"]] == [(0, 20), (125, 30)]


def test_annotations_after_a_gap_keep_their_clock_time(read, model, eeg):
    stamps = [*range(25), *range(125, 160)]
    content = edf_bytes(signals_of(eeg), [tal(128, 31, "EC")], stamps=stamps, reserved="EDF+D")
    piece = interictal.Recording.from_array(
        eeg.uv[:, 5000:], 200, eeg.electrodes, annotations=[(3, 31, "EC")]
    )
    assert model.score(read(content)).score == pytest.approx(model.score(piece).score, abs=5e-4)


@pytest.mark.parametrize(("index", "channels_left"), [(16, 8), (14, 7)])
def test_an_uncalibrated_channel_is_dropped_alone(read, model, eeg, index, channels_left):
    signals = signals_of(eeg)
    signals[index].update(digital_min=5, digital_max=5)
    recording = read(edf_bytes(signals))
    result = model.score(recording)
    assert sum(map(bool, result.details["channels"].values())) == channels_left
    assert result.warnings[0].startswith(f"{eeg.electrodes[index]} is dropped: its digital minimum")
    assert len(inspect(recording, "").to_dict()["channels"]) == 18


def test_the_patient_reaches_no_output(read, model, eeg):
    marks = tal(0, 60, "eyes closed") + tal(1, None, "Ms Zzyzx (QUUXA), born 02.03.1961, coughs")
    recording = read(edf_bytes(signals_of(eeg), [marks], patient="4711 F 02-MAR-1961 Quuxa_Zzyzx"))
    printed = json.dumps([inspect(recording, "").to_dict(), model.score(recording).to_dict()])
    assert "coughs" in printed
    assert not any(word in printed.lower() for word in ("quuxa", "zzyzx", "1961,", "02.03"))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda eeg: b"", "empty"),
        (lambda eeg: b"Dear colleague,\n" * 40, "not an EDF"),
        (lambda eeg: with_header(eeg)[:100], "cut short"),
        (lambda eeg: with_header(eeg)[:3000], "claims 20 signals"),
        (lambda eeg: with_header(eeg)[:6000], "no whole data record"),
        (lambda eeg: with_header(eeg, count=9999), "9,999 channels; the limit is 1,024"),
        (lambda eeg: with_header(eeg, count=0), "number of signals"),
        (lambda eeg: with_header(eeg, duration=0), "record duration"),
        (lambda eeg: with_header(eeg, duration="99999999"), "seconds; the limit"),
        (lambda eeg: with_header(eeg, duration="0.00001"), "samples a second; the limit"),
        (lambda eeg: with_header(eeg, header_bytes=9) + b"\1", "unclear where"),
        (lambda eeg: edf_bytes([{**s, "samples": 99999999} for s in signals_of(eeg)]), "the limit"),
        (lambda eeg: edf_bytes(signals_of(eeg), [], reserved="EDF+D"), "time stamps"),
        (lambda eeg: with_header(eeg, stamps=[0] * 60, reserved="EDF+D"), "out of order"),
    ],
)
def test_a_bad_file_is_named_without_a_large_allocation(read, eeg, make, cause):
    content = make(eeg)
    tracemalloc.start()
    try:
        with pytest.raises(InterictalError, match=cause):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()


def test_a_file_that_shrinks_is_an_error(read, model, eeg, tmp_path, monkeypatch):
    monkeypatch.setattr("interictal.readers.edf.reader._SHORT_BYTES", 0)  # or it would be kept
    monkeypatch.setattr("interictal.readers.edf.reader._BLOCK_BYTES", 1)
    recording = read(with_header(eeg))
    (tmp_path / "eeg.edf").write_bytes(with_header(eeg)[:50_000])
    with pytest.raises(InterictalError, match="became shorter"):
        model.score(recording)


def test_memory_does_not_follow_duration(read, model, eeg):
    peaks = []
    for minutes in (21, 63):
        long = replace(eeg, uv=np.tile(eeg.uv, minutes))
        content = edf_bytes(signals_of(long, bits=24), [tal(0, 9999, "EC")], bits=24)
        tracemalloc.start()
        assert model.score(read(content)).seconds_used > 50 * minutes
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_real_files_read_as_mne_reads_them(data):
    paths = sorted((data / "formats").glob("*.?df"))
    assert len(paths) == 9
    for path in paths:
        recording = interictal.read(path)
        compared = 0
        for rate in {channel.sfreq for channel in recording.channels}:
            ours = [
                i for i, c in enumerate(recording.channels) if c.sfreq == rate and "V" in c.unit
            ]
            labels = [c.label for c in recording.channels]
            others = [c.label for i, c in enumerate(recording.channels) if i not in ours]
            if ours and not {labels[i] for i in ours} & set(others):
                raw = mne.io.read_raw(path, exclude=others, stim_channel=None, verbose="error")
                found = recording.read_uv(ours, 0, raw.n_times)
                np.testing.assert_allclose(found, raw.get_data() * 1e6, rtol=1e-7, atol=1e-4)
                assert recording.duration_s == pytest.approx(raw.n_times / raw.info["sfreq"])
                assert [m.text for m in recording.annotations] == list(raw.annotations.description)
                compared += 1
        assert compared, path


ODD_FIELDS = [
    b"-1",
    b"0",
    b"1e99",
    b"nan",
    b"inf",
    b"99999999",
    b"1e-9",
    b",",
    b"\xff",
    b"+D",
    b"3",
]


@settings(max_examples=300)
@given(draws=st.data())
def test_a_mutated_header_gives_a_result_or_a_named_error(tmp_path_factory, model, eeg, draws):
    content = bytearray(with_header(replace(eeg, uv=eeg.uv[:, :6000])))
    numbers = [184, 192, 236, 244, 252, *range(256 + 20 * 96, 256 + 20 * 136, 8)]
    numbers += range(256 + 20 * 216, 256 + 20 * 224, 8)
    places = st.sampled_from(numbers[:5]) | st.sampled_from(numbers) | st.integers(0, 14_000)
    for at in draws.draw(st.lists(places, min_size=1, max_size=3)):
        new = draws.draw(
            st.sampled_from(ODD_FIELDS).map(lambda b: b.ljust(8)) | st.binary(max_size=8)
        )
        content[at : at + len(new)] = new
    path = tmp_path_factory.getbasetemp() / "mutated.edf"
    path.write_bytes(content[: draws.draw(st.none() | st.integers(0, len(content)))])
    try:
        recording = interictal.read(path)
        outputs = [model.score(recording).to_dict(), inspect(recording, "").to_dict()]
    except InterictalError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert json.dumps(outputs, allow_nan=False)
