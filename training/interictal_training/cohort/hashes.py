"""Short hashes of recordings, by which a bundle can tell that it was trained on one."""

from collections.abc import Iterable
from contextlib import suppress

from interictal.errors import InterictalError
from interictal.readers.review_file import fingerprint_of
from interictal_training.cohort.table import CohortEntry

_DIGITS = 8


def recording_hashes(entries: Iterable[CohortEntry], earlier: str = "") -> str:
    """Each is of one second of samples. They are sorted, so that none can be tied to a row."""
    hashes = set(earlier.split())
    for entry in entries:
        with suppress(InterictalError):  # whoever measures it says why
            hashes.add(fingerprint_of(entry.read()).sha256[:_DIGITS])
    return " ".join(sorted(hashes))
