"""Recognise one signal under two names, so that it never lands on both sides of a split."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256

import numpy as np
from scipy.spatial import KDTree

from interictal.errors import InterictalError
from interictal.recording.arrays import Floats
from interictal_training.measuring.measured import MeasuredRecording

_NEAR = 0.05


def join_duplicates(
    recordings: list[MeasuredRecording],
) -> tuple[list[MeasuredRecording], list[str]]:
    """Give one subject's name to all who share a signal."""
    pairs = _same_features(recordings) | _same_sketches(
        [recording.sketch for recording in recordings]
    )
    new_names = {recording.entry.subject: recording.entry.subject for recording in recordings}
    warnings = []
    for earlier, later in sorted(pairs):
        first, second = recordings[earlier].entry, recordings[later].entry
        kept, lost = new_names[first.subject], new_names[second.subject]
        if kept == lost:
            continue
        same = f"{first.path} and {second.path} hold the same signal"
        if first.group != second.group and not (first.population or second.population):
            raise InterictalError(f"{same}, but in the groups {first.group} and {second.group}")
        new_names = {subject: kept if name == lost else name for subject, name in new_names.items()}
        warnings.append(f"{same} (a duplicate), so their subjects count as one person")
    joined = []
    for recording in recordings:
        entry = replace(recording.entry, subject=new_names[recording.entry.subject])
        joined.append(replace(recording, entry=entry))
    return joined, warnings


def _same_features(recordings: list[MeasuredRecording]) -> set[tuple[int, int]]:
    """Each recording, after the first one that has exactly its features."""
    first_with: dict[bytes, int] = {}
    pairs = set()
    for index, recording in enumerate(recordings):
        digest = sha256(recording.measurement.features.tobytes()).digest()
        pairs.add((first_with.setdefault(digest, index), index))
    return pairs


def _same_sketches(sketches: Sequence[Floats]) -> set[tuple[int, int]]:
    """The pairs of recordings that share three peaks, and a fifth of those of the shorter."""
    owners = np.repeat(np.arange(len(sketches)), [len(peaks) for peaks in sketches])
    if not len(owners):
        return set()
    near = KDTree(np.concatenate(sketches)).query_pairs(_NEAR, output_type="ndarray")
    shared_peaks = Counter(map(tuple, owners[near].tolist()))
    return {
        (a, b)
        for (a, b), count in shared_peaks.items()
        if a != b and count >= max(3, min(len(sketches[a]), len(sketches[b])) / 5)
    }
