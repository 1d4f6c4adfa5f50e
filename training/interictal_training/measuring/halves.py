"""A recording with only the first, or only the second half of its usable time."""

from interictal.recording.marks.annotations import annotate
from interictal.recording.recording import Recording
from interictal.recording.spans import overlap, seconds_of, union, without


def halves_of(recording: Recording) -> tuple[Recording, Recording]:
    """The other half is marked as artefact."""
    marked, end_s = recording.marked, recording.runs[-1].end_s
    recorded = union((run.onset_s, run.end_s) for run in recording.runs)
    usable = without(overlap(marked.closed or recorded, recorded), marked.excluded)
    left_s, middle_s = seconds_of(usable) / 2, end_s / 2
    for start_s, stop_s in usable:
        if 0 < left_s <= stop_s - start_s:
            middle_s = start_s + left_s
        left_s -= stop_s - start_s
    first, second = (
        recording.changed(annotations=[*recording.annotations, annotate(*hidden, "BAD_half")])
        for hidden in ((middle_s, end_s - middle_s), (0.0, middle_s))
    )
    return first, second


def without_eyes_closed_marks(recording: Recording) -> Recording:
    return recording.changed(
        annotations=(m for m in recording.annotations if m.kind != "eyes closed")
    )
