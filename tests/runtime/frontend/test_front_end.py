from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import interictal
import oracles
from interictal import Recording
from interictal.background.measurement import measure
from interictal.errors import SettingsError
from interictal.frontend.band_pass import BandPass
from interictal.frontend.coefficients import design
from interictal.frontend.fixed_point import COUNTS_PER_UV, FULL_SCALE
from interictal.frontend.frontend import FrontEnd
from interictal.frontend.montage import from_paths
from interictal_training.simulation.eeg import simulate

COEFFICIENTS = design(128, (1.0, 45.0))
RATES = st.one_of(
    st.sampled_from([100, 125, 128, 173.61, 200, 250, 256, 499.9, 500, 1024, 2048, 5000]),
    st.integers(100, 5000),
)
SEEDS = st.integers(0, 2**32 - 1)


def run_front_end(uv, sfreq, cuts=()):
    """The difference of two channels, computed in pieces that end at the shares `cuts`."""
    recording = Recording.from_array(uv, sfreq, ["O1", "P3"])
    front_end = FrontEnd(COEFFICIENTS, 128, from_paths(["x"], [{0: 1, 1: -1}]), recording.channels)
    (run,) = recording.runs
    length = front_end.length(run)
    edges = sorted({0, length, *(int(cut * length) for cut in cuts)})
    pieces = pairwise(edges)
    return np.hstack([front_end.read(recording.read_uv, run, a, b - a) for a, b in pieces])[0]


def in_integers(uv, sfreq):
    """The documented arithmetic in Python's unbounded integers, one sample at a time."""

    def finish(total, shift):
        return max(-FULL_SCALE, min(FULL_SCALE, (total + (1 << shift >> 1)) >> shift))

    def dot(taps, values):
        return int(np.array(taps, dtype=object) @ np.array(values, dtype=object))

    counts = [[finish(int(np.floor(v * 256 + 0.5)), 0) for v in row] for row in uv]
    x = [finish(a - b, 0) for a, b in zip(*counts, strict=True)]
    ratio = 128 / Fraction(str(sfreq))
    reach, length = COEFFICIENTS.resampler_reach(ratio), int(len(x) * ratio)
    resampled = []
    for n in range(-384, length + 384):
        at, phase = divmod(n * ratio.denominator, ratio.numerator)
        taps = COEFFICIENTS.resampler_taps(ratio, np.array([phase]))[0].tolist()
        near = [x[min(max(i, 0), len(x) - 1)] for i in range(at + 1 - reach, at + 1 + reach)]
        resampled.append(finish(dot(taps, near), COEFFICIENTS.kernel_shift))
    taps = COEFFICIENTS.filter_taps().tolist()
    sums = (dot(taps, resampled[n : n + len(taps)]) for n in range(length))
    return [finish(total, COEFFICIENTS.filter_shift) for total in sums]


@settings(max_examples=40)
@given(RATES, SEEDS, st.lists(st.floats(0, 1), max_size=6))
def test_any_chunking_gives_the_same_bits(sfreq, seed, cuts):
    uv = np.random.default_rng(seed).normal(0, 50, (2, int(7 * sfreq)))
    whole = run_front_end(uv, sfreq)
    assert whole.std() > COUNTS_PER_UV
    np.testing.assert_array_equal(run_front_end(uv, sfreq, cuts), whole)


@settings(max_examples=25)
@given(RATES, SEEDS, st.sampled_from([30.0, 187_500.0, FULL_SCALE / 512, 1e9]))
def test_it_equals_unbounded_integers_up_to_and_beyond_full_scale(sfreq, seed, size_uv):
    rng = np.random.default_rng(seed)
    uv = size_uv * rng.choice([-1.0, 1.0], (2, 2 * int(sfreq) // 7 + 1)).repeat(7, axis=1)
    assert run_front_end(uv, sfreq).tolist() == in_integers(uv, sfreq)


def test_the_worst_input_for_the_filter_saturates_and_does_not_wrap():
    worst = np.sign(COEFFICIENTS.filter_taps()) * FULL_SCALE / COUNTS_PER_UV
    uv = np.array([worst, 0 * worst])
    found = run_front_end(uv, 128)
    assert found[384] == FULL_SCALE
    assert found.tolist() == in_integers(uv, 128)


@settings(max_examples=25)
@given(RATES, SEEDS, st.sampled_from([200_000, -200_000, 4_000]))
def test_an_offset_changes_no_bit(sfreq, seed, offset_uv):
    uv = np.random.default_rng(seed).integers(-9999, 9999, (2, int(5 * sfreq))) / 256
    shifted = uv + np.array([[offset_uv], [-offset_uv]])
    np.testing.assert_array_equal(run_front_end(shifted, sfreq), run_front_end(uv, sfreq))


def test_sums_of_exactly_a_half_round_up():
    taps = COEFFICIENTS.filter_taps()
    x = np.zeros((1, 3 * len(taps)))
    x[0, len(taps) + 5] = 2 ** (COEFFICIENTS.filter_shift - 1)  # each output is half a tap
    assert np.count_nonzero(taps % 2) > 100
    expected = (np.convolve(x[0].astype(np.int64), taps, "valid") + 2**21) >> 22
    np.testing.assert_array_equal(BandPass(COEFFICIENTS).apply(x)[0], expected)


@pytest.mark.parametrize(
    "sfreq", [100, 125, 128, 160, 173.61, 200, 250, 256, 512, 1000, 4999, 5000]
)
def test_features_are_within_a_thousandth_of_scipy(model, sfreq):
    eeg = simulate(3, 31, sfreq, model.electrodes)
    features = measured(model, eeg.recording()).features
    expected = oracles.alpha_fractions(eeg.uv, eeg.electrodes, sfreq)
    assert len(features) == 3
    np.testing.assert_allclose(np.exp(features), expected, rtol=1e-3)


def test_features_of_real_eeg_are_within_a_thousandth_of_scipy(model, data):
    errors = {3: [], None: []}
    for path in (data / "healthy-1020").glob("*.edf"):
        recording = interictal.read(path)
        sfreq, names = recording.channels[0].sfreq, map(recording.wiring.electrode, range(19))
        uv, names = recording.read_uv(range(19), 0, round(recording.duration_s * sfreq)), [*names]
        measurement = measured(model, recording)
        used = (measurement.onsets_s / 10).astype(int)
        for reach_s, found in errors.items():
            expected = oracles.alpha_fractions(uv, names, sfreq, reach_s)[used]
            found += np.abs(np.exp(measurement.features) / expected - 1).ravel().tolist()
    assert max(errors[3]) < 1e-3
    # An endless response carries a huge artefact further into the window next to it.
    assert np.percentile(errors[None], 99.9) < 1e-3


def test_a_tone_above_the_new_nyquist_rate_does_not_fold_back():
    times = np.arange(20_000) / 1000
    uv = np.array([1000 * np.sin(2 * np.pi * 118 * times), 0 * times])  # would fold to 10 Hz
    assert np.abs(run_front_end(uv, 1000)[640:-640]).max() < 0.1 * COUNTS_PER_UV


def test_coefficients_that_could_overflow_are_rejected():
    doubled = tuple(2 * tap for tap in COEFFICIENTS.filter)
    with pytest.raises(SettingsError, match="could overflow"):
        replace(COEFFICIENTS, filter=doubled)


def measured(model, recording):
    return measure(recording, model._bundle.preprocessing, model._bundle.feature_graph)
