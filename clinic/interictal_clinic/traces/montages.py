"""The montages in which traces are drawn. Each row is a weighted sum of a recording's channels."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from interictal import limits
from interictal.recording import Recording
from interictal.recording.electrodes import electrode_name
from interictal.recording.units import microvolts_per

Weights = Mapping[int, float]  # of channels
Chain = dict[str, dict[int, int]]  # each row's label, and its channels with their signs

# Each link of a chain is the first of its electrodes that the recording has.
_BANANA = (
    "Fp1/AF3 F7 T7 P7 O1",
    "Fp2/AF4 F8 T8 P8 O2",
    "Fp1/AF3 F3 C3/FC5 P3 O1",
    "Fp2/AF4 F4 C4/FC6 P4 O2",
    "Fz Cz Pz",
)
_TRANSVERSE = (
    "F7 Fp1/AF3 Fp2/AF4 F8",
    "F7 F3 Fz F4 F8",
    "A1/M1 T7 C3/FC5 Cz C4/FC6 T8 A2/M2",
    "P7 P3 Pz P4 P8",
    "P7 O1 O2 P8",
)
_REFERENTIAL = (
    "Fp1/AF3 F7 T7 P7",
    "Fp2/AF4 F8 T8 P8",
    "F3 C3/FC5 P3 O1",
    "F4 C4/FC6 P4 O2",
    "Fz Cz Pz",
)
_OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


def double_banana(recording: Recording) -> list[Chain]:
    """Longitudinal bipolar, left over right. A montage is empty if no row is possible."""
    return _of_pairs(recording, (pairwise(_electrodes(recording, x)) for x in _BANANA))


def transverse(recording: Recording) -> list[Chain]:
    """Empty too if nothing links the two sides, since it would then be a part of the banana."""
    chains = _of_pairs(recording, (pairwise(_electrodes(recording, x)) for x in _TRANSVERSE))
    return chains if len(recording.wiring.groups()) == 1 or len(chains) == len(_TRANSVERSE) else []


def against_ears(recording: Recording) -> list[Chain]:
    """Each side against its own ear, and the midline against the left."""
    left, right = (_electrodes(recording, ears) for ears in ("A1/M1", "A2/M2"))
    if not (left and right):
        return []
    return _against(recording, lambda name: right[0] if name[-1] in "02468" else left[0])


def against_vertex(recording: Recording) -> list[Chain]:
    return _against(recording, lambda _: "Cz")


def of_reader(recording: Recording, labels: Sequence[str]) -> list[Chain]:
    """Each label is a pair such as ``F7-T3``. An empty one starts a new chain."""
    chains: list[list[tuple[str, str]]] = [[]]
    for label in labels:
        plus, _, minus = label.partition("-")
        if label:
            chains[-1].append((electrode_name(plus) or plus, electrode_name(minus) or minus))
        else:
            chains.append([])
    return _of_pairs(recording, chains)


def against_average(recording: Recording, bad: Collection[str]) -> list[dict[str, Weights]]:
    chains = [_electrodes(recording, links) for links in _REFERENTIAL]
    rows = from_average(recording, {name for chain in chains for name in chain}, bad, fewest=3)
    drawn = ({f"{name}-avg": rows[name] for name in chain if name in rows} for chain in chains)
    return [chain for chain in drawn if chain]


def from_average(
    recording: Recording, electrodes: Collection[str], bad: Collection[str], fewest: int
) -> dict[str, Weights]:
    """Each electrode against the mean of those that share its reference and are not `bad`."""
    drawable, rows = set(_drawable(recording)), dict[str, Weights]()
    for group in recording.wiring.groups():
        paths = {n: path for n, path in group.items() if n in electrodes and set(path) <= drawable}
        sound = [path for name, path in paths.items() if name not in bad]
        for name, path in paths.items() if len(sound) >= fewest else ():
            weights: dict[int, float] = dict(path)
            for other in sound:
                for channel, sign in other.items():
                    weights[channel] = weights.get(channel, 0) - sign / len(sound)
            rows[name] = weights
    return rows


def as_recorded(recording: Recording, most: int) -> Chain:
    chain, seen = {}, Counter[str]()
    for index in _drawable(recording)[:most]:
        label = recording.channels[index].label
        seen[label] += 1
        chain[label if seen[label] == 1 else f"{label} ({seen[label]})"] = {index: 1}
    return chain


def heartbeat(recording: Recording) -> Chain:
    """The first ECG channel, by which a reader tells the heart from a spike."""
    for label, path in as_recorded(recording, limits.MAX_CHANNELS).items():
        if "ECG" in label.upper() or "EKG" in label.upper():
            return {label: path}
    return {}


def old_names(recording: Recording) -> dict[str, str]:
    """The modern names of the electrodes that the file calls T3, T4, T5 or T6, with those."""
    labels = " ".join(channel.label for channel in recording.channels).upper()
    return {
        new: old for new, old in _OLD_NAMES.items() if re.search(rf"(?<![CFP]){old}(?!\d)", labels)
    }


def respelled(text: str, names: Mapping[str, str]) -> str:
    return re.sub(r"\b[TP][78]\b", lambda name: names.get(name[0], name[0]), text)


def _against(recording: Recording, reference_of: Callable[[str], str]) -> list[Chain]:
    chains = (_electrodes(recording, links) for links in _REFERENTIAL)
    return _of_pairs(recording, ([(name, reference_of(name)) for name in x] for x in chains))


def _of_pairs(recording: Recording, chains: Iterable[Iterable[tuple[str, str]]]) -> list[Chain]:
    drawable, drawn = set(_drawable(recording)), []
    for pairs in chains:
        paths = {f"{plus}-{minus}": recording.wiring.path(plus, minus) for plus, minus in pairs}
        drawn.append({label: p for label, p in paths.items() if p and set(p) <= drawable})
    return [chain for chain in drawn if chain]


def _electrodes(recording: Recording, links: str) -> list[str]:
    electrodes = []
    for link in links.split():
        electrodes += [name for name in link.split("/") if name in recording.electrodes][:1]
    return electrodes


def _drawable(recording: Recording) -> list[int]:
    return [
        index
        for index, channel in enumerate(recording.channels)
        if limits.MIN_SCORED_SFREQ <= channel.sfreq <= limits.MAX_SCORED_SFREQ
        and microvolts_per(channel.unit)
        and not channel.dropped
    ]
