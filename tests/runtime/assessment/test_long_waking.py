"""Of long waking time without marks, the models look at an even sample."""

import interictal
from interictal_training.simulation.eeg import simulate


def test_windows_are_detected_in_eight_pieces_of_a_long_recording():
    eeg = simulate(0, 1200, 128)
    recording = interictal.Recording.from_array(eeg.uv, 128, eeg.electrodes)
    assessment = interictal.assess(recording)
    pieces_s = [62 * (step * 19 // 8) for step in range(8)]  # of the 19 that fit
    spans = [span for result in assessment.results for span in result.details["spans_used"]]
    offsets_s = [min((span["onset_s"] - at_s) % 1200 for at_s in pieces_s) for span in spans]
    assert assessment.overall is not None
    assert max(offsets_s) < 62
    assert max(span["onset_s"] for span in spans) > 600
