import datetime
import shutil

import mne
import numpy as np
import pytest

import interictal
from interictal import InterictalError, Recording

pytestmark = pytest.mark.quick


@pytest.fixture
def raw(eeg):
    info = mne.create_info(list(eeg.electrodes), eeg.sfreq, "eeg")
    raw = mne.io.RawArray(eeg.uv * 1e-6, info, verbose="error")
    return raw.set_annotations(mne.Annotations([0], [60], ["eyes closed"]))


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a_raw.fif", "a_raw.fif.gz"])
def test_what_mne_writes_gives_the_clean_result(raw, model, clean, tmp_path, name):
    if "fif" in name:
        raw.save(tmp_path / name, verbose="error")
    else:
        raw.export(tmp_path / name, verbose="error")
    result = model.score(interictal.read(tmp_path / name))
    assert result.score == pytest.approx(clean.score, abs=1e-4)
    assert (result.details["segments"], result.warnings) == ("annotated", ())


def test_a_brainvision_marker_lasts_until_the_next(raw, model, tmp_path):
    raw.set_annotations(mne.Annotations([5, 46], [1 / 200] * 2, ["Augen zu", "Augen auf"]))
    raw.export(tmp_path / "a.vhdr", verbose="error")
    assert model.score(interictal.read(tmp_path / "a.eeg")).seconds_used == 40


def test_persyst(eeg, model, clean, tmp_path):
    np.rint(eeg.uv.T * 100).astype("<i4").tofile(tmp_path / "a.dat")
    channels = "".join(f"{name}-Ref={i + 1}\n" for i, name in enumerate(eeg.electrodes))
    (tmp_path / "a.lay").write_text(
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=200\nHeaderLength=0\n"
        f"Calibration=0.01\nWaveformCount=19\nDataType=7\n[ChannelMap]\n{channels}"
        "[Patient]\nFirst=Quuxa\nMI=\nLast=Zzyzx\nSex=f\nHand=r\nID=1\nBirthDate=03/02/61\n"
        "TestDate=01/02/2020\nTestTime=10:00:00\n"
        "[Comments]\n0.0,60.0,0,100,Eyes Closed\n3.0,0.0,0,100,Zzyzx coughs\n"
    )
    recording = interictal.read(tmp_path / "a.lay")
    assert model.score(recording).score == pytest.approx(clean.score, abs=1e-3)
    assert recording.annotations[1].text == "[removed] coughs"


def test_nihon_kohden(eeg, model, clean, tmp_path):
    sockets = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz".split()  # noqa: SIM905
    control, block = 0x400, 0x17FE
    header = bytearray(block + 0x27 + 10 * 19)

    def put(at, value, size=1):
        header[at : at + size] = value.to_bytes(size, "little")

    header[0:16] = header[0x81:0x91] = b"EEG-1100C V01.00"
    header[0x40:0x4E] = b"20200102100000"
    for at, value, size in [(0x91, 1, 1), (0x92, control, 4), (control + 17, 1, 1)]:
        put(at, value, size)
    for at, value, size in [(0, 1, 1), (0x1A, 200, 2), (0x1C, 600, 4), (0x26, 19, 1)]:
        put(block + at, value, size)
    put(control + 18, block, 4)
    for index, name in enumerate(eeg.electrodes):
        put(block + 0x27 + 10 * index, sockets.index(name))
    digital = np.vstack([np.rint(eeg.uv * 32768 / 3200), np.zeros(12_000)]) + 32768
    (tmp_path / "A.EEG").write_bytes(header + digital.T.astype("<u2").tobytes())
    result = model.score(interictal.read(tmp_path / "A.EEG"), "all")
    assert result.score == pytest.approx(clean.score, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("test_old_layout_latin1_software_filter.vhdr", {}),
        ("test_nicolet_raw.data", {"ch_type": "eeg"}),
    ],
)
def test_real_vendor_files(cli, data, name, options):
    assert len(cli("inspect", data / "formats" / name, "--json").objects) == 1
    raw = mne.io.read_raw(data / "formats" / name, verbose="error", **options)
    recording = interictal.read(data / "formats" / name)
    assert {"O1", "P7", "F3"} <= set(recording.electrodes)
    np.testing.assert_allclose(
        recording.read_uv(range(8), 0, raw.n_times), raw.get_data()[:8] * 1e6
    )


def test_a_missing_companion_or_a_damaged_file_is_named(raw, tmp_path):
    raw.export(tmp_path / "a.vhdr", verbose="error")
    shutil.move(tmp_path / "a.eeg", tmp_path / "b.fif")
    with pytest.raises(InterictalError, match=r"missing.*a\.eeg"):
        interictal.read(tmp_path / "a.vhdr")
    with pytest.raises(InterictalError, match="cannot read it as FIF"):
        interictal.read(tmp_path / "b.fif")


@pytest.mark.parametrize("date", [None, datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC)])
def test_a_cropped_raw_keeps_its_annotations_in_place(raw, model, date):
    raw.set_meas_date(date).set_annotations(mne.Annotations([22], [30], ["EC"])).crop(15)
    spans = model.score(Recording.from_mne(raw)).details["spans_used"]
    assert spans == [{"onset_s": 7, "duration_s": 30}]


def test_joined_raws_are_not_analysed_across_the_joint(raw):
    joined = mne.concatenate_raws(
        [raw.copy().crop(0, 25, include_tmax=False), raw], verbose="error"
    )
    assert Recording.from_mne(joined).gaps == [(25, 0)]


def test_bad_channels_are_left_out(raw, model):
    raw.info["bads"] = ["O2"]
    assert model.score(Recording.from_mne(raw)).details["channels"]["O2-P4"] is None


def test_bids_sidecars_give_events_and_bad_channels(eeg, model, tmp_path):
    folder = tmp_path / "sub-01" / "eeg"
    folder.mkdir(parents=True)
    (folder / "sub-01_task-rest_eeg.edf").write_bytes(eeg.edf(annotated=False))
    (folder / "sub-01_task-rest_channels.tsv").write_text("name\tstatus\nO1\tbad\nO2\tgood\n")
    (tmp_path / "task-rest_events.tsv").write_text(
        "onset\tduration\ttrial_type\n14\tn/a\teyes_closed\n"
    )
    (tmp_path / "task-other_events.tsv").write_text("onset\tduration\ttrial_type\n0\t60\tbad\n")
    details = model.score(interictal.read(folder / "sub-01_task-rest_eeg.edf")).details
    assert details["spans_used"] == [{"onset_s": 14, "duration_s": 40}]
    assert [name for name, value in details["channels"].items() if not value] == ["O1-P3"]
