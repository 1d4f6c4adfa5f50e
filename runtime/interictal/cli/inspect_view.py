"""An inspection, for people."""

from collections import Counter

import numpy as np

from interictal.cli.console import columns, paragraphs
from interictal.errors import listed
from interictal.inspection import Inspection
from interictal.usable.quality import Fault, Faults, count_faults

_STRIP_WIDTH = 30
_LETTERS = {
    Fault.missing: "?",
    Fault.flat: "F",
    Fault.clipped: "C",
    Fault.huge: "H",
    Fault.pop: "P",
    Fault.muscle: "M",
    Fault.mains: "~",
}


def lines(found: Inspection) -> list[str]:
    recording = found.recording
    marks = Counter(mark.kind or "other" for mark in recording.annotations)
    gaps = (f"{length:g} s at {onset:g} s" for onset, length in recording.gaps)
    items = [
        ("Signal", f"{recording.duration_s:g} s, {len(recording.channels)} channels"),
        ("Gaps", listed(gaps, 5)),
        ("Annotations", listed(f"{count} {kind}" for kind, count in marks.items())),
    ]
    if blinks := found.blinks:
        rates = (
            f"{blinks.potential_per_min:.1f} potential and {blinks.good_per_min:.1f} well-formed"
        )
        doubt = "" if blinks.reliable else "; too few or too irregular to be sure they are blinks"
        items.append(("Blinks", f"{rates} a minute on {blinks.channel}{doubt}"))

    rows = [["Label", "Electrode", "Hz", "SD uV", "Usable", "Over time", "Faulty windows"]]
    for index, channel in enumerate(recording.channels):
        link = recording.wiring.links[index]
        electrode = recording.wiring.electrode(index) or ("(bipolar)" if link else "-")
        std = f"{found.std_uv[index]:.1f}" if index in found.std_uv else "-"
        judged = ["dropped" if channel.dropped else "-", "", ""]
        if (faults := found.faults.get(index)) is not None:
            causes = ", ".join(f"{count} {name}" for name, count in count_faults(faults).items())
            judged = [f"{found.usable_share(index):.0%}", _strip(faults), causes]
        rows.append([channel.label, electrode, f"{channel.sfreq:g}", std, *judged])
    text = [found.name, *paragraphs(items), "", *columns(rows, "  ")]
    if found.faults:
        key = ", ".join(f"{letter} {fault.name}" for fault, letter in _LETTERS.items())
        text += ["", f"  Windows of {found.window_s:g} s: . clean, {key}"]
    return text


def _strip(faults: Faults) -> str:
    """The worst fault in each part of the recording."""
    parts = np.array_split(faults, min(len(faults), _STRIP_WIDTH))
    found = (int(np.bitwise_or.reduce(part)) for part in parts)
    return "".join(next((c for f, c in _LETTERS.items() if f & bits), ".") for bits in found)
