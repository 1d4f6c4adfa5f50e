"""The montages in which traces are drawn. Each row is a weighted sum of a recording's channels."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from interictal import limits
from interictal.recording import Recording
from interictal.recording.units import microvolts_per

Chain = dict[str, dict[int, int]]  # each row's label, and its channels with their signs

# Each link of a chain is the first of its electrodes that the recording has.
_BANANA = (
    "Fp1/AF3 F7 T7 P7 O1",
    "Fp2/AF4 F8 T8 P8 O2",
    "Fp1/AF3 F3 C3/FC5 P3 O1",
    "Fp2/AF4 F4 C4/FC6 P4 O2",
    "Fz Cz Pz",
)
_AGAINST_AVERAGE = ("Fp1/AF3 F7 T7 P7", "Fp2/AF4 F8 T8 P8", "F3 C3/FC5 P3 O1", "F4 C4/FC6 P4 O2")


def double_banana(recording: Recording) -> list[Chain]:
    """Longitudinal bipolar, left over right. Empty if the recording gives no such pair."""
    drawable, chains = set(_drawable(recording)), []
    for links in _BANANA:
        chain = {}
        for plus, minus in pairwise(_electrodes(recording, links)):
            path = recording.wiring.path(plus, minus)
            if path and set(path) <= drawable:
                chain[f"{plus}-{minus}"] = path
        chains.append(chain)
    return [chain for chain in chains if chain]


def against_average(
    recording: Recording, bad: Collection[str]
) -> list[dict[str, dict[int, float]]]:
    """Each electrode against the mean of those that share its reference and are not `bad`."""
    drawable = set(_drawable(recording))
    chains = [_electrodes(recording, links) for links in (*_AGAINST_AVERAGE, _BANANA[-1])]
    shown, rows = {name for chain in chains for name in chain}, {}
    for group in recording.wiring.groups():
        paths = {n: path for n, path in group.items() if n in shown and set(path) <= drawable}
        sound = [path for name, path in paths.items() if name not in bad]
        for name, path in paths.items() if len(sound) > 2 else ():
            weights: dict[int, float] = dict(path)
            for other in sound:
                for channel, sign in other.items():
                    weights[channel] = weights.get(channel, 0) - sign / len(sound)
            rows[name] = weights
    drawn = ({f"{name}-avg": rows[name] for name in chain if name in rows} for chain in chains)
    return [chain for chain in drawn if chain]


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
