"""Find electrodes in channel labels, and work out how the channels connect them."""

import re
import unicodedata
from collections import Counter, deque
from collections.abc import Collection, Sequence
from itertools import pairwise

_ROWS = ("Fp", "AF", "F", "FC", "FT", "C", "T", "CP", "TP", "P", "PO", "O", "I", "N")
EARS = ("A1", "A2", "M1", "M2")
_NAMES = {
    name.upper(): name
    for name in (*(f"{row}{place}" for row in _ROWS for place in ("z", *range(1, 11))), *EARS)
    if not re.fullmatch(r"N\d+|Tz|FTz|TPz", name)
} | {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

TEN_TWENTY = tuple("Fp1 Fp2 F3 F4 F7 F8 T7 T8 C3 C4 P7 P8 P3 P4 O1 O2 Fz Cz Pz".split())  # noqa: SIM905
EPOC = tuple("AF3 AF4 F7 F3 F4 F8 FC5 FC6 T7 T8 P7 P8 O1 O2".split())  # noqa: SIM905
CORE = tuple(name for name in EPOC if name in TEN_TWENTY)
# The double banana without its midline. The two-ear reference gives these pairs too.
_SIDE_CHAINS = ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2")
BANANA = tuple("-".join(pair) for chain in _SIDE_CHAINS for pair in pairwise(chain.split()))

COMMON = "the common reference"
_REFERENCES = {
    **dict.fromkeys(("", "REF", "REFERENCE", "RF", "ORG"), COMMON),
    **dict.fromkeys(("AV", "AVG", "AVE", "AVR", "AR", "CAR", "AVERAGE"), "the average"),
    **dict.fromkeys(("LE", "LM", "AA", "A12", "A1A2", "M1M2"), "linked ears"),
}
# Each channel of a Laplacian has a reference of its own; the others are not voltages.
_NOT_REFERENCES = {"CSD", "SD", "LAP", "CQ", "IMP", "IMPEDANCE", "QUALITY"}

_BOTH_NAMES = re.compile(r"\b([TP][3-8]) ?[/(=|] ?([TP][3-8])\b")


# Cyrillic and Greek capitals that look like Latin ones, and so are typed for them.
_LOOK_ALIKES = str.maketrans("АСМОРТΑΜΟΡΤΖ", "ACMOPTAMOPTZ")


def electrode_name(text: str) -> str | None:
    """The modern name of an electrode (``t3`` gives ``T7``), or None."""
    return _NAMES.get(text.upper())


def parse_label(label: str) -> tuple[str, str] | None:
    """The electrode of a label and what it is measured against; None if it is not scalp EEG."""
    text = unicodedata.normalize("NFKC", label).upper().replace("ЭЭГ", "EEG")
    text = re.sub(r"^\s*(EEG|RAW)|EEG\s*$", "", text).translate(_LOOK_ALIKES)
    words = re.findall(r"[^\W_]+", _BOTH_NAMES.sub(_one_name, text))
    if words and not electrode_name(words[0]):
        words[:1] = _run_together(words[0])
    if not words or (electrode := electrode_name(words[0])) is None:
        return None
    # A trailing number tells repeated labels apart: T8-P8-1.
    against = "".join(word for word in words[1:] if not word.isdigit() and word != "EEG")
    reference = _REFERENCES.get(against) or electrode_name(against) or against
    if against in _NOT_REFERENCES or reference == electrode:
        return None
    return electrode, reference


def is_standard_word(word: str) -> bool:
    """Whether any amplifier may write it in a label."""
    usual = {"EEG", "ECG", "EKG", "EMG", "EOG", "POL", *_REFERENCES}
    return bool(word.upper() in usual or electrode_name(word) or re.fullmatch(r"\d+Hz", word))


def _run_together(word: str) -> list[str]:
    """``C3M2`` is C3 against M2. Any other word stays whole."""
    for length in (4, 3, 2):
        electrode, other = word[:length], word[length:]
        if electrode_name(electrode) and (electrode_name(other) or other in _REFERENCES):
            return [electrode, other]
    return [word]


def against(label: str, reference: str) -> str:
    """The label with a reference electrode that is named elsewhere, unless it has its own."""
    link = parse_label(label)
    named = re.sub(r"(?i)^\s*(EEG)?\s*|\s*$", "", reference)
    if link is None or link[1] != COMMON or not electrode_name(named):
        return label
    return f"{re.sub(r'(?i)[-_ :]*(ref(erence)?|rf|org)$', '', label.strip())}-{named}"


def with_references(labels: Sequence[str], references: Sequence[str]) -> list[str]:
    """A reference that is also a channel against itself is not believed: the signal tells then."""
    named = [against(label, name) for label, name in zip(labels, references, strict=True)]
    lost = [
        old
        for old, new in zip(labels, named, strict=True)
        if parse_label(old) and not parse_label(new)
    ]
    return list(labels) if lost else named


def _one_name(both: re.Match[str]) -> str:
    """``T3/T7`` gives one electrode its old name and its new one."""
    return both[1] if electrode_name(both[1]) == electrode_name(both[2]) else both[0]


def parse_labels(labels: Sequence[str]) -> list[tuple[str, str] | None]:
    """`parse_label` for a whole recording, where each label is a clue to the others."""
    bare = {label.upper().removeprefix("EEG").strip() for label in labels}
    links = [parse_label(label) for label in labels]
    named = {node for link in links if link for node in link}
    # Among sockets that are counted (A1 to A32, B1, ...), C3 and F7 are not those electrodes.
    if {"A3", "B1", "C11"} <= bare or ({"A3", "A4"} <= bare and not named & {"Fp1", "Cz", "O2"}):
        return [None] * len(labels)
    if len(named) > 4 and not named & {"O1", "O2"} and not any("03" in label for label in labels):
        return [parse_label(re.sub(r"(?<![^\W_])0(?=[12zZ]\b)", "O", label)) for label in labels]
    return links


class Wiring:
    """The graph whose nodes are electrodes and references, and whose edges are channels.

    The voltage between two nodes is a signed sum of the channels along a path. That one rule
    serves referential, two-ear and bipolar recordings alike.
    """

    def __init__(self, labels: Sequence[str], avoid: Collection[int] = ()) -> None:
        # For each channel, its electrode and what that is measured against; None if it is not EEG.
        self.links = parse_labels(labels)
        self._avoid = set(avoid)
        self._edges: dict[str, list[tuple[str, int, int]]] = {}
        for index, link in enumerate(self.links):
            if link:
                electrode, reference = link
                self._edges.setdefault(electrode, []).append((reference, index, 1))
                self._edges.setdefault(reference, []).append((electrode, index, -1))
        self._uses = Counter(link[1] for link in self.links if link)
        self.electrodes = tuple(node for node in self._edges if electrode_name(node))

    def electrode(self, channel: int) -> str | None:
        """The electrode that a channel records; None for a bipolar or other channel."""
        link = self.links[channel]
        return link[0] if link and self._is_reference(link[1]) else None

    def path(self, plus: str, minus: str) -> dict[int, int] | None:
        """The channels and signs that add up to `plus` minus `minus`; None if none do."""
        for skipped in (self._avoid, set()):
            paths: dict[str, dict[int, int]] = {plus: {}}
            queue = deque([plus])
            while queue:
                node = queue.popleft()
                if node == minus:
                    return paths[node]
                for neighbour, channel, sign in self._edges.get(node, ()):
                    if neighbour not in paths and channel not in skipped:
                        paths[neighbour] = {**paths[node], channel: sign}
                        queue.append(neighbour)
        return None

    def hub(self, electrode: str) -> str:
        """The most used reference that `electrode` connects to."""
        nodes = (node for node, _ in self._uses.most_common())
        return next((node for node in nodes if self.path(electrode, node) is not None), electrode)

    def groups(self) -> list[dict[str, dict[int, int]]]:
        """Sets of scalp electrodes that can be compared, each with its path to their hub."""
        by_hub: dict[str, dict[str, dict[int, int]]] = {}
        for electrode in self.electrodes:
            if electrode not in EARS:
                hub = self.hub(electrode)
                by_hub.setdefault(hub, {})[electrode] = self.path(electrode, hub) or {}
        return list(by_hub.values())

    def notes(self) -> list[str]:
        """What a user should know about repeated, bipolar and differently referenced channels."""
        links = [link for link in self.links if link]
        notes = [
            f"{link[0] if self._is_reference(link[1]) else '-'.join(link)} is a duplicate: "
            f"{count} channels carry it, and the first usable one is taken"
            for link, count in Counter(links).items()
            if count > 1
        ]
        references = [node for node in self._uses if self._is_reference(node)]
        if len(references) < len(self._uses):
            notes.append("bipolar channels: a model's pairs are derived along their chains")
        if apart := [node for node in references[1:] if self.path(references[0], node) is None]:
            notes.append(
                f"channels use different references ({', '.join([references[0], *apart[:5]])}), "
                "so only electrodes that share one are compared"
            )
        return notes

    def _is_reference(self, node: str) -> bool:
        if node in EARS or not electrode_name(node):
            return True
        return self._uses[node] >= 3 and 2 * self._uses[node] > self._uses.total()


def kind_of(wiring: Wiring) -> str:
    """What a recording was made with, as far as its electrodes show.

    Healthy people's values differ so much between the two kinds that neither ranks the other.
    """
    scalp = set(wiring.electrodes) - set(EARS)
    is_headset = scalp <= set(EPOC) and len(scalp - set(CORE)) >= 2
    return "an Emotiv EPOC headset" if is_headset else "a cap"
