"""Only lost samples make a gap. Late stamps, wild stamps and the rows of events make none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import interictal
from interictal import Recording
from interictal.readers import review_file
from interictal.recording.review import Review
from vendor_files import xdf_chunk, xdf_stream

pytestmark = pytest.mark.quick

SFREQ, SAMPLES = 128, 128 * 30
UV = np.random.default_rng(0).normal(0, 20, (2, SAMPLES)).round(2)
EXACT_S = np.arange(SAMPLES) / SFREQ


def as_text(path, stamps_s, uv=UV, digits=6):
    rows = (f"{1.6e9 + at:.{digits}f},{a},{b}" for at, (a, b) in zip(stamps_s, uv.T, strict=True))
    path.write_text("\n".join(["time,O1 (uV),O2 (uV)", *rows]))
    return interictal.read(path)


def as_xdf(path, stamps_s, uv=UV):
    rows = [row.astype("<f4").tobytes() for row in uv.T]
    path.write_bytes(
        b"XDF:"
        + xdf_chunk(1, b"<info><version>1.0</version></info>")
        + xdf_stream(1, "Markers", 0, ["m"], [5025.0], [b"\x01\x0beyes closed"])
        + xdf_stream(2, "EEG", SFREQ, ["O1", "O2"], 5000 + stamps_s, rows)
    )
    return interictal.read(path)


@settings(max_examples=15)
@given(st.integers(2, 200), st.integers(300, 900), st.sampled_from([2, 3, 6]))
def test_samples_that_arrive_late_and_at_once_are_no_gap(tmp_path, delayed, every, digits):
    stamps_s = EXACT_S.copy()
    for first in range(every, SAMPLES - 300, every):
        stamps_s[first : first + delayed] = stamps_s[first + delayed]
    for recording in (
        as_text(tmp_path / "a.csv", stamps_s, UV, digits),
        as_xdf(tmp_path / "a.xdf", stamps_s),
    ):
        assert (recording.gaps, recording.channels[0].sfreq, recording.warnings) == ([], SFREQ, ())


@pytest.mark.parametrize("error_s", [1.7e9, -4000, 40])
@pytest.mark.parametrize("wild", [slice(0, 1), slice(900, 901), slice(900, 930), slice(-1, None)])
def test_wild_stamps_make_no_gap_and_move_no_mark(tmp_path, wild, error_s):
    stamps_s = EXACT_S.copy()
    stamps_s[wild] += error_s
    text, xdf = as_text(tmp_path / "a.csv", stamps_s), as_xdf(tmp_path / "a.xdf", stamps_s)
    assert (text.gaps, text.channels[0].sfreq) == ([], SFREQ)
    assert (xdf.gaps, xdf.annotations[0].onset_s) == ([], 25)


@pytest.mark.parametrize("read", [as_text, as_xdf])
def test_a_true_gap_stays_and_a_few_lost_samples_are_bridged(tmp_path, read):
    kept = np.delete(np.arange(SAMPLES), [500, 900, 901, 902, *range(1280, 1280 + 64)])
    recording = read(
        tmp_path / f"a.{'csv' if read is as_text else 'xdf'}", EXACT_S[kept], UV[:, kept]
    )
    assert recording.gaps == [pytest.approx((10, 0.5), abs=1e-3)]
    uv = recording.read_uv([0, 1], 0, 1280)
    np.testing.assert_allclose(uv[:, 500], UV[:, [499, 501]].mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(uv[:, 903:], UV[:, 903:1280], atol=1e-4)
    assert "4 lost samples" in recording.warnings[-1]


@pytest.mark.parametrize("event", ["/muse/elements/blink", "7"])
def test_an_events_row_is_no_sample_and_an_old_review_is_still_found(tmp_path, event):
    rows = [f"{at:.4f},{a},{b},85," for at, (a, b) in zip(EXACT_S, UV.T, strict=True)]
    for place in (3000, 2000, 100):
        rows.insert(place, f"{EXACT_S[place]:.4f},,,,{event}")
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["sfreq=128", "time,O1 (uV),O2 (uV),Battery,Elements", *rows]))
    recording = interictal.read(path)
    np.testing.assert_array_equal(recording.read_uv([0, 1], 0, SAMPLES), UV)
    assert (recording.duration_s, recording.warnings) == (30, ())

    as_0_2_read_it = np.insert(UV, [100, 2000, 3000], np.nan, axis=1)
    review_file.save(path, Recording.from_array(as_0_2_read_it, SFREQ, ["O1", "O2"]), Review(41))
    assert interictal.read(path).age_years == 41


def test_a_review_from_before_short_gaps_were_bridged_is_still_found(tmp_path):
    kept = np.delete(np.arange(SAMPLES), [500])
    as_text(tmp_path / "a.csv", EXACT_S[kept], UV[:, kept])
    stored = Recording.from_array(UV[:, kept], SFREQ, ["O1", "O2"])
    review_file.save(tmp_path / "a.csv", stored, Review(41))
    assert interictal.read(tmp_path / "a.csv").age_years == 41
