"""The public recordings, as an amplifier would hand them to an export: samples, and no marks."""

import numpy as np

import interictal

COHORTS = (
    "healthy-1020",
    "ahepa",
    "guinea-bissau",
    "patterns",
    "siena",
    "chb-mit",
    "sleep",
    "children",
)


def samples_of(recording):
    """Its microvolts in single precision, its rate, and its labels."""
    labels, sfreq = tuple(c.label for c in recording.channels), recording.channels[0].sfreq
    uv = recording.read_uv(range(len(labels)), 0, round(recording.duration_s * sfreq))
    return uv.astype(np.float32), sfreq, labels


def unmarked(path):
    return interictal.Recording.from_array(*samples_of(interictal.read(path)))
