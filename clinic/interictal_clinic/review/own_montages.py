"""The reader's own montages. They are kept for every recording and every later start."""

import json
from dataclasses import dataclass
from pathlib import Path

from interictal import atomic
from interictal.errors import InterictalError, check, one_line
from interictal.readers.review_file import own_folder
from interictal.recording.electrodes import electrode_name
from interictal.text.schema import build
from interictal_clinic.traces.page import MOST_ROWS


@dataclass(frozen=True)
class OwnMontage:
    """An empty pair is a space between chains. Without any pair, the montage is deleted."""

    name: str
    pairs: tuple[str, ...]

    def __post_init__(self) -> None:
        check(0 < len(self.name.strip()) <= 40, "a montage needs a name of up to 40 letters")
        check(len(self.pairs) <= MOST_ROWS, f"a montage may have {MOST_ROWS} rows")
        for pair in filter(None, self.pairs):
            ends = [electrode_name(name) for name in pair.split("-")]
            check(len(ends) == 2 and all(ends), f"{pair[:20]!r} is no pair, such as F7-T3")


@dataclass(frozen=True)
class _Kept:
    montages: tuple[OwnMontage, ...]


def load() -> dict[str, tuple[str, ...]]:
    try:
        kept = build(_Kept, json.loads(_place().read_bytes()), "it")
    except FileNotFoundError:
        return {}
    except (OSError, ValueError) as error:
        raise InterictalError(f"{_place()} cannot be read ({one_line(error)})") from error
    return {montage.name: montage.pairs for montage in kept.montages}


def save(montage: OwnMontage) -> None:
    montages = load() | {montage.name.strip(): montage.pairs}
    kept = [{"name": name, "pairs": pairs} for name, pairs in montages.items() if any(pairs)]
    _place().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    atomic.write_file(_place(), json.dumps({"montages": kept}, indent=1).encode())


def _place() -> Path:
    return own_folder() / "montages.json"
