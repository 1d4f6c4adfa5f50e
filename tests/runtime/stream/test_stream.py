"""Live samples from Python."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interictal.errors import InterictalError

pytestmark = pytest.mark.quick


@settings(max_examples=20)
@given(st.lists(st.integers(0, 12_000), max_size=30))
def test_a_stream_in_any_chunks_gives_the_result_of_the_file(model, eeg, cuts):
    stream = model.stream(200, eeg.electrodes)
    events = [
        event for chunk in np.split(eeg.uv, sorted(cuts), axis=1) for event in stream.push(chunk)
    ]
    assert [event.kind for event in events] == ["score"] * 5
    events += stream.finish()
    assert [event.result.status for event in events] == ["refused"] * 2 + ["ok"] * 4
    assert events[-1].result == model.score(eeg.recording(), "all")


def test_a_stream_rolls_and_keeps_few_samples(model, eeg):
    stream = model.stream(200, eeg.electrodes, "mV", rolling_s=30)
    events = [
        e for chunk in np.split(np.tile(eeg.uv, 3) / 1000, 180, axis=1) for e in stream.push(chunk)
    ]
    assert (events[-1].onset_s, events[-1].duration_s, events[-1].result.status) == (140, 30, "ok")
    assert sum(part.shape[1] for part in stream._held) < 30 * 200


def test_a_stream_without_the_electrodes_is_refused_at_once(model):
    with pytest.raises(InterictalError, match="alpha-normality-1020 needs F7"):
        model.stream(250, ["O1", "O2"])
