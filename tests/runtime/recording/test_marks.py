"""What annotations mean, and arithmetic on spans of time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interictal.recording.marks.annotations import meaning
from interictal.recording.spans import union, without

pytestmark = pytest.mark.quick

MEANINGS = {
    "eyes closed": "Eyes Closed|EC|yeux fermés|Augen zu|eyes_closed|EyesClosed|eyesclosed"
    "|EYES CLOSE|Comment/EC|restEC|ojos cerrados|close eyes|Augen geschlossen|EC start",
    "eyes open": "Eyes Open|EO|yeux ouverts|Augen auf|Augen geöffnet|open eyes",
    "photic": "Photic 10 Hz|PHOTO 3Hz|IPS|Fotostimulation|photic stimulation, eyes closed",
    "hyperventilation": "HV|HVT START|Hyperventilation 1:00|HPN",
    "seizure": "sz|Seizure onset|sz_foc_ia|crise|Anfall",
    "bad": "BAD_muscle|bad|Artifact|BAD_ACQ_SKIP",
    None: "ECG|T0|interictal spike|no seizure|eyes not closed|recording|EEG|badge|EC50 dose",
}


@pytest.mark.parametrize("kind", MEANINGS)
def test_what_annotations_mean(kind):
    assert {text: meaning(text)[0] for text in MEANINGS[kind].split("|")} == dict.fromkeys(
        MEANINGS[kind].split("|"), kind
    )


SPANS = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)))


@given(SPANS, SPANS)
def test_span_arithmetic_equals_set_arithmetic(spans, holes):
    def seconds(some):
        return [t for start, stop in some for t in range(start, stop)]

    assert seconds(without(union(spans), union(holes))) == sorted(
        {*seconds(spans)} - {*seconds(holes)}
    )
