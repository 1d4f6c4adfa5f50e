"""Damage for byte streams, and what a decoder must still guarantee."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from interictal_bridge.sources.connection import joined

KINDS = ("drop", "insert", "repeat", "flip")


def injuries(kinds, reach):
    one = st.tuples(
        st.sampled_from(kinds), st.integers(0, reach), st.binary(min_size=1, max_size=99)
    )
    return st.lists(one, max_size=4)


def damaged(data, wounds):
    for kind, at, noise in wounds:
        before, part, after = data[:at], data[at : at + len(noise)], data[at + len(noise) :]
        flipped = bytes(a ^ b for a, b in zip(part, noise, strict=False))
        middle = {"drop": b"", "insert": noise + part, "repeat": part * 2, "flip": flipped}[kind]
        data = before + middle + after
    return data


def decoded(decoder, data, chunk):
    parts = (data[at : at + chunk] for at in range(0, len(data), chunk))
    return joined([piece for part in parts for piece in decoder.feed(part)])


def placed(pieces, truth, sfreq):
    """Check that every sample is true, and that the gaps put it at its time. Gives their places."""
    at, places = None, []
    for piece in pieces:
        if isinstance(piece, float):
            at += round(piece * sfreq)
            continue
        if at is None:
            at = int(np.abs(truth - piece[:, :1]).sum(axis=0).argmin())
        np.testing.assert_allclose(piece, truth[:, at : at + piece.shape[1]], rtol=1e-12)
        places += range(at, at + piece.shape[1])
        at += piece.shape[1]
    assert all(a < b for a, b in pairwise(places))
    return places
