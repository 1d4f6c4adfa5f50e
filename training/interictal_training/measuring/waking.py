"""The states that the shipped screen finds, for a cohort that is measured as ``score`` does it."""

from functools import cache

from interictal.assessment.model_set import SCREEN
from interictal.assessment.screening import reviewed_screening
from interictal.bundle.manifest import MANIFEST
from interictal.bundle.shipped import locate
from interictal.errors import RefusalError
from interictal.model import Model, load_model
from interictal.recording.marks.account import seconds_marked
from interictal.recording.marks.annotations import annotate
from interictal.recording.recording import Recording
from interictal.screen.findings import StateSpan
from interictal.screen.states import seconds_in, unfit_time
from interictal.usable.sharing import SharedWork


def only_waking(recording: Recording) -> Recording:
    """All time but waking with closed eyes is marked as artefact.

    A recording that is marked as eyes open throughout stays whole. It enters no reference anyway.
    """
    if seconds_marked(recording, "eyes open") > recording.duration_s - 1:
        return recording
    states = _states(recording)
    if states and not seconds_in(states, "eyes closed"):
        raise RefusalError("found no waking time with closed eyes")
    hidden = (
        annotate(start_s, stop_s - start_s, "BAD_state") for start_s, stop_s in unfit_time(states)
    )
    return recording.changed(annotations=[*recording.annotations, *hidden])


def seconds_asleep(recording: Recording) -> float:
    """With drowsiness. If the screen cannot judge the recording, only its marks tell."""
    if states := _states(recording):
        return seconds_in(states, "drowsy", "asleep")
    return seconds_marked(recording, "sleep", "drowsiness")


@cache
def screen_identity() -> bytes:
    """For the key of a cache."""
    return (locate(SCREEN) / MANIFEST).read_bytes()


def _states(recording: Recording) -> tuple[StateSpan, ...]:
    return reviewed_screening(_screen(), recording, SharedWork()).states


@cache
def _screen() -> Model:
    return load_model(SCREEN)
