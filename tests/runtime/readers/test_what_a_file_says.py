"""Ages, references, marks on one channel, and formats that are only named."""

import datetime
import io
import zipfile

import edfio
import mne
import numpy as np
import pytest

import interictal
from edf_files import CLOSED, edf_bytes, signals_of, tal
from interictal import InterictalError, Recording
from interictal.readers import review_file
from interictal.readers.folders import each_recording, look_through
from interictal.recording.electrodes import parse_label
from interictal.recording.review import Review

quick = pytest.mark.quick


@pytest.fixture
def raw(eeg):
    info = mne.create_info(list(eeg.electrodes), eeg.sfreq, "eeg")
    return mne.io.RawArray(eeg.uv * 1e-6, info, verbose="error")


@quick
@pytest.mark.parametrize(
    ("born", "date", "expected"),
    [
        ("14-MAR-2013", "03.04.19", 6),
        ("01-JAN-1962", "03.04.19", 57),
        ("01-JAN-2019", "03.04.19", None),
        ("01-JAN-2012", "03.04.19", None),
        ("01-JAN-2000", "03.04.24", None),
        ("30-DEC-1899", "03.04.19", None),
        ("14-MAR-1993", "01.01.00", None),
        ("14-MAR-1962", "01.01.00", None),
        ("14-MAR-2003", "01.01.10", None),
        ("14-MAR-1979", "01.01.85", None),
        ("01-JAN-1979", "01.01.85", None),  # its start is unknown, so nobody has kept the age
        ("01-JAN-1968 X Age:34", "01.01.02", 34),
        ("X X Age:999", "01.01.02", None),
    ],
)
def test_a_stand_in_date_gives_no_age(eeg, tmp_path, born, date, expected):
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg), patient=f"X F {born}", date=date))
    assert interictal.read(tmp_path / "a.edf").age_years == expected


@pytest.mark.parametrize("years", [6, 47])
def test_an_age_that_an_anonymiser_kept_is_used_and_its_source_is_named(eeg, raw, tmp_path, years):
    born, day = datetime.date(2019 - years, 3, 14), datetime.date(2019, 4, 3)
    edf = edfio.read_edf(eeg.edf())
    edf.patient, edf.recording = edfio.Patient(birthdate=born), edfio.Recording(startdate=day)
    edf.anonymize(keep_age=True)
    edf.write(tmp_path / "a.edf")
    raw.info["subject_info"] = {"birthday": born}
    raw.set_meas_date(datetime.datetime(2019, 4, 3, tzinfo=datetime.UTC))
    recording = interictal.read(tmp_path / "a.edf")
    assert (
        recording.age_years == Recording.from_mne(raw.anonymize(verbose="error")).age_years == years
    )

    answer = interictal.assess(recording)
    assert answer.results[0].details["age_source"] == "the file's header"
    for text in (answer.not_ranked or "", " ".join(answer.screen.notes)):
        assert ("the file's header" in text) == (years == 6)


@quick
@pytest.mark.parametrize(
    ("label", "link"),
    [
        ("C3M2", ("C3", "M2")),
        ("EEG Fp1A1", ("Fp1", "A1")),
        ("T3T5", ("T7", "P7")),
        ("FpzCz", ("Fpz", "Cz")),
        ("O2Avg", ("O2", "the average")),
        ("CP3", ("CP3", "the common reference")),
        ("O2Sat", None),
    ],
)
def test_labels_without_a_separator(label, link):
    assert parse_label(label) == link


@quick
def test_references_in_a_brainvision_header_are_used(raw, tmp_path):
    raw.drop_channels("Cz").export(tmp_path / "a.vhdr", verbose="error")
    header = (tmp_path / "a.vhdr").read_text("utf-8")

    def links(text):
        (tmp_path / "a.vhdr").write_text(text, "utf-8")
        return interictal.read(tmp_path / "a.vhdr").wiring.links[:2]

    ears = header.replace("=Fp1,,", "=Fp1,A1,").replace("=Fp2,,", "=Fp2,A2,")
    assert links(ears) == [("Fp1", "A1"), ("Fp2", "A2")]
    assert links(header + "\nReference Channel Name = Cz\n") == [("Fp1", "Cz"), ("Fp2", "Cz")]


@quick
def test_references_in_bids_sidecars_are_used_unless_that_electrode_has_a_signal(eeg, tmp_path):
    path = tmp_path / "sub-1_task-a_eeg.edf"
    path.write_bytes(eeg.edf())
    for reference, expected in (("FCz", "FCz"), ("Cz", "the common reference")):
        (tmp_path / "task-a_eeg.json").write_text(f'{{"EEGReference": "{reference}"}}')
        assert interictal.read(path).wiring.links[0] == ("Fp1", expected)
    (tmp_path / "sub-1_task-a_channels.tsv").write_text("name\treference\nFp1\tM1\nFp2\tM2\n")
    assert interictal.read(path).wiring.links[:2] == [("Fp1", "M1"), ("Fp2", "M2")]


@pytest.mark.parametrize("name", ["Cz", "C3"])
def test_a_reference_that_is_stored_as_zeros_changes_no_score(data, model, name):
    whole = interictal.read(data / "healthy-1020/mum02-closed.edf")
    uv, labels = whole.read_uv(range(19), 0, 128 * 90), list(whole.electrodes)
    scores = [
        model.score(Recording.from_array(x, 128, labels), "all")
        for x in (uv, uv - uv[labels.index(name)])
    ]
    assert scores[1].score == pytest.approx(scores[0].score, abs=1e-3)
    assert not any("faulty" in warning for warning in scores[1].warnings)
    uv[labels.index("O1")] = 0  # whose neighbours are no smaller than the others
    assert "faulty" in " ".join(model.score(Recording.from_array(uv, 128, labels), "all").warnings)


@quick
def test_a_mark_on_one_channel_takes_only_that_channel(eeg, raw, model, tmp_path):
    def result(text):
        marks = (CLOSED[0] + tal(0, 60, text),)
        (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg), marks))
        return model.score(interictal.read(tmp_path / "a.edf"))

    assert (result("BAD_noise@@Fz").seconds_used, result("BAD_noise@@Fz").warnings) == (60, ())
    assert result("artefact@@O1").details["channels"]["O1-P3"] is None
    assert result("BAD_noise@@Nowhere").status == "refused"

    raw.set_annotations(mne.Annotations([10], [5], ["BAD_pop"], ch_names=[["T7"]]))
    recording = Recording.from_mne(raw)
    lost = np.isnan(recording.read_uv(range(19), 0, 12_000))
    assert (lost.sum(), lost[eeg.electrodes.index("T7"), 2000:3000].all()) == (1000, True)
    assert recording.marked.excluded == []
    assert np.isfinite(recording.read_unmasked_uv(range(19), 0, 12_000)).all()


@quick
@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Иванов", "cp866"),
        ("Иванов", "cp1251"),
        ("脑电记录", "gbk"),
        ("Müller", "cp850"),
        ("Zoë", "utf-8"),
    ],
)
def test_names_in_an_archive_from_windows_are_read_and_keep_their_review(
    raw, tmp_path, name, code_page
):
    raw.export(tmp_path / f"{name}.vhdr", verbose="error")
    stored, content = name.encode(code_page), io.BytesIO()
    stand_in = "Q" * len(stored)  # since Python would write any other name as UTF-8
    with zipfile.ZipFile(content, "w") as archive:
        for ending in ("vhdr", "vmrk", "eeg"):
            archive.write(tmp_path / f"{name}.{ending}", f"{stand_in}.{ending}")
        archive.writestr("other.edf", b"")
    path = tmp_path / "visit.zip"
    path.write_bytes(content.getvalue().replace(f"{stand_in}.".encode(), stored + b"."))
    assert path / f"{name}.vhdr" in each_recording(path)
    recording = interictal.read(path / f"{name}.vhdr")
    as_release_0_2_named_it = path / f"{stored.decode('cp437')}.vhdr"
    review_file.save(as_release_0_2_named_it, recording, Review(age_years=41))
    assert interictal.read(path / f"{name}.vhdr").age_years == 41


@pytest.mark.parametrize("name", ["a-epo.fif", "a.set"])
def test_epochs_are_read_as_pieces(eeg, raw, model, tmp_path, name):
    epochs = mne.make_fixed_length_epochs(raw, 20, preload=True, verbose="error")
    (epochs.save if "fif" in name else epochs.export)(tmp_path / name, verbose="error")
    recording = interictal.read(tmp_path / name)
    assert (recording.gaps, "holds epochs" in recording.warnings[0]) == ([(20, 0), (40, 0)], True)
    np.testing.assert_allclose(recording.read_uv(range(19), 0, 12_000), eeg.uv, atol=1e-3)


def test_neuroscan(eeg, tmp_path):
    """The header has the few fields that MNE reads. A step is a tenth of a microvolt."""
    header, samples = bytearray(900 + 75 * 19), np.rint(eeg.uv.T * 10).astype("<i2").tobytes()
    for at, kind, value in ((370, "<u2", 19), (376, "<u2", 200), (864, "<i4", 12_000)):
        header[at : at + np.dtype(kind).itemsize] = np.array(value, kind).tobytes()
    header[886:890] = np.array(len(header) + len(samples), "<i4").tobytes()
    for index, name in enumerate(eeg.electrodes):
        at = 900 + 75 * index
        header[at : at + len(name)] = name.encode()
        for offset, value in ((19, index + 1), (23, index % 5), (59, 20.48), (71, 1)):
            header[at + offset : at + offset + 4] = np.array(value, "<f4").tobytes()
    (tmp_path / "a.cnt").write_bytes(bytes(header) + samples + b"\x02" + bytes(8))
    recording = interictal.read(tmp_path / "a.cnt")
    assert recording.electrodes == eeg.electrodes
    np.testing.assert_allclose(recording.read_uv(range(19), 0, 12_000), eeg.uv, atol=0.06)


@quick
@pytest.mark.parametrize(
    ("name", "called"),
    [("a.cnt", "Neuroscan"), ("a.cdt", "Curry"), ("a.mat", "MATLAB"), ("a.mff/info.xml", "MFF")],
)
def test_a_format_that_cannot_be_read_is_named_with_the_way_out(tmp_path, name, called):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(bytes(5000))
    path = tmp_path / name.split("/")[0]
    with pytest.raises(InterictalError, match=rf"{called}.* EDF\+") as refusal:
        interictal.read(path)
    assert 'File "' not in str(refusal.value)
    assert look_through(tmp_path).recordings == ([] if called == "MATLAB" else [path])
