"""Recognise one signal under two names, so that it never lands on both sides of a split."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256

import numpy as np
from scipy.spatial import KDTree

from interictal.errors import InterictalError
from interictal.recording.source import Floats
from interictal_training.cohort.sample import Sample

_NEAR = 0.05


def join_duplicates(samples: list[Sample]) -> tuple[list[Sample], list[str]]:
    """Give one subject's name to all who share a signal."""
    firsts: dict[bytes, int] = {}
    exact = [
        (firsts.setdefault(sha256(s.measurement.features.tobytes()).digest(), i), i)
        for i, s in enumerate(samples)
    ]
    names = {sample.entry.subject: sample.entry.subject for sample in samples}
    warnings = []
    for a, b in sorted({*exact, *_same_signals([s.sketch for s in samples])}):
        one, other = samples[a].entry, samples[b].entry
        kept, lost = names[one.subject], names[other.subject]
        if kept == lost:
            continue
        same = f"{one.path} and {other.path} hold the same signal"
        if one.group != other.group and not (one.population or other.population):
            raise InterictalError(f"{same}, but in the groups {one.group} and {other.group}")
        names = {subject: kept if name == lost else name for subject, name in names.items()}
        warnings.append(f"{same} (a duplicate), so their subjects count as one person")
    joined = [replace(s, entry=replace(s.entry, subject=names[s.entry.subject])) for s in samples]
    return joined, warnings


def _same_signals(sketches: Sequence[Floats]) -> list[tuple[int, int]]:
    """The pairs of recordings that share three peaks, and a fifth of those of the shorter."""
    owners = np.repeat(np.arange(len(sketches)), [len(s) for s in sketches])
    if not len(owners):
        return []
    near = KDTree(np.concatenate(sketches)).query_pairs(_NEAR, output_type="ndarray")
    shared = Counter(map(tuple, owners[near].tolist()))
    return sorted(
        (a, b)
        for (a, b), count in shared.items()
        if a != b and count >= max(3, min(len(sketches[a]), len(sketches[b])) / 5)
    )
