"""Text as other programs write it. Each form must give the samples that were written."""

import datetime

import numpy as np
import pytest

import interictal
from interictal import InterictalError

pytestmark = pytest.mark.quick

NAMES = ["Fp1", "Fp2", "O1", "O2"]
UV = np.random.default_rng(0).normal(0, 20, (4, 6000)).round(3)
HEADER = ",".join(NAMES)


def stamp(form, start=datetime.datetime(2020, 5, 17, 23, 59, 50)):
    return lambda seconds: f"{start + datetime.timedelta(seconds=seconds):{form}}"


def write(tmp_path, header, row):
    rows = (row(index, [f"{uv:.3f}" for uv in sample]) for index, sample in enumerate(UV.T))
    (tmp_path / "a.csv").write_text(header + "".join(",".join(cells) + "\n" for cells in rows))
    return tmp_path / "a.csv"


def check(recording, sfreq=250):
    assert (recording.electrodes, recording.gaps) == (tuple(NAMES), [])
    assert recording.channels[0].sfreq == sfreq
    np.testing.assert_allclose(recording.read_uv(range(4), 0, UV.shape[1]), UV)


@pytest.mark.parametrize(
    ("heading", "time"),
    [
        ("timestamp", lambda seconds: f"{1.6e15 + seconds * 1e6:.0f}"),
        ("timestamp", lambda seconds: f"{1.6e18 + seconds * 1e9:.0f}"),
        ("Time:250Hz", lambda seconds: f"{seconds:.10f}"),
        ("TimeStamp", lambda seconds: stamp("%Y-%m-%d %H:%M:%S.%f")(seconds)[:-3]),
        ("time", stamp("%Y-%m-%dT%H:%M:%S.%fZ")),
        ("Time", stamp("%H:%M:%S")),
    ],
)
def test_time_columns(tmp_path, heading, time):
    path = write(tmp_path, f"{heading},{HEADER}\n", lambda i, cells: [time(i / 250), *cells])
    check(interictal.read(path))


@pytest.mark.parametrize(
    "row",
    [
        lambda i, cells: [*cells, "0"],
        lambda i, cells: [*cells, str(i)],
        lambda i, cells: [*cells, "0", "rest"],
        lambda i, cells: [f'"{i + 1}"', *cells],
        lambda i, cells: [*cells, "1"] if i % 400 == 12 else cells,
        lambda i, cells: [*cells, "blink"] if i in (0, 5000) else cells,
    ],
)
def test_an_unnamed_cell_never_shifts_the_columns(tmp_path, row):
    check(interictal.read(write(tmp_path, f"{HEADER}\n", row), sfreq=250))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (lambda i, cells: [*cells, cells[0]], "names 4 columns, but the rows have 5"),
        (lambda i, cells: ["7", *cells] if i == 12 else cells, "line 14 has 5 cells"),
    ],
)
def test_an_extra_cell_of_unknown_place_is_refused(tmp_path, row, cause):
    with pytest.raises(InterictalError, match=cause):
        interictal.read(write(tmp_path, f"{HEADER}\n", row), sfreq=250)


def test_channels_can_name_the_counter_and_the_time(tmp_path):
    def row(index, cells):
        sample = index + 50 * (index >= 5000)
        return [str(sample % 256), *cells, f"{1.6e9 + sample / 250:.6f}"]

    recording = interictal.read(write(tmp_path, "", row), channels=["counter", *NAMES, "time"])
    assert (recording.channels[0].sfreq, recording.gaps) == (250, [(20, 0.2)])


@pytest.mark.parametrize("delimiter", ["\t", ",", " "])
@pytest.mark.parametrize("labelled", [True, False])
def test_channels_as_rows(tmp_path, delimiter, labelled):
    rows = [[f"{uv:.3f}" for uv in channel] for channel in UV]
    if labelled:
        rows = [[name, *row] for name, row in zip(NAMES, rows, strict=True)]
    (tmp_path / "a.txt").write_text("".join(delimiter.join(row) + "\n" for row in rows))
    check(interictal.read(tmp_path / "a.txt", sfreq=250, channels=None if labelled else NAMES))


def test_rows_of_different_length_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text("O1\t" + "1.5\t" * 500 + "2\nO2\t" + "1.5\t" * 400 + "2\n")
    with pytest.raises(InterictalError, match="rows differ in length"):
        interictal.read(tmp_path / "a.txt", sfreq=250)
