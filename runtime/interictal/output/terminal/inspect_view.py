"""An inspection, for people."""

from collections import Counter

import numpy as np

from interictal.errors import listed
from interictal.output.terminal.console import columns, paragraphs
from interictal.recording.marks.account import time_taken
from interictal.recording.recording import Recording
from interictal.usable.inspection import Inspection
from interictal.usable.quality.faults import Fault, Faults, count_faults, describe_counts

_STRIP_WIDTH = 30
_MOST_MARKS = 200
_LETTERS = {
    Fault.missing: "?",
    Fault.calibration: "T",
    Fault.noise: "N",
    Fault.isolated: "I",
    Fault.flat: "F",
    Fault.clipped: "C",
    Fault.huge: "H",
    Fault.pop: "P",
    Fault.muscle: "M",
    Fault.mains: "~",
}


def lines(inspection: Inspection) -> list[str]:
    recording = inspection.recording
    marks = Counter(mark.kind or "other" for mark in recording.annotations)
    gaps = (f"{length:g} s at {onset:g} s" for onset, length in recording.gaps)
    items = [
        ("Signal", f"{recording.duration_s:g} s, {len(recording.channels)} channels"),
        ("Gaps", listed(gaps, 5)),
        ("Annotations", listed(f"{count} {kind}" for kind, count in marks.items())),
    ]
    if blinks := inspection.blinks:
        rates = (
            f"{blinks.potential_per_min:.1f} potential and {blinks.good_per_min:.1f} well-formed"
        )
        doubt = "" if blinks.reliable else "; too few or too irregular to be sure they are blinks"
        if blinks.good_per_min_eyes_open is not None:
            doubt = f"; {blinks.good_per_min_eyes_open:.1f} a minute with the eyes open{doubt}"
        items.append(("Blinks", f"{rates} a minute on {blinks.channel}{doubt}"))

    rows = [["Label", "Electrode", "Hz", "SD uV", "Usable", "Over time", "Faulty windows"]]
    for index, channel in enumerate(recording.channels):
        link = recording.wiring.links[index]
        electrode = recording.wiring.electrode(index) or ("(bipolar)" if link else "-")
        std = f"{inspection.std_uv[index]:.1f}" if index in inspection.std_uv else "-"
        judged = ["dropped" if channel.dropped else "-", "", ""]
        if (faults := inspection.faults.get(index)) is not None:
            causes = describe_counts(count_faults(faults))
            judged = [f"{inspection.usable_share(index):.0%}", _strip(faults), causes]
        rows.append([channel.label, electrode, f"{channel.sfreq:g}", std, *judged])
    text = [inspection.name, *paragraphs(items), "", *columns(rows, "  ")]
    if inspection.faults:
        key = ", ".join(f"{letter} {fault.name}" for fault, letter in _LETTERS.items())
        text += ["", *paragraphs([(f"Windows of {inspection.window_s:g} s:", f". clean, {key}")])]
    return text + _marks(recording)


def _marks(recording: Recording) -> list[str]:
    """How each mark was understood, and the time that each subject takes from a score."""
    if not recording.annotations:
        return []
    rows = [["Onset s", "Duration s", "Mark", "Understood as"]]
    for mark in recording.annotations[:_MOST_MARKS]:
        duration = f"{mark.duration_s:g}" if mark.duration_s else "-"
        rows.append([f"{mark.onset_s:g}", duration, mark.text[:50], mark.meaning.describe()])
    text = ["", *columns(rows, "  ")]
    if not_shown := len(recording.annotations[_MOST_MARKS:]):
        text.append(f"  {not_shown} further marks are listed by --json")
    if taken := [
        f"{entry['seconds']:g} s of {entry['subject']}" for entry in time_taken(recording)
    ]:
        text += ["", *paragraphs([("Left out by marks", listed(taken, 20))])]
    return text


def _strip(faults: Faults) -> str:
    """The worst fault in each part of the recording."""
    strip = ""
    for part in np.array_split(faults, min(len(faults), _STRIP_WIDTH)):
        present = int(np.bitwise_or.reduce(part))
        letters = [letter for fault, letter in _LETTERS.items() if fault & present]
        strip += letters[0] if letters else "."
    return strip
