"""What clinics export: other montages, labels, code pages, BIDS tables and wrong headers."""

import numpy as np
import pytest

import interictal
from edf_files import CLOSED, edf_bytes, signal, signals_of, tal
from interictal import InterictalError, Recording

pytestmark = pytest.mark.quick

OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


@pytest.fixture
def read(eeg, tmp_path):
    def write_and_read(name="a.edf", labels=None, marks=CLOSED, options=None, **fields):
        signals = signals_of(eeg, **fields)
        for described, label in zip(signals, labels or eeg.electrodes, strict=True):
            described["label"] = label
        (tmp_path / name).write_bytes(edf_bytes(signals, marks))
        return interictal.read(tmp_path / name, **(options or {}))

    return write_and_read


def used(result):
    return [tuple(span.values()) for span in result.details["spans_used"]]


@pytest.mark.parametrize(
    ("code_page", "closed", "overbreathing"),
    [
        ("utf-8", "Закрывание глаз", "Гипервентиляция"),
        ("cp1251", "Глаза закрыты", "ГВ"),
        ("koi8-r", "Глаза закрыты", "Гипервентиляция"),
        ("cp932", "安静閉眼", "過呼吸"),
        ("gbk", "闭眼", "过度换气"),
        ("big5", "閉眼", "過度換氣"),
    ],
)
def test_marks_in_other_code_pages(read, model, code_page, closed, overbreathing):
    marks = tal(0, None, closed.encode(code_page)) + tal(40, 20, overbreathing.encode(code_page))
    recording = read(marks=(marks,))
    assert [mark.text for mark in recording.annotations] == [closed, overbreathing]
    assert used(model.score(recording)) == [(0, 40)]


def test_marks_in_no_known_code_page_warn(read):
    marks = tal(0, None, b"\xfd\xf0\xfe \xa0\xff\x9d\xfe")
    assert "unreadable" in " ".join(read(marks=(marks,)).warnings)


def test_a_mark_of_one_sample_is_a_point_from_every_reader(read, eeg, model, tmp_path):
    import mne

    rows = [(5, 1 / 200, "eyes closed"), (46, 1 / 200, "eyes open")]
    raw = mne.io.RawArray(
        eeg.uv * 1e-6, mne.create_info(list(eeg.electrodes), 200, "eeg"), verbose=0
    )
    raw.set_annotations(mne.Annotations(*zip(*rows, strict=True)))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    table = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    (tmp_path / "sub-1_task-a_events.tsv").write_text("onset\tduration\ttrial_type\n" + table)
    recordings = [
        read(marks=(b"".join(tal(*row) for row in rows),)),
        read("sub-1_task-a_eeg.edf", marks=()),
        Recording.from_mne(raw),
        Recording.from_array(eeg.uv, 200, eeg.electrodes, annotations=rows),
        interictal.read(tmp_path / "a_raw.fif"),
    ]
    assert [used(model.score(recording)) for recording in recordings] == [[(5, 40)]] * 5


def test_a_row_of_a_bids_table_wins_over_the_files_own_mark(read, model, tmp_path):
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n0\t30\teyes closed\n")
    recording = read("sub-1_task-a_eeg.edf", marks=(tal(0, None, "Eyes closed"),))
    assert used(model.score(recording)) == [(0, 30)]


def test_a_bids_channel_table_is_matched_by_electrode(read, eeg, model, tmp_path):
    (tmp_path / "sub-1_channels.tsv").write_text(
        "name\ttype\tlow_cutoff\thigh_cutoff\tstatus\n"
        "O1\tEEG\tn/a\tn/a\tbad\nT3\tEEG\t0.5\t30\tgood\nFp1\tEOG\tn/a\tn/a\tgood\nX9\tEEG\t\t\tbad\n"
    )
    recording = read("sub-1_task-a_eeg.edf", [f"EEG {name}-REF" for name in eeg.electrodes])
    warnings = " ".join(model.score(recording).warnings)
    assert "Fp1" not in recording.electrodes
    for part in ("O1-REF is dropped", "filtered above 30 Hz", "X9, which match no channel"):
        assert part in warnings


@pytest.mark.parametrize("task", ["open", "EyesOpen", "restEO"])
def test_a_task_named_for_open_eyes(read, model, task):
    result = model.score(read(f"sub-1_task-{task}_eeg.edf", marks=()))
    assert result.details["segments"] == "eyes-open"


@pytest.mark.parametrize(
    "spell",
    [
        lambda name: name.translate(str.maketrans("OCTP", "ОСТР")).encode("utf-8"),
        lambda name: name.translate(str.maketrans("OCTP", "ОСТР")).encode("cp1251"),
        lambda name: name.replace("O", "0"),
        lambda name: f"{OLD_NAMES[name]}/{name}" if name in OLD_NAMES else name,
        lambda name: f"RAW_{name}",
    ],
)
def test_forms_of_labels(read, eeg, spell):
    assert set(eeg.electrodes) <= set(read(labels=list(map(spell, eeg.electrodes))).electrodes)


@pytest.mark.parametrize("with_status", [True, False])
def test_channels_names_the_sockets_of_an_amplifier(eeg, model, clean, tmp_path, with_status):
    uv = np.vstack([eeg.uv, np.zeros((14, eeg.uv.shape[1]))])
    sockets = [*(f"A{number}" for number in range(1, 33)), "Status"]
    signals = [signal(name, row, 200, 24) for name, row in zip(sockets, uv, strict=True)]
    (tmp_path / "a.bdf").write_bytes(edf_bytes(signals, bits=24))
    labels = [*eeg.electrodes, *["-"] * (13 + with_status)]
    result = model.score(interictal.read(tmp_path / "a.bdf", channels=labels))
    assert result.score == pytest.approx(clean.score, abs=1e-4)


def test_channels_replaces_labels_that_name_electrodes_or_is_an_error(read, eeg):
    backwards = eeg.electrodes[::-1]
    assert read(options={"channels": backwards}).electrodes == backwards
    with pytest.raises(InterictalError, match="names 2 channels, but the file has 19"):
        read(options={"channels": ["O1", "O2"]})


def test_unit_overrides_only_an_implausible_one(read, model, clean):
    assert model.score(read(unit="mV")).status == "refused"
    mended = model.score(read(unit="mV", options={"unit": "uV"}))
    kept = model.score(read(options={"unit": "mV"}))
    assert [mended.score, kept.score] == pytest.approx([clean.score] * 2, abs=1e-3)
    assert "implausible" in mended.warnings[0]
    assert "--unit mV is not applied" in kept.warnings[0]


def test_an_odd_version_field_only_warns(eeg, tmp_path):
    (tmp_path / "a.edf").write_bytes(edf_bytes(signals_of(eeg), version=b"0\xa0"))
    assert "version field" in interictal.read(tmp_path / "a.edf").warnings[0]
