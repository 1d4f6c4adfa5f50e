"""A few lost samples in a row are bridged and counted, alike in files and streams."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import interictal
from interictal import Recording
from interictal.recording.bridging import Bridger
from interictal.recording.source import ArraySource, Run

pytestmark = pytest.mark.quick


def by_a_plain_loop(signal, most=4):
    mended, lost = signal.copy(), np.isnan(signal)
    for first in range(most, len(signal)):
        for stop in range(first + 1, min(first + most, len(signal) - most) + 1):
            around = [*lost[first - most : first], *lost[stop : stop + most]]
            if lost[first:stop].all() and not any(around):
                ends = [first - 1, stop]
                mended[first:stop] = np.interp(range(first, stop), ends, signal[ends])
    return mended


@given(
    st.lists(st.tuples(st.integers(0, 119), st.integers(1, 6)), max_size=8),
    st.lists(st.integers(0, 120), max_size=6),
)
def test_any_read_and_any_chunks_give_what_a_plain_loop_gives(losses, cuts):
    uv = np.random.default_rng(0).normal(size=(1, 120))
    for first, length in losses:
        uv[0, first : first + length] = np.nan
    expected, cuts = by_a_plain_loop(uv[0]), sorted(cuts)
    count = int((np.isnan(uv[0]) & ~np.isnan(expected)).sum())

    bridger = Bridger(1, 128)
    live = [bridger.push(chunk) for chunk in np.split(uv, cuts, axis=1)]
    live.append(bridger.push(np.empty((1, 0)), ends_run=True))
    np.testing.assert_allclose(np.hstack(live)[0], expected)

    recording = Recording.from_array(uv, 128, ["O1"])
    parts = [recording.read_uv([0], a, b) for a, b in zip([0, *cuts], [*cuts, 120], strict=True)]
    np.testing.assert_allclose(np.hstack(parts)[0], expected)
    said = [f"{count} lost sample{'s' * (count > 1)}, bridged by straight lines"] * (count > 0)
    assert (bridger.count, list(recording.warnings)) == (count, said)


def test_no_bridge_spans_a_gap():
    uv = np.arange(40.0)[None]
    uv[0, [8, 19]] = np.nan
    channels = Recording.from_array(uv, 100, ["O1"]).channels
    parted = Recording(ArraySource(uv), channels, [Run(0, 0.2, 0), Run(5, 0.2, 0.2)])
    assert np.flatnonzero(np.isnan(parted.read_uv([0], 0, 40))).tolist() == [19]


def test_one_lost_sample_in_1750_blinds_neither_the_screen_nor_the_detector(ictal):
    uv = ictal.uv.copy()
    uv[:, 900::1750] = np.nan
    damaged = Recording.from_array(uv, 128, ictal.electrodes)
    assert interictal.load_model("screen-1020").screen(damaged).seconds_judged == 240
    detector = interictal.load_model("coherence-seizure-1020")
    found, whole = detector.detect(damaged), detector.detect(ictal.recording(annotated=False))
    assert [e.onset_s for e in found.events] == [e.onset_s for e in whole.events] != []
    assert found.seconds_evaluated == whole.seconds_evaluated
    assert "18 lost samples" in " ".join(found.warnings)
